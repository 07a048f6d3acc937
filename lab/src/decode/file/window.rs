//! The part of a stream that is in memory.

use std::io::{ErrorKind, Read};

pub(super) const CUT_OFF: &str = "it is cut off";

/// Small enough to stay in the processor's cache.
const USUAL_LEN: usize = 128 * 1024;
/// The longest record. A length field that says more is damaged.
const MAX_LEN: usize = 16 * 1024 * 1024;

pub(super) struct Window<'a> {
    input: &'a mut dyn Read,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// How many octets of the stream came before the buffer.
    passed: u64,
}

impl<'a> Window<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Self {
        Self { input, buffer: vec![0; USUAL_LEN], start: 0, end: 0, passed: 0 }
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where in the stream the unread octets begin.
    pub(super) fn position(&self) -> u64 {
        self.passed + self.start as u64
    }

    /// Marks all but the last `len` octets as read.
    pub(super) fn keep_last(&mut self, len: usize) {
        self.start = self.end - len;
    }

    /// Adds to the unread octets. False at the end of the stream.
    pub(super) fn fill(&mut self) -> Result<bool, String> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.passed, self.end) = (self.position(), self.end - self.start);
            self.start = 0;
        }
        if self.end == MAX_LEN {
            return Err("it is damaged (a record is longer than 16 MiB)".into());
        } else if self.end == self.buffer.len() {
            self.buffer.resize(2 * self.end, 0);
        }
        loop {
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(len) => {
                    self.end += len;
                    return Ok(len > 0);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Err(CUT_OFF.into());
                }
                Err(error) => return Err(error.to_string()),
            }
        }
    }
}
