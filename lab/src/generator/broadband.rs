//! The broadband calls of a traffic mix, and the check of what arrives of them.

use trunkline_codec::bisup::neutral::{self, Joined};
use trunkline_codec::bisup::traffic::{Capability, Item, List, Traffic, Way};
use trunkline_codec::bisup::{Kind, Name, Profile, Writer};
use trunkline_codec::isup::{Category, Draft, Message};
use trunkline_control::config::CallKind;

/// About 1 Mbit/s, in cells a second.
const PEAK: u32 = 2400;
/// AAL type 5, with frames of up to 9,188 octets both ways.
const AAL5: [u8; 8] = [0x80, 0x05, 0x8c, 0x23, 0xe4, 0x81, 0x23, 0xe4];

fn traffic(values: &[(Item, u32)]) -> Traffic {
    let mut traffic = Traffic::default();
    for (way, &(item, value)) in
        Way::BOTH.into_iter().flat_map(|way| values.iter().map(move |value| (way, value)))
    {
        traffic.set(way, item, value);
    }
    traffic
}

/// The IAM of a broadband call between these numbers, as call control takes it.
pub(super) fn iam(
    profile: &Profile,
    kind: CallKind,
    [called, calling]: [&[u8]; 2],
) -> Option<Draft> {
    let variable = |peak| [(Item::PEAK, peak), (Item::SUSTAINABLE, peak / 4), (Item::BURST, 100)];
    let (capability, rates) = match kind {
        CallKind::Speech => return None,
        CallKind::Dbr => (Capability::Dbr, traffic(&[(Item::PEAK, PEAK)])),
        CallKind::Sbr => (Capability::Sbr, traffic(&variable(PEAK))),
        CallKind::Abr => {
            (Capability::Abr, traffic(&[(Item::PEAK, PEAK), (Item::MINIMUM, PEAK / 10)]))
        }
        CallKind::Abt => (Capability::Abt, traffic(&[(Item::PEAK, PEAK), (Item::MANAGEMENT, 10)])),
    };
    let mut iam = Writer::new(profile, Kind::Iam);
    iam.put(Name::CalledNumber, called)
        .put(Name::CallingNumber, calling)
        .put(Name::Category, &[Category::ORDINARY.0]);
    iam.put(Name::Bearer, &capability.encode())
        .put(Name::PropagationDelay, &[0; 2])
        .put(Name::Aal, &AAL5)
        .put(Name::International, &[1]);
    rates.write(&mut iam);
    match kind {
        CallKind::Sbr => traffic(&variable(PEAK / 2)).write_as(Name::MinimumCellRate, &mut iam),
        CallKind::Abr => {
            List::from_iter([(Item::ROUND_TRIP, 0)]).write(Name::AtcSetUp, &[], &mut iam)
        }
        _ => {}
    }
    neutral::form(&iam.message(), false).ok()
}

/// Whether what only B-ISUP says has arrived as it was sent. Negotiation may lower the rates.
pub(super) fn is_faithful(profile: &Profile, sent: &Message, arrived: &Message) -> bool {
    let [mut first, mut second] = [Joined::new(), Joined::new()];
    let Some(sent) = neutral::annex(profile, sent, &mut first) else { return true };
    neutral::annex(profile, arrived, &mut second).is_some_and(|arrived| {
        let is_negotiable = [Name::MinimumCellRate, Name::AtcSetUp]
            .into_iter()
            .any(|name| sent.names().contains(name));
        let kept = [Name::Bearer, Name::Aal, Name::CellRate, Name::AdditionalCellRate];
        kept[..if is_negotiable { 2 } else { 4 }]
            .iter()
            .all(|&name| sent.get(name) == arrived.get(name))
    })
}
