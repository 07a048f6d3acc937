//! Named counters, kept as plain numbers by the one thread that owns them.

use std::marker::PhantomData;
use std::ops::Index;

/// A set of counter names, declared with [`counters!`](crate::counters).
pub trait Counter: Copy + 'static {
    /// Every counter of the set, in the order of [`Counter::index`].
    const ALL: &'static [Self];
    /// The counter's place in [`Counter::ALL`].
    fn index(self) -> usize;
    /// The name that operators see.
    fn name(self) -> &'static str;
    /// What is counted.
    fn meaning(self) -> &'static str;
}

/// Declares an enum of counters, each with the name that operators see and its meaning.
#[macro_export]
macro_rules! counters {
    (
        $(#[$meta:meta])*
        pub enum $set:ident { $($variant:ident = $name:literal, $meaning:literal;)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $set { $(#[doc = $meaning] $variant,)* }

        impl $crate::Counter for $set {
            const ALL: &'static [Self] = &[$(Self::$variant,)*];

            #[inline]
            fn index(self) -> usize {
                self as usize
            }

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

/// The most counters in one set. A fixed array makes counting one instruction.
const CAPACITY: usize = 80;

/// The values of one set of counters.
#[derive(Clone, Debug)]
pub struct Counters<C> {
    values: [u64; CAPACITY],
    set: PhantomData<C>,
}

impl<C: Counter> Default for Counters<C> {
    fn default() -> Self {
        const { assert!(C::ALL.len() <= CAPACITY) };
        Self { values: [0; CAPACITY], set: PhantomData }
    }
}

impl<C: Counter> Counters<C> {
    /// Counts one event.
    #[inline]
    pub fn count(&mut self, counter: C) {
        self.add(counter, 1);
    }

    /// Counts several events.
    #[inline]
    pub fn add(&mut self, counter: C, events: u64) {
        self.values[counter.index()] += events;
    }

    /// Adds another owner's values to these.
    pub fn merge(&mut self, other: &Self) {
        for (sum, value) in self.values.iter_mut().zip(other.values) {
            *sum += value;
        }
    }

    /// Every counter with its value.
    pub fn iter(&self) -> impl Iterator<Item = (C, u64)> {
        C::ALL.iter().copied().zip(self.values)
    }
}

impl<C: Counter> Index<C> for Counters<C> {
    type Output = u64;

    fn index(&self, counter: C) -> &u64 {
        &self.values[counter.index()]
    }
}

/// Durations, counted by powers of two.
#[derive(Clone, Copy, Debug)]
pub struct Histogram {
    /// In place `n`, those below 2^n nanoseconds that no earlier place has. The last has the rest.
    pub counts: [u64; 40],
    /// The sum of all, in nanoseconds.
    pub nanos: u64,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: [0; _], nanos: 0 }
    }
}

impl Histogram {
    /// Counts one.
    #[inline]
    pub fn add(&mut self, nanos: u64) {
        self.counts[((u64::BITS - nanos.leading_zeros()) as usize).min(self.counts.len() - 1)] += 1;
        self.nanos = self.nanos.wrapping_add(nanos);
    }
}
