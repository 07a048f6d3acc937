//! Every field of every parameter, by name. This is for tools, so it allocates.

use super::traffic::{Item, items};
use super::{Channel, CheckResult, Kind, Name, Resource, neutral};
use crate::isup::{self, Code, Fields, Value};

impl Kind {
    /// Its name in words.
    pub fn title(self) -> &'static str {
        match self {
            Self::Iaa => "IAM acknowledge",
            Self::Iar => "IAM reject",
            Self::Rsm => "reset",
            Self::Ram => "reset acknowledgement",
            Self::Csr => "consistency check request",
            Self::Csra => "consistency check request acknowledgement",
            Self::Cce => "consistency check end",
            Self::Ccea => "consistency check end acknowledgement",
            Self::Mod => "modify request",
            Self::Moa => "modify acknowledge",
            Self::Mor => "modify reject",
            Self::Coa => "connection available",
            _ => (0..=u8::MAX)
                .map(isup::MessageType)
                .find(|kind| kind.symbol() == Some(self.key()))
                .and_then(isup::MessageType::text)
                .unwrap_or_default(),
        }
    }
}

fn number(name: &'static str, value: impl Into<i64>) -> (&'static str, Value) {
    (name, Value::Number(value.into()))
}

fn list(content: &[u8]) -> Option<Fields> {
    let field = |(item, value): (Item, u32)| {
        let (name, way) = match (item.text(), Item(item.0 & !1).text()) {
            (Some(name), _)
                if matches!(item, Item::BEST_EFFORT | Item::OPTIONS | Item::ROUND_TRIP) =>
            {
                return number(name, value);
            }
            (Some(name), _) => (name, "forward"),
            (None, Some(name)) => (name, "backward"),
            (None, None) => {
                return (
                    "unknown",
                    Value::Group(vec![number("identifier", item.0), number("value", value)]),
                );
            }
        };
        (way, Value::Group(vec![number(name, value)]))
    };
    let mut fields = Fields::new();
    for item in items(content) {
        let (name, value) = field(item?);
        match (fields.iter_mut().find(|(other, _)| *other == name && name != "unknown"), value) {
            (Some((_, Value::Group(group))), Value::Group(more)) => group.extend(more),
            (_, value) => fields.push((name, value)),
        }
    }
    Some(fields)
}

fn narrowband(mut content: &[u8]) -> Option<Fields> {
    let mut fields = Fields::new();
    while let [code, len, rest @ ..] = content {
        let value;
        (value, content) = rest.split_at_checked((*len).into())?;
        fields.push((
            Code(*code).text().unwrap_or("unknown parameter"),
            Value::Group(isup::explain(Code(*code), value)),
        ));
    }
    content.is_empty().then_some(fields)
}

fn known(name: Name, content: &[u8]) -> Option<Fields> {
    let channel =
        |channel: Channel| vec![number("VPCI", channel.vpci.0), number("VCI", channel.vci.0)];
    Some(match (name, content) {
        (Name::Osid | Name::Dsid, &[a, b, c, d]) => {
            vec![number("identifier", u32::from_be_bytes([a, b, c, d]))]
        }
        (Name::ConnectionElement, &[a, b, c, d]) => {
            channel(Channel::from_bits(u32::from_be_bytes([a, b, c, d])))
        }
        (Name::ExclusiveElement, &[high, low]) => {
            vec![number("VPCI", u16::from_be_bytes([high, low]))]
        }
        (Name::MaximumDelay, &[high, low]) => {
            vec![number("milliseconds", u16::from_be_bytes([high, low]))]
        }
        (Name::QualityClass, &[forward, backward]) => {
            vec![number("forward class", forward), number("backward class", backward)]
        }
        (Name::CheckResult, &[octet]) => {
            vec![("result", Value::Coded(octet & 3, CheckResult(octet & 3).text()))]
        }
        (Name::Rerouting, &[octet]) => vec![
            number("counter", octet & 0x3f),
            ("crankback", Value::Flag(octet & 0x40 != 0)),
            ("do not crank back", Value::Flag(octet & 0x80 != 0)),
        ],
        (Name::CalledIndicators, &[octet]) => {
            vec![number("status", octet & 3), number("category", octet >> 2 & 3)]
        }
        (Name::Charge, &[octet]) => vec![number("charge", octet & 3)],
        (
            Name::InBand | Name::Segmentation | Name::International | Name::ConnectedLineRequest,
            &[octet],
        ) => vec![("set", Value::Flag(octet & 1 != 0))],
        (Name::Bearer, &[_, class, capability, configuration]) => {
            let named = super::traffic::Capability::named(capability & 0x7f);
            vec![
                number("bearer class", class & 0x1f),
                ("transfer capability", Value::Coded(capability & 0x7f, named)),
                number("configuration", configuration & 3),
            ]
        }
        (Name::Resource, _) => match Resource::parse(content)? {
            Resource::LocalSid(sid) => vec![number("local SID", sid.0)],
            Resource::RemoteSid(sid) => vec![number("remote SID", sid.0)],
            Resource::Channel(named) => channel(named),
            Resource::Path(vpci) => vec![number("VPCI", vpci.0)],
        },
        (
            Name::CellRate
            | Name::AdditionalCellRate
            | Name::AlternativeCellRate
            | Name::MinimumCellRate
            | Name::AtcSetUp
            | Name::Cdvt,
            _,
        ) => list(content)?,
        (Name::ExtendedQuality, [origin, rest @ ..]) => {
            [vec![number("origin", *origin)], list(rest)?].concat()
        }
        (Name::Narrowband, _) => narrowband(content)?,
        _ => neutral::shared(name, content).map(|(code, content)| isup::explain(code, content))?,
    })
}

/// The fields of a parameter. One whose layout the node does not read is given as `octets`.
pub fn explain(name: Option<Name>, content: &[u8]) -> Fields {
    name.and_then(|name| known(name, content))
        .unwrap_or_else(|| vec![("octets", Value::Octets(content.to_vec()))])
}
