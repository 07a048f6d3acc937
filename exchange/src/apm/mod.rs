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
mod errors;
mod holding;
mod reassembly;
mod reception;
mod sending;
mod user;

pub use trunkline_codec::apm::{Address, Context, Envelope, MAX_INFORMATION, Reason};
pub use user::{ApmLeg, ApmUser, SendError};

use self::buffers::Buffers;
use self::user::Outbox;
use crate::bicc::Associations;
use crate::{Plan, Shard};

/// A worker's applications, and their information on its way in and out.
pub(crate) struct Apm {
    /// Whether anything can be addressed to this node. If not, no parameter is looked into.
    pub(crate) is_active: bool,
    users: Vec<Box<dyn ApmUser>>,
    /// The one user that call control itself speaks to.
    pub(crate) associations: Associations,
    pub(crate) outbox: Outbox,
    pub(crate) buffers: Buffers,
    /// The last segmentation local reference.
    reference: u8,
}

impl Apm {
    /// With room for `slots` circuits.
    pub(crate) fn new(plan: &Plan, slots: usize) -> Self {
        Self {
            is_active: false,
            users: Vec::new(),
            associations: Associations::with_room(if plan.settings.has_bearer { slots } else { 0 }),
            outbox: Outbox::new(),
            buffers: Buffers::new(plan.settings.apm_buffers),
            reference: 0,
        }
    }

    pub(crate) fn grow(&mut self, plan: &Plan, slots: usize) {
        let serves = plan.trunks().any(|(id, _)| plan.serves(id));
        self.is_active |= serves || !plan.settings.address.signals().is_empty();
        if serves {
            self.associations.grow(slots);
        }
    }
}

/// Every user, so that the other parts of an [`Apm`] can be borrowed beside them.
fn all_users<'a>(
    users: &'a mut [Box<dyn ApmUser>],
    associations: &'a mut Associations,
) -> impl Iterator<Item = &'a mut dyn ApmUser> {
    let associations = Some(associations).filter(|associations| associations.is_used());
    let others = users.iter_mut().map(|user| &mut **user as &mut dyn ApmUser);
    associations.map(|user| user as &mut dyn ApmUser).into_iter().chain(others)
}

impl std::fmt::Debug for Apm {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Apm").field("users", &self.users.len()).finish_non_exhaustive()
    }
}

impl Shard {
    /// Adds an application. Of two with one context, the first is used.
    pub fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.apm.is_active = true;
        self.apm.users.push(user);
    }

    /// How many of the buffers for segmented information are in use.
    pub fn apm_buffers(&self) -> usize {
        self.apm.buffers.in_use()
    }
}
