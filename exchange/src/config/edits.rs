//! What a pair of trunks asks of the messages between them, worked out when they are loaded.

use super::policy::TrunkPolicy;
use super::profile::Services;
use super::trunk::Trunk;

bitflags::bitflags! {
    /// The steps of `interworking` that a message needs. With none it goes on as the same octets.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Edits: u16 {
        /// The two protocols encode their messages differently.
        const CONVERSION = 1;
        /// One trunk is national and the other international.
        const BORDER = 1 << 1;
        /// One protocol has bearer control and longer messages, and the other does not.
        const BEARER_CONTROL = 1 << 2;
        /// Either protocol keeps to a subset of Q.763.
        const SUBSET = 1 << 3;
        /// The next network lacks some service.
        const SERVICES = 1 << 4;
        /// It is not trusted with restricted numbers.
        const PRIVACY = 1 << 5;
        /// The message has something unrecognised.
        const COMPATIBILITY = 1 << 6;
        /// It has a congestion level, which was meant for this node.
        const CONGESTION = 1 << 7;
        /// The other leg is an application, which reads Q.763, and the message is not in that.
        const APPLICATION = 1 << 8;
        /// A set-up must say more of the connection so far.
        const CONNECTION = 1 << 9;
        /// Its called number may change.
        const CALLED_NUMBER = 1 << 10;
        /// It takes a temporary alternative route.
        const TEMPORARY_ROUTE = 1 << 11;
        /// One trunk has a dialling plan, or the other a format of its own.
        const NUMBERS = 1 << 12;
        /// What the sender says of the caller is screened.
        const SCREENING = 1 << 13;
        /// Either trunk maps causes.
        const CAUSE = 1 << 14;
    }
}

impl Edits {
    /// Those that concern no later message.
    pub(crate) const OF_SET_UP: Self =
        Self::CONNECTION.union(Self::CALLED_NUMBER).union(Self::TEMPORARY_ROUTE);

    #[inline]
    pub(crate) fn when(self, is_needed: bool) -> Self {
        if is_needed { self } else { Self::empty() }
    }
}

/// One trunk's part in the edits of any pair, so that no table grows with the square of the trunks.
#[derive(Clone, Copy, Debug)]
pub(super) struct TrunkEdits {
    from: Edits,
    to: Edits,
    /// What is needed where only one of the two trunks has it.
    side: Edits,
}

impl TrunkEdits {
    pub(super) fn of(trunk: &Trunk, policy: &TrunkPolicy, has_portability: bool) -> Self {
        let profile = trunk.profile();
        let either = (Edits::SUBSET | Edits::SERVICES).when(profile.subset.is_some())
            | Edits::CONNECTION.when(trunk.echo_control);
        let extends = trunk.satellite || trunk.delay > 0 || trunk.lacks(Services::FALLBACK);
        let to = Edits::SERVICES.when(!trunk.unsupported.is_empty())
            | Edits::PRIVACY.when(!trunk.trusted)
            | Edits::CONNECTION.when(extends)
            | Edits::CALLED_NUMBER.when(!trunk.country_code.signals().is_empty());
        let side = Edits::CONVERSION.when(profile.has_paths)
            | Edits::BEARER_CONTROL.when(profile.has_bearer_control)
            | (Edits::BORDER | Edits::CONNECTION | Edits::CALLED_NUMBER)
                .when(trunk.is_international());
        let numbers = Edits::NUMBERS | Edits::CALLED_NUMBER;
        let from = numbers.when(policy.has_dialling_plan())
            | Edits::SCREENING.when(policy.screens())
            | Edits::CAUSE.when(!policy.causes_in.0.is_empty())
            | Edits::CALLED_NUMBER.when(has_portability);
        let has_format = policy.called_format.or(policy.calling_format).is_some()
            || !policy.outgoing_prefix.signals().is_empty();
        let agreed = numbers.when(has_format) | Edits::CAUSE.when(!policy.causes_out.0.is_empty());
        Self { from: either | from, to: either | to | agreed, side }
    }

    /// What it asks of a message from a trunk like itself with no policy.
    pub(super) fn alone(self) -> Edits {
        self.to
    }

    #[inline]
    pub(super) fn toward(self, other: Self) -> Edits {
        self.from | other.to | (self.side ^ other.side)
    }
}
