//! Turning away a share of new calls (Q.767 D.2.11, D.2.12).

/// What keeps new calls off a trunk whose links are up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Throttle {
    /// The share of ordinary calls to turn away, in percent.
    pub refused: u8,
    /// The neighbour's user part is unavailable, so no call is offered.
    pub user_part_down: bool,
}

/// A throttle in force.
#[derive(Debug, Default)]
pub(crate) struct Throttling {
    pub(crate) throttle: Throttle,
    /// Gathers the refused share, so that refusals are spread evenly.
    debt: u8,
}

impl Throttling {
    #[inline]
    pub(crate) fn set(&mut self, throttle: Throttle) {
        self.throttle = Throttle { refused: throttle.refused.min(100), ..throttle };
    }

    #[inline]
    pub(crate) fn admits(&mut self) -> bool {
        self.debt += self.throttle.refused;
        let refuses = self.debt >= 100;
        self.debt -= u8::from(refuses) * 100;
        !refuses
    }
}
