//! One leg for each protocol, and the enum that chooses between them.
//!
//! A new protocol adds a folder here, and a variant to [`LegState`] and to `AnyLeg`.

pub(crate) mod bicc;
pub(crate) mod bisup;
pub(crate) mod isup;

use self::bicc::{Associations, BiccLeg};
use self::bisup::{BisupLeg, BisupTrunks};
use self::isup::{IsupLeg, IsupState, IsupTrunks, Plain};
use crate::Output;
use crate::apm::Apm;
use crate::bearer::BearerAnswer;
use crate::call::{Calls, LegControl, Legs, Release, Slot, State};
use crate::config::{ExchangeConfig, Protocol, Timer, Trunk, WorkerId};
use crate::interworking::Outcome;
use crate::message::{CauseIndicators, Draft, Medium, Message};

/// What a circuit's leg keeps in it. The variant is fixed while the circuit is equipped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LegState {
    Isup(IsupState),
    Bicc(IsupState),
    /// Its state is too large for a circuit, and is among its trunk's associations.
    Bisup,
}

impl Default for LegState {
    fn default() -> Self {
        Self::Isup(IsupState::default())
    }
}

impl LegState {
    #[inline(always)]
    fn isup(&mut self) -> &mut IsupState {
        match self {
            Self::Isup(state) | Self::Bicc(state) => state,
            Self::Bisup => unreachable!("a step gives no B-ISUP trunk to the ISUP leg"),
        }
    }
}

/// The tables that a worker's legs keep beside its circuits.
#[derive(Debug)]
pub(crate) struct AllLegs {
    pub(crate) apm: Apm,
    isup: IsupTrunks,
    bicc: Associations,
    pub(crate) bisup: BisupTrunks,
}

impl AllLegs {
    /// With room for all that the config can grow to.
    pub(crate) fn new(config: &ExchangeConfig, worker: WorkerId) -> Self {
        let trunks = config.capacity().trunks;
        let bearers = if config.settings.has_bearer { config.most_slots(worker) } else { 0 };
        Self {
            apm: Apm::new(config),
            isup: IsupTrunks::with_capacity(trunks),
            bicc: Associations::with_capacity(bearers),
            bisup: BisupTrunks::with_capacity(trunks),
        }
    }

    pub(crate) fn grow(&mut self, config: &ExchangeConfig, worker: WorkerId) {
        self.apm.reload(config);
        self.isup.grow(config.trunks().len());
        self.bisup.grow(config.trunks().len());
        if config.trunks().any(|(id, _)| config.serves(id)) {
            self.bicc.grow(config.slots(worker));
        }
    }
}

impl Legs for AllLegs {
    type State = LegState;

    fn equip(trunk: &Trunk) -> (State, LegState) {
        let (unknown, state) = IsupState::unknown();
        match trunk.protocol {
            Protocol::Isup | Protocol::Q767 => (unknown, LegState::Isup(state)),
            Protocol::Bicc => (unknown, LegState::Bicc(state)),
            // It is the paths of such a trunk that are reset.
            Protocol::Bisup => (State::Idle, LegState::Bisup),
        }
    }

    #[inline(always)]
    fn leg<O: Output>(calls: &mut Calls<O, Self>, slot: Slot) -> impl LegControl {
        match calls.leg_state(slot) {
            LegState::Isup(_) => AnyLeg::Isup(IsupLeg::new(calls)),
            LegState::Bicc(_) => AnyLeg::Bicc(IsupLeg::new(calls)),
            LegState::Bisup => AnyLeg::Bisup(BisupLeg::new(calls)),
        }
    }
}

enum AnyLeg<'c, 'a, O> {
    Isup(IsupLeg<'c, 'a, O, Plain>),
    Bicc(BiccLeg<'c, 'a, O>),
    Bisup(BisupLeg<'c, 'a, O>),
}

/// Writes methods that call the same method of whichever leg it is.
macro_rules! delegate {
    ($(fn $method:ident($($name:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        fn $method(&mut self, $($name: $type),*) $(-> $result)? {
            match self {
                Self::Isup(leg) => leg.$method($($name),*),
                Self::Bicc(leg) => leg.$method($($name),*),
                Self::Bisup(leg) => leg.$method($($name),*),
            }
        }
    )*};
}

impl<O: Output> LegControl for AnyLeg<'_, '_, O> {
    delegate! {
        fn on_reserved(slot: Slot, medium: Medium) -> bool;
        fn on_routed(slot: Slot) -> bool;
        fn send_set_up(slot: Slot, set_up: &Message);
        fn send(slot: Slot, message: &Message);
        fn send_release(slot: Slot, release: &Release);
        fn complete_release(slot: Slot, confusion: Option<&CauseIndicators>);
        fn send_confusion(slot: Slot, confusion: &CauseIndicators);
        fn end(slot: Slot, next: State);
        fn clear(slot: Slot);
        fn on_timer(slot: Slot, timer: Timer);
        fn drop_applications(slot: Slot, draft: &mut Draft) -> Outcome;
        fn on_bearer(slot: Slot, answer: &BearerAnswer);
        fn on_codecs(slot: Slot, message: &Message);
    }
}
