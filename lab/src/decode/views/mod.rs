//! The ways to show what was decoded.

mod calls;
mod clock;
mod json;
mod ladder;
mod profile;
mod render;
mod text;

use std::io::{self, Write};

use self::render::{Form, Render};
use super::{Damage, Decoded, Sink, Summary};

/// Output is written in pieces of about this size.
const BATCH: usize = 60 * 1024;

/// A way to show messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// A line a message.
    Lines,
    /// Every field by name.
    Full,
    /// A JSON object a message, one a line.
    Json,
    /// A row a call, and a summary.
    Calls,
    /// The same as JSON objects.
    CallsJson,
    /// A flow diagram in text.
    Ladder,
    /// The same as a picture.
    LadderSvg,
    /// What Q.767 forbids.
    Q767,
    /// The same as JSON objects.
    Q767Json,
}

impl View {
    /// A sink that writes this view to `out`. Damage stands among the messages in [`View::Lines`]
    /// and [`View::Full`], and goes to `warnings` in the others.
    pub fn sink<'s>(self, out: impl Write + 's, warnings: impl Write + 's) -> Box<dyn Sink + 's> {
        let render: Box<dyn Render> = match self {
            Self::Lines => Box::new(text::Lines),
            Self::Full => Box::new(text::Full),
            Self::Json => Box::new(json::Objects::new()),
            Self::Calls => Box::new(calls::Calls::new(Form::Text)),
            Self::CallsJson => Box::new(calls::Calls::new(Form::Json)),
            Self::Ladder => Box::new(ladder::Ladder::new(ladder::text::draw)),
            Self::LadderSvg => Box::new(ladder::Ladder::new(ladder::svg::draw)),
            Self::Q767 => Box::new(profile::Q767::new(Form::Text)),
            Self::Q767Json => Box::new(profile::Q767::new(Form::Json)),
        };
        let shows_damage = matches!(self, Self::Lines | Self::Full);
        Box::new(Printer { render, shows_damage, text: String::new(), out, warnings })
    }
}

struct Printer<O, W> {
    render: Box<dyn Render>,
    shows_damage: bool,
    text: String,
    out: O,
    warnings: W,
}

impl<O: Write, W: Write> Printer<O, W> {
    fn flush_if_full(&mut self) -> io::Result<()> {
        if self.text.len() < BATCH { Ok(()) } else { self.flush() }
    }
}

impl<O: Write, W: Write> Sink for Printer<O, W> {
    fn message(&mut self, message: &Decoded) -> io::Result<()> {
        self.render.message(message, &mut self.text).map_err(io::Error::other)?;
        self.flush_if_full()
    }

    fn damage(&mut self, damage: &Damage) -> io::Result<()> {
        if self.shows_damage {
            self.text += &format!("{damage}\n");
            return self.flush_if_full();
        }
        // That nobody reads the warnings is no reason to hold back the results.
        let _ = self.warnings.write_all(format!("warning: {damage}\n").as_bytes());
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(self.text.as_bytes())?;
        self.text.clear();
        self.out.flush()
    }

    fn finish(&mut self, summary: &mut Summary) -> io::Result<()> {
        self.render.finish(summary, &mut self.text).map_err(io::Error::other)?;
        self.flush()
    }
}
