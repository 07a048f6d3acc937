//! The application transport mechanism (Q.765).
//!
//! An application is an [`ApmUser`], of which each worker has one. It is told of the information
//! that is addressed to this node, whole, and sends its own through an [`ApmLeg`]. Whatever is for
//! another node passes on as the same octets.
//!
//! ```
//! use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};
//!
//! /// Sends back whatever it gets.
//! struct Echo;
//!
//! impl ApmUser for Echo {
//!     fn context(&self) -> Context {
//!         Context(0x40)
//!     }
//!
//!     fn on_information(&mut self, leg: &mut ApmLeg, envelope: &Envelope, information: &[u8]) {
//!         leg.send(envelope.reply(), information).expect("what came fits the way back");
//!     }
//! }
//! ```

mod buffers;
mod carrier;
mod errors;
mod holding;
mod reassembly;
mod reception;
mod sending;
mod user;

use trunkline_codec::Time;
pub use trunkline_codec::apm::{Address, Context, Envelope, MAX_INFORMATION, Reason};

use self::buffers::Buffers;
pub(crate) use self::carrier::{Carrier, LegState, Transport};
use self::user::Outbox;
pub use self::user::{ApmLeg, ApmUser, SendError};
use crate::call::{Leg, Slot};
use crate::config::{ExchangeConfig, Trunk};

/// A worker's applications, and their information on its way in and out.
pub(crate) struct Apm {
    users: Vec<Box<dyn ApmUser>>,
    /// The node is a serving node, so bearer information is its own.
    reserves_bat: bool,
    has_address: bool,
    outbox: Outbox,
    buffers: Buffers,
    /// The last segmentation local reference.
    reference: u8,
}

impl Apm {
    pub(crate) fn new(config: &ExchangeConfig) -> Self {
        Self {
            users: Vec::new(),
            reserves_bat: false,
            has_address: false,
            outbox: Outbox::new(),
            buffers: Buffers::new(config.settings.apm_buffers),
            reference: 0,
        }
    }

    pub(crate) fn reload(&mut self, config: &ExchangeConfig) {
        self.reserves_bat |= config.trunks().any(|(id, _)| config.serves(id));
        self.has_address = !config.settings.address.signals().is_empty();
    }

    pub(crate) fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.users.push(user);
    }

    #[inline]
    pub(crate) fn has_users(&self) -> bool {
        !self.users.is_empty()
    }

    /// Whether anything on a trunk can be for this node. If not, no parameter is looked into.
    #[inline]
    pub(crate) fn is_addressable(&self, trunk: &Trunk) -> bool {
        (self.has_users() || self.reserves_bat || self.has_address || trunk.terminates)
            && trunk.profile().subset.is_none()
    }

    pub(crate) fn buffers_in_use(&self) -> usize {
        self.buffers.in_use()
    }

    /// No reassembly expires before this.
    #[inline]
    pub(crate) fn deadline(&self) -> Time {
        self.buffers.deadline
    }

    /// A leg for [`Transport::on_reassembly_timeout`].
    pub(crate) fn first_expired(&mut self, now: Time) -> Option<Slot> {
        self.buffers.first_expired(now)
    }

    /// A leg as a user sees it.
    pub(crate) fn leg<'l>(
        &'l mut self,
        id: Leg,
        is_outgoing: bool,
        trunk: &'l Trunk,
    ) -> ApmLeg<'l> {
        ApmLeg { id, is_outgoing, trunk, outbox: &mut self.outbox }
    }

    /// Tells the users that a leg with no application transport has ended.
    #[cold]
    pub(crate) fn end_without_transport(&mut self, id: Leg, is_outgoing: bool, trunk: &Trunk) {
        let mut leg = ApmLeg { id, is_outgoing, trunk, outbox: &mut self.outbox };
        self.users.iter_mut().for_each(|user| user.on_end(&mut leg));
        self.outbox.clear();
    }
}

impl std::fmt::Debug for Apm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Apm").field("users", &self.users.len()).finish_non_exhaustive()
    }
}
