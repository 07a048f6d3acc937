//! A short cut between two B-ISUP legs: a form that call control has not changed stands for the
//! very parameters that it was made of.

use super::{Joined, LOCAL, write};
use crate::bisup::{Kind, Message, Name, Names, Profile, Writer};
use crate::isup;

/// Those that [`write`] gives back as they came, whatever their content.
const PLAIN: Names = LOCAL.without(Name::Segmentation).with(Names::of(&[
    Name::CalledNumber,
    Name::Category,
    Name::CallingNumber,
    Name::RedirectingNumber,
    Name::OriginalCalledNumber,
    Name::RedirectionInformation,
    Name::ConnectedNumber,
    Name::LocationNumber,
    Name::PropagationDelay,
    Name::CallHistory,
    Name::International,
    Name::CalledIndicators,
    Name::Charge,
    Name::Cause,
    Name::Bearer,
    Name::Aal,
    Name::CellRate,
    Name::AdditionalCellRate,
    Name::MinimumCellRate,
    Name::AlternativeCellRate,
    Name::AtcSetUp,
    Name::NarrowbandBearer,
    Name::Cdvt,
    Name::ExtendedQuality,
    Name::HighLayer,
    Name::LowLayer,
    Name::UserToUser,
]));

/// The form that was last made of a plain message, and what goes on of that message.
#[derive(Debug, Default)]
pub struct Memo {
    form: Joined,
    parameters: Joined,
}

impl Memo {
    /// Remembers that `form` was made of `message`.
    #[inline]
    pub fn note(&mut self, message: &Message, form: &isup::Message) {
        let is_plain =
            matches!(message.kind(), Some(Kind::Iam | Kind::Acm | Kind::Anm | Kind::Rel))
                && message.names().is_within(PLAIN)
                && !message.is_strange()
                && !message.has_repeats;
        if !is_plain {
            return;
        }
        self.form.clear();
        self.parameters.clear();
        // The form has all of the parameters in it, and is no longer than there is room for.
        let _ = self.form.try_extend_from_slice(form.bytes());
        message.stretches_without(LOCAL, |part| _ = self.parameters.try_extend_from_slice(part));
    }

    /// As [`write`].
    #[inline]
    pub fn write(
        &self,
        profile: &Profile,
        form: &isup::Message,
        is_narrowband: bool,
        out: &mut Writer,
    ) {
        let slowly = cfg!(debug_assertions).then(|| {
            let mut copy = out.clone();
            write(profile, form, is_narrowband, &mut copy);
            copy
        });
        if self.form[..] != *form.bytes() || !out.extend(&self.parameters) {
            write(profile, form, is_narrowband, out);
        }
        slowly.inspect(|slowly| assert_eq!(out.octets(), slowly.octets()));
    }
}
