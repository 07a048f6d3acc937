//! The account of a run: what was decoded, what was not, and what a limit cost.

use std::collections::BTreeMap;
use std::fmt;

/// A kind of traffic that is not decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Traffic {
    name: &'static str,
    number: Option<u16>,
}

impl Traffic {
    pub(super) const fn named(name: &'static str) -> Self {
        Self { name, number: None }
    }

    /// Traffic that is known only by its number in some field.
    pub(super) fn numbered(field: &'static str, number: impl Into<u16>) -> Self {
        Self { name: field, number: Some(number.into()) }
    }
}

impl fmt::Display for Traffic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.number.map_or(Ok(()), |number| write!(f, " {number}"))
    }
}

/// The counts of a run, before any filter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The frames read.
    pub frames: u64,
    /// The messages decoded, with retransmissions.
    pub messages: u64,
    /// The retransmissions among them.
    pub retransmissions: u64,
    /// The reports of damage.
    pub damaged: u64,
    /// The frames or messages of each kind that is not decoded.
    pub not_decoded: BTreeMap<Traffic, u64>,
    /// What was left incomplete, or given up to stay within a limit.
    pub given_up: BTreeMap<&'static str, u64>,
}

impl Summary {
    pub(super) fn give_up(&mut self, what: &'static str, count: u64) {
        if count > 0 {
            *self.given_up.entry(what).or_default() += count;
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, messages, retransmissions, damaged, .. } = self;
        write!(f, "frames {frames}, messages {messages}, ")?;
        writeln!(f, "retransmitted {retransmissions}, damaged {damaged}")?;
        for (traffic, count) in &self.not_decoded {
            writeln!(f, "not decoded: {traffic}: {count}")?;
        }
        self.given_up.iter().try_for_each(|(what, count)| writeln!(f, "warning: {what}: {count}"))
    }
}
