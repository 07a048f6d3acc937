//! Every field of every parameter, by name. This is for tools and tests, so it allocates.

mod fault;
mod layouts;
mod structured;

use std::fmt;

pub use self::fault::fault_offset;
use self::layouts::layout;
use super::{Code, Digits};

/// The value of one field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// One bit.
    Flag(bool),
    /// A count or an identifier.
    Number(i64),
    /// A code, and what it means if it is known.
    Coded(u8, Option<&'static str>),
    /// Address signals, or characters.
    Text(String),
    /// Octets whose layout another document gives, or that are not understood.
    Octets(Vec<u8>),
    /// Fields that belong together.
    Group(Fields),
}

/// Fields in the order of their octets. A name may come more than once.
pub type Fields = Vec<(&'static str, Value)>;

/// How a code is put into words.
#[derive(Clone, Copy)]
enum Meanings {
    /// Those of 0, 1, 2 and so on; an empty one is spare.
    InOrder(&'static [&'static str]),
    Of(fn(u8) -> Option<&'static str>),
}

impl Meanings {
    fn value(self, code: u8) -> Value {
        Value::Coded(
            code,
            match self {
                Self::InOrder(texts) => {
                    texts.get(usize::from(code)).copied().filter(|text| !text.is_empty())
                }
                Self::Of(text) => text(code),
            },
        )
    }
}

/// One entry of a parameter's layout. Positions count octets from zero.
#[derive(Clone, Copy)]
enum Item {
    Flag(&'static str, u8, u8),
    Count(&'static str, u8, u8),
    Coded(&'static str, u8, u8, Meanings),
    /// Several octets from a position, the most significant first.
    Integer(&'static str, u8, u8),
    /// Fourteen bits from a position, the least significant first.
    PointCode(u8),
    /// Address signals from the second position, whose odd/even bit is in the first.
    Signals(u8, u8),
    /// The rest, from a position.
    Octets(&'static str, u8),
    /// Another parameter's layout.
    Like(Code),
    /// A layout that depends on the content. It returns the octets that it did not understand.
    Structured(for<'a> fn(&'a [u8], &mut Fields) -> &'a [u8]),
}

impl Item {
    /// Adds the field if the content has it. Returns how many octets it accounts for.
    fn explain(self, content: &[u8], fields: &mut Fields) -> usize {
        let bits = |at: u8, mask: u8| {
            content.get(usize::from(at)).map(|octet| (octet & mask) >> mask.trailing_zeros())
        };
        let span = |at: u8, len: u8| content.get(usize::from(at)..usize::from(at + len));
        let rest = |at: u8| content.get(usize::from(at)..).filter(|rest| !rest.is_empty());
        let (name, value, end) = match self {
            Self::Flag(name, at, mask) => {
                (name, bits(at, mask).map(|bit| Value::Flag(bit != 0)), at + 1)
            }
            Self::Count(name, at, mask) => {
                (name, bits(at, mask).map(|n| Value::Number(n.into())), at + 1)
            }
            Self::Coded(name, at, mask, meanings) => {
                (name, bits(at, mask).map(|code| meanings.value(code)), at + 1)
            }
            Self::Integer(name, at, len) => {
                (name, span(at, len).map(|octets| Value::Number(integer(octets))), at + len)
            }
            Self::PointCode(at) => {
                let code = span(at, 2).map(|octets| integer(&[octets[1] & 0x3f, octets[0]]));
                ("point code", code.map(Value::Number), at + 2)
            }
            Self::Signals(odd, at) => {
                let digits = rest(at).map(|packed| Digits::new(content[usize::from(odd)], packed));
                ("digits", digits.map(|digits| Value::Text(digits.to_string())), u8::MAX)
            }
            Self::Octets(name, at) => {
                (name, rest(at).map(|rest| Value::Octets(rest.to_vec())), u8::MAX)
            }
            Self::Like(code) => return explain_items(layout(code), content, fields),
            Self::Structured(explain) => return content.len() - explain(content, fields).len(),
        };
        let Some(value) = value else { return 0 };
        fields.push((name, value));
        content.len().min(end.into())
    }
}

fn integer(octets: &[u8]) -> i64 {
    octets.iter().fold(0, |sum, &octet| sum << 8 | i64::from(octet))
}

fn explain_items(items: &[Item], content: &[u8], fields: &mut Fields) -> usize {
    items.iter().map(|item| item.explain(content, fields)).max().unwrap_or(0)
}

fn explain_with(items: &[Item], content: &[u8]) -> Fields {
    let mut fields = Fields::with_capacity(items.len());
    let understood = explain_items(items, content, &mut fields);
    if understood < content.len() {
        fields.push(("octets", Value::Octets(content[understood..].to_vec())));
    }
    fields
}

/// The fields of a parameter. Whatever is not understood comes last, as `octets`.
pub fn explain(code: Code, content: &[u8]) -> Fields {
    explain_with(layout(code), content)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => f.write_str(if *flag { "yes" } else { "no" }),
            Self::Number(number) => number.fmt(f),
            Self::Coded(code, Some(text)) => write!(f, "{text} ({code})"),
            Self::Coded(code, None) => write!(f, "unknown ({code})"),
            Self::Text(text) => f.write_str(text),
            Self::Octets(octets) => octets.iter().try_for_each(|octet| write!(f, "{octet:02x}")),
            Self::Group(fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|(name, value)| format!("{name}: {value}")).collect();
                write!(f, "{{{}}}", fields.join(", "))
            }
        }
    }
}
