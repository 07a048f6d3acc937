//! From the form of Q.763 to the wire, in two segments if it must be (Q.2764 2.2.10).

use trunkline_codec::bisup::{Kind, MAX_SEGMENT, Name, Names, Writer, neutral};
use trunkline_codec::isup::{self, Cause, MessageType as M};

use super::connections::Stage;
use crate::circuit::{Phase, Slot, State};
use crate::{Count, Output, Step, Timer};

/// What a second segment may carry (Table 2-14), and what a narrowband network adds to that.
const MOVABLE: Names = Names::of(&[
    Name::HighLayer,
    Name::LowLayer,
    Name::NarrowbandHighLayer,
    Name::NarrowbandLowLayer,
    Name::Progress,
    Name::UserToUser,
    Name::CalledSubaddress,
    Name::CallingSubaddress,
    Name::ConnectedSubaddress,
    Name::Notification,
]);

impl<O: Output> Step<'_, O> {
    /// Sends any message of a call but its IAM. This may release the call, so it comes last.
    #[inline(never)]
    pub(crate) fn send_broadband(&mut self, slot: Slot, form: &isup::Message) {
        let (profile, association) = (self.profile(), self.association(slot));
        let (stage, is_narrowband) = (association.stage, association.is_narrowband);
        let is_early = matches!(self.circuit(slot).state, State::Incoming(call) if call.phase <= Phase::Calling)
            && form.kind() == M::CPG;
        let Some(head) = neutral::head(profile, form).filter(|_| !is_early) else {
            return self.count(Count::NotPassed);
        };
        self.association(slot).is_unrouted &= !matches!(form.kind(), M::ACM | M::CON | M::ANM);
        if stage == Stage::AwaitingIaa {
            return self.hold_until_iaa(slot, form);
        }
        let mut out = Writer::with_head(profile, head);
        out.sids(None, Some(*self.remote(slot)));
        self.shard.memo.write(profile, form, is_narrowband, &mut out);
        match out.kind() {
            Some(Kind::Anm) => self.send_answer(slot, &out),
            Some(Kind::Mod) => self.send_modify(slot, &out.message()),
            Some(Kind::Moa | Kind::Mor | Kind::Cfn) => self.send_modify_outcome(slot, &out),
            Some(Kind::Rel) => {
                self.offer_crankback(slot, form, &mut out);
                self.transmit(slot, &out);
            }
            _ => self.transmit(slot, &out),
        }
    }

    /// Nothing can be addressed to the neighbour before IAA has named its association (2.4.2).
    #[cold]
    fn hold_until_iaa(&mut self, slot: Slot, form: &isup::Message) {
        if form.kind() == M::REL {
            self.start(slot, Timer::T40b);
        }
        let held = self.association(slot).held.unwrap_or_else(|| self.shard.setups.keep(form));
        self.association(slot).held = Some(held);
        if !self.shard.setups.push_follower(held, form) {
            self.count(Count::NotPassed);
        }
    }

    #[inline]
    pub(super) fn send_held(&mut self, slot: Slot) {
        let Some(held) = self.association(slot).held.take() else { return };
        let (mut place, mut has_released) = (0, false);
        while let Some(form) = self.shard.setups.follower(held, &mut place) {
            has_released |= form.message().kind() == M::REL;
            self.send_broadband(slot, &form.message());
        }
        self.shard.setups.free(held);
        // A release goes even if there was no room to keep it.
        if let State::Releasing { cause, location, .. } = self.circuit(slot).state
            && !has_released
        {
            self.send_broadband(slot, &isup::Draft::release(cause, location).message());
        }
    }

    #[inline]
    pub(super) fn transmit(&mut self, slot: Slot, message: &Writer) {
        self.shard.tally.events.add(Count::ParametersDropped, message.left_out.into());
        if message.octets().len() > MAX_SEGMENT && self.trunk_of(slot).broadband.segments {
            return self.transmit_in_segments(slot, message);
        }
        let own = self.circuit(slot).own;
        self.out.send(own.trunk, own.cic, message.octets());
    }

    /// What fits neither segment is left out (2.2.10 b).
    #[cold]
    fn transmit_in_segments(&mut self, slot: Slot, whole: &Writer) {
        const DSID_LEN: usize = 9;
        let (whole, own) = (whole.message(), self.circuit(slot).own);
        let (mut first, mut second) =
            (Writer::like(&whole), Writer::new(self.profile(), Kind::Sgm));
        let may_segment =
            matches!(whole.kind(), Some(Kind::Iam | Kind::Acm | Kind::Anm | Kind::Cpg));
        if may_segment {
            first.put(Name::Segmentation, &[1]);
        }
        let is_movable = |name: Option<Name>| name.is_some_and(|name| MOVABLE.contains(name));
        let is_needed = |name: Option<Name>| {
            whole.kind().zip(name).is_some_and(|(kind, name)| kind.mandatory().contains(name))
        };
        let rank = |name: Option<Name>| match name {
            Some(Name::Osid | Name::Dsid | Name::ConnectionElement | Name::ExclusiveElement) => 0,
            _ if is_needed(name) => 0,
            _ => 1 + u8::from(is_movable(name)),
        };
        for parameter in
            (0..3).flat_map(|turn| whole.parameters().filter(move |p| rank(p.name) == turn))
        {
            let len = 3 + parameter.compatibility.len() + parameter.content.len();
            if first.octets().len() + len <= MAX_SEGMENT {
                first.copy(&parameter);
            } else if may_segment
                && is_movable(parameter.name)
                && second.octets().len() + DSID_LEN + len <= MAX_SEGMENT
            {
                second.copy(&parameter);
            } else {
                self.count(Count::ParametersDropped);
                let room = MAX_SEGMENT
                    .saturating_sub(first.octets().len() + len - parameter.content.len());
                if parameter.name == Some(Name::Narrowband) && room > 0 {
                    first.put(Name::Narrowband, &neutral::repack(parameter.content, room));
                }
            }
        }
        self.out.send(own.trunk, own.cic, first.octets());
        if let Ok(form) = neutral::second_segment(&second.message())
            && may_segment
        {
            self.send_broadband(slot, &form.message());
        }
    }

    /// A message of our own with a cause, in the form that the other leg takes.
    pub(super) fn form_with_cause(&self, kind: Kind, cause: Cause) -> Option<isup::Draft> {
        neutral::form(
            &Writer::new(self.profile(), kind).cause(cause, self.plan.location(), &[]).message(),
            false,
        )
        .ok()
    }
}
