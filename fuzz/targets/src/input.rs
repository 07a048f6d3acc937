//! Reading choices and steps from the fuzzer's octets.

use std::time::Duration;

/// Steps are set apart by a mark and not by lengths, so that an edit of one leaves the rest alone.
const MARK: [u8; 2] = [0xa5, 0x5a];

/// What is left of an input. Past its end it reads as zeros.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a>(pub(crate) &'a [u8]);

impl<'a> Input<'a> {
    pub(crate) fn octet(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub(crate) fn index(&mut self, len: usize) -> usize {
        usize::from(self.octet()) % len
    }

    pub(crate) fn choose<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.index(choices.len())].clone()
    }

    /// Up to 65 seconds, and more often a short time.
    pub(crate) fn duration(&mut self) -> Duration {
        Duration::from_millis(u64::from(self.octet()).pow(2))
    }

    /// The rest as values, each after a name and a length of one octet.
    pub(crate) fn named_values(mut self) -> impl Iterator<Item = (u8, &'a [u8])> {
        std::iter::from_fn(move || {
            let name = *self.0.split_off_first()?;
            let len = usize::from(self.octet()).min(self.0.len());
            Some((name, self.0.split_off(..len)?))
        })
    }

    /// The rest as steps.
    pub(crate) fn steps(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let len = self.0.windows(MARK.len()).position(|pair| pair == MARK);
            let step = self.0.split_off(..len.unwrap_or(self.0.len()))?;
            self.0 = self.0.get(MARK.len()..).unwrap_or_default();
            (len.is_some() || !step.is_empty()).then_some(Self(step))
        })
    }
}

/// The input that has some choices and then these steps.
pub(crate) fn script(choices: &[u8], steps: &[Vec<u8>]) -> Vec<u8> {
    [choices, &steps.join(&MARK[..])].concat()
}

/// What [`Input::named_values`] reads as this value.
pub(crate) fn named(name: u8, value: &[u8]) -> Vec<u8> {
    [&[name, value.len() as u8], value].concat()
}
