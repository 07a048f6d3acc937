//! The earlier names of public items.

use crate::{
    Count, ExchangeConfig, Output, Routes, Settings, Shard, ShardReload, Step, Throttle, Trunk,
    TrunkId,
};

/// An earlier name of [`ExchangeConfig`].
#[deprecated(note = "use `ExchangeConfig`")]
pub type Plan = ExchangeConfig;

/// An earlier name of [`ShardReload`].
#[deprecated(note = "use `ShardReload`")]
pub type Growth = ShardReload;

/// An earlier name of [`Throttle`].
#[deprecated(note = "use `Throttle`")]
pub type Restraint = Throttle;

impl Count {
    /// An earlier name of [`Count::Throttled`].
    #[deprecated(note = "use `Count::Throttled`")]
    #[expect(non_upper_case_globals, reason = "it stands for a variant")]
    pub const Restrained: Self = Self::Throttled;
}

impl ExchangeConfig {
    /// An earlier name of [`ExchangeConfig::reloaded`].
    #[deprecated(note = "use `reloaded`")]
    pub fn succeed(
        &self,
        trunks: Vec<Trunk>,
        routes: Routes,
        settings: Settings,
    ) -> Result<Self, &'static str> {
        self.reloaded(trunks, routes, settings)
    }
}

impl Routes {
    /// An earlier name of [`Routes::reloaded`].
    #[deprecated(note = "use `reloaded`")]
    pub fn succeed(&self, next: &Self, rename: impl Fn(TrunkId) -> TrunkId) -> Self {
        self.reloaded(next, rename)
    }
}

impl Shard {
    /// An earlier name of [`Shard::add_circuits`].
    #[deprecated(note = "use `add_circuits`")]
    pub fn grow(&mut self, config: &ExchangeConfig, reload: &mut ShardReload) {
        self.add_circuits(config, reload);
    }

    /// An earlier name of [`Shard::throttle`].
    #[deprecated(note = "use `throttle`")]
    pub fn restrain(&mut self, trunk: TrunkId, throttle: Throttle) {
        self.throttle(trunk, throttle);
    }
}

impl<O: Output> Step<'_, O> {
    /// An earlier name of [`Step::remove_circuits`].
    #[deprecated(note = "use `remove_circuits`")]
    pub fn shrink(&mut self, reload: &ShardReload) {
        self.remove_circuits(reload);
    }
}
