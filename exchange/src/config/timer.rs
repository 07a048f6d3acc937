//! The timers of Q.767 Table 6, and those of the procedures that later ISUP adds.

use std::ops::{Index, IndexMut, RangeInclusive};
use std::time::Duration;

/// A circuit runs at most one timer in each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lane {
    /// What the call's state waits for.
    State,
    /// A timer that runs beside that one.
    Side,
    /// The wait for more of a message.
    Information,
    /// What a bearer association waits for.
    Bearer,
    /// The length of an answered call. No [`Timer`] is in it.
    Duration,
}

/// The timers of one lane and one duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Queue {
    pub(crate) nanos: u64,
    pub(crate) lane: Lane,
}

macro_rules! timers {
    ($($timer:ident = $default:literal ms in $least:literal..=$most:literal, $meaning:literal;)*) => {
        /// A timer, named as in the Recommendations.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Timer { $(#[doc = $meaning] $timer,)* }

        impl Timer {
            pub(crate) const COUNT: usize = [$(Self::$timer),*].len();
            /// Every timer.
            pub const ALL: [Self; Self::COUNT] = [$(Self::$timer),*];

            /// Its name, such as `T7`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$timer => stringify!($timer),)* }
            }

            /// The values that the Recommendations allow.
            pub fn range(self) -> RangeInclusive<Duration> {
                let (least, most) = match self { $(Self::$timer => ($least, $most),)* };
                Duration::from_millis(least)..=Duration::from_millis(most)
            }
        }

        impl Default for TimerSet {
            fn default() -> Self {
                Self([$(Duration::from_millis($default)),*])
            }
        }
    };
}

timers! {
    T1 = 15_000 ms in 4_000..=15_000, "From REL to RLC, before REL is sent again.";
    T2 = 180_000 ms in 180_000..=180_000, "From a user's SUS to its RES.";
    T4 = 300_000 ms in 300_000..=900_000, "Between tests of a user part that is unavailable.";
    T5 = 60_000 ms in 60_000..=60_000, "From the first REL to RLC, before the circuit is reset.";
    T6 = 120_000 ms in 60_000..=180_000, "From the network's SUS to its RES.";
    T7 = 30_000 ms in 20_000..=30_000, "From the last address message to ACM or CON.";
    T8 = 15_000 ms in 10_000..=15_000, "From an IAM that announces a check to COT.";
    T9 = 90_000 ms in 90_000..=180_000, "From ACM to the answer. In a call that ends at this node, from IAM to ACM.";
    T10 = 5_000 ms in 4_000..=6_000, "From the last digit to our own ACM, in interworking.";
    T11 = 17_000 ms in 15_000..=20_000, "From a whole address to our own ACM, in interworking.";
    T12 = 15_000 ms in 4_000..=15_000, "From BLO to BLA, before BLO is sent again.";
    T13 = 60_000 ms in 60_000..=60_000, "From the first BLO to the alarm.";
    T14 = 15_000 ms in 4_000..=15_000, "From UBL to UBA, before UBL is sent again.";
    T15 = 60_000 ms in 60_000..=60_000, "From the first UBL to the alarm.";
    T16 = 15_000 ms in 4_000..=15_000, "From RSC to RLC, before RSC is sent again.";
    T17 = 60_000 ms in 60_000..=60_000, "From the first RSC to the alarm.";
    T18 = 15_000 ms in 4_000..=15_000, "From CGB to CGBA, before CGB is sent again.";
    T19 = 60_000 ms in 60_000..=60_000, "From the first CGB to the alarm.";
    T20 = 15_000 ms in 4_000..=15_000, "From CGU to CGUA, before CGU is sent again.";
    T21 = 60_000 ms in 60_000..=60_000, "From the first CGU to the alarm.";
    T22 = 15_000 ms in 4_000..=15_000, "From GRS to GRA, before GRS is sent again.";
    T23 = 60_000 ms in 60_000..=60_000, "From the first GRS to the alarm.";
    T24 = 1_900 ms in 1..=2_000, "From sending the check tone to hearing it.";
    T25 = 5_000 ms in 1_000..=10_000, "From a failed continuity check to the first recheck.";
    T26 = 120_000 ms in 60_000..=180_000, "From a failed recheck to the next.";
    T27 = 240_000 ms in 240_000..=240_000, "From the neighbour's failed check to its CCR.";
    T28 = 10_000 ms in 10_000..=10_000, "From CQM to CQR.";
    T29 = 500 ms in 300..=600, "After a congestion indication, while more are ignored.";
    T30 = 7_000 ms in 5_000..=10_000, "Without one, before traffic is restored by a step.";
    T33 = 15_000 ms in 12_000..=15_000, "From INR to INF.";
    T34 = 3_000 ms in 2_000..=4_000, "From a first segment to SGM.";
    T35 = 15_000 ms in 15_000..=20_000, "From the last digit to the next, while there are too few.";
    T36 = 15_000 ms in 10_000..=15_000, "From CCR to COT or REL.";
    T1b = 15_000 ms in 15_000..=60_000, "From B-ISUP's REL to RLC, before the channel is reset.";
    T12b = 15_000 ms in 15_000..=60_000, "From the blocking of a path to BLA.";
    T14b = 15_000 ms in 15_000..=60_000, "From its unblocking to UBA.";
    T16b = 15_000 ms in 15_000..=60_000, "From RSM to RAM, before RSM is sent again.";
    T17b = 300_000 ms in 300_000..=900_000, "From the first RSM to the alarm.";
    T38b = 120_000 ms in 60_000..=180_000, "From the network's SUS to its RES, at an incoming gateway.";
    T40b = 5_000 ms in 4_000..=6_000, "From IAM to IAA or IAR.";
    T41b = 15_000 ms in 15_000..=60_000, "From CSR to CSRA.";
    T42b = 15_000 ms in 15_000..=60_000, "From CCE to CCEA.";
    T43b = 30_000 ms in 20_000..=30_000, "From MOD to MOA or MOR.";
    Tacc = 5_000 ms in 1_000..=60_000, "For which an automatic congestion level is obeyed.";
    Treass = 14_000 ms in 10_000..=18_000, "From an application's first segment to its last.";
    Tbearer = 10_000 ms in 1_000..=30_000, "For each step in setting a bearer up or changing it.";
    Tcodec = 1_000 ms in 100..=5_000, "From a bearer's arrival to the codec that it overtook.";
}

impl Timer {
    #[inline]
    pub(crate) fn lane(self) -> Lane {
        match self {
            Self::T5 | Self::T6 | Self::T8 | Self::T24 | Self::T38b | Self::T40b => Lane::Side,
            Self::T33 | Self::T34 => Lane::Information,
            Self::Tbearer | Self::Tcodec | Self::T43b => Lane::Bearer,
            _ => Lane::State,
        }
    }
}

/// A value for every timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimerSet([Duration; Timer::COUNT]);

impl Index<Timer> for TimerSet {
    type Output = Duration;

    fn index(&self, timer: Timer) -> &Duration {
        &self.0[timer as usize]
    }
}

impl IndexMut<Timer> for TimerSet {
    fn index_mut(&mut self, timer: Timer) -> &mut Duration {
        &mut self.0[timer as usize]
    }
}
