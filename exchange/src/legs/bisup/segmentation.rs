//! Simple segmentation (Q.2764 2.2.10). Segments are joined when they arrive, and split again if
//! the next trunk needs that.

use trunkline_codec::bisup::{Kind, MAX_SEGMENT, Message, Name, Names, Writer, neutral};

use super::BisupLeg;
use super::connections::Segment;
use crate::call::Slot;
use crate::config::Lane;
use crate::message::{Draft, Message as AnyMessage, Message::Bisup};
use crate::{Count, Output, Timer};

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

/// Whether a message says that SGM follows.
#[inline]
pub(super) fn is_first_segment(message: &Message) -> bool {
    matches!(message.get(Name::Segmentation), Some([indicator, ..]) if indicator & 1 != 0)
}

impl<O: Output> BisupLeg<'_, '_, O> {
    #[cold]
    pub(super) fn await_segment(&mut self, slot: Slot, first: &AnyMessage) {
        self.keep(slot, first);
        self.association(slot).segment = Segment::Awaited;
        self.start(slot, Timer::T34);
    }

    #[cold]
    pub(super) fn on_segment(&mut self, slot: Slot, (sgm, any): (&Message, &AnyMessage)) {
        match std::mem::take(&mut self.association(slot).segment) {
            Segment::Awaited => self.reassemble(slot, Some(sgm)),
            Segment::Passing => self.pass_or_keep(slot, any),
            // It is late (2.2.10 f).
            Segment::None => self.count(Count::Unexpected),
        }
    }

    /// Any other message shows that no second segment is coming, and follows the first.
    #[inline]
    pub(super) fn stop_awaiting_segment(&mut self, slot: Slot) {
        if self.association(slot).segment == Segment::Awaited {
            self.reassemble(slot, None);
        }
    }

    /// Goes on with the first segment, and with the second if it has come.
    #[cold]
    pub(super) fn reassemble(&mut self, slot: Slot, sgm: Option<&Message>) {
        self.stop(slot, Lane::Information);
        self.association(slot).segment = Segment::None;
        let Some(Draft::Bisup(first)) = self.kept(slot) else { return };
        let first = first.message();
        let mut joined = Writer::like(&first);
        joined.omit(Name::Segmentation).copy_rest(&first);
        sgm.inspect(|sgm| _ = joined.omit_all(neutral::LOCAL).copy_rest(sgm));
        self.tally.events.add(Count::ParametersDropped, joined.left_out.into());
        let whole = Bisup(joined.message());
        if first.kind() == Some(Kind::Iam) {
            self.keep(slot, &whole);
            self.analyse_kept(slot);
        } else {
            self.forget_kept(slot);
            self.relay(slot, &whole);
        }
    }

    /// What fits neither segment is left out (2.2.10 b).
    #[cold]
    pub(super) fn transmit_in_segments(&mut self, slot: Slot, whole: &Writer) {
        const DSID_LEN: usize = 9;
        let whole = whole.message();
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
        self.send_octets(slot, first.octets());
        if may_segment {
            self.send_or_hold(slot, &Bisup(second.message()));
        }
    }
}
