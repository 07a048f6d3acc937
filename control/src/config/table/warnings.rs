//! The warnings about a table. One setting may settle thousands of rows, so each kind is given once.

use crate::config::fault::Fault;
use crate::config::source::Source;

/// For each kind, the first warning and how many followed it.
#[derive(Default)]
pub(in crate::config) struct Warnings(Vec<(&'static str, Fault, usize)>);

impl Warnings {
    pub(in crate::config) fn add(&mut self, kind: &'static str, warning: impl FnOnce() -> Fault) {
        match self.0.iter_mut().find(|(known, ..)| *known == kind) {
            Some((.., more)) => *more += 1,
            None => self.0.push((kind, warning(), 0)),
        }
    }

    pub(in crate::config) fn report(self, source: &mut Source) {
        for (_, mut warning, more) in self.0 {
            if more > 0 {
                warning.message += &format!(" (and {more} more like it)");
            }
            source.warn_with(|_| warning);
        }
    }
}
