//! The common header and the parameters of any M3UA message (RFC 4666 3.1, 3.2).

use super::{Kind, RoutingContext, Tag, Unavailability};
use crate::mtp::{PointCode, ServiceIndicator};
use crate::{Malformed, TlvWriter, Tlvs, padded};

const VERSION: u8 = 1;
pub(super) const HEADER_LEN: usize = 8;

#[inline]
pub(super) fn header(kind: Kind, len: usize) -> [u8; HEADER_LEN] {
    let [class, kind] = kind.0.to_be_bytes();
    let [a, b, c, d] = (len as u32).to_be_bytes();
    [VERSION, 0, class, kind, a, b, c, d]
}

/// Writes a message into `out` with the parameters that `parameters` puts, and returns it.
pub fn write(out: &mut [u8], kind: Kind, parameters: impl FnOnce(&mut TlvWriter)) -> &[u8] {
    let mut writer = TlvWriter::new(&mut out[HEADER_LEN..]);
    parameters(&mut writer);
    let len = HEADER_LEN + writer.len();
    out[..HEADER_LEN].copy_from_slice(&header(kind, len));
    &out[..len]
}

/// A message with a right version and length. Its parameters are checked as they are read.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    /// The class and type.
    pub kind: Kind,
    /// The encoded parameters.
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    /// Reads one SCTP user message.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Malformed> {
        let (&[version, _, class, kind, a, b, c, d], body) =
            bytes.split_first_chunk().ok_or(Malformed::M3uaLength)?;
        if version != VERSION {
            return Err(Malformed::M3uaVersion);
        }
        // The length may leave out the last parameter's padding (RFC 4666 3.1.4).
        if padded(u32::from_be_bytes([a, b, c, d]) as usize) != padded(bytes.len()) {
            return Err(Malformed::M3uaLength);
        }
        Ok(Self { kind: Kind(u16::from_be_bytes([class, kind])), body })
    }

    /// The parameters.
    #[inline]
    pub fn parameters(&self) -> Tlvs<'a> {
        Tlvs::new(self.body)
    }

    /// A parameter that holds one 32-bit number, if it is there.
    pub fn number(&self, tag: Tag) -> Result<Option<u32>, Malformed> {
        self.parameters().get(tag.0).map(number).transpose()
    }

    /// A mandatory parameter that holds one 32-bit number.
    pub fn required_number(&self, tag: Tag) -> Result<u32, Malformed> {
        self.number(tag)?.ok_or(Malformed::M3uaMissing)
    }

    /// The routing contexts that the message names; none if it has no such parameter.
    pub fn contexts(
        &self,
    ) -> Result<impl ExactSizeIterator<Item = RoutingContext> + Clone + use<'a>, Malformed> {
        let words = self.words(Tag::ROUTING_CONTEXT)?.unwrap_or_default();
        Ok(words.iter().map(|word| RoutingContext(u32::from_be_bytes(*word))))
    }

    /// The destinations that a network management message is about.
    pub fn affected(&self) -> Result<impl Iterator<Item = Affected> + Clone + use<'a>, Malformed> {
        let words = self.words(Tag::AFFECTED_POINT_CODE)?.ok_or(Malformed::M3uaMissing)?;
        Ok(words.iter().map(|&[mask, a, b, c]| Affected {
            mask,
            point_code: PointCode(u32::from_be_bytes([0, a, b, c])),
        }))
    }

    /// The cause, in the high half, and the user part of a DUPU.
    pub fn user_cause(&self) -> Result<(Unavailability, ServiceIndicator), Malformed> {
        let [high, low, _, user] = self.required_number(Tag::USER_CAUSE)?.to_be_bytes();
        Ok((Unavailability(u16::from_be_bytes([high, low])), ServiceIndicator(user)))
    }

    fn words(&self, tag: Tag) -> Result<Option<&'a [[u8; 4]]>, Malformed> {
        match self.parameters().get(tag.0).map(<[u8]>::as_chunks) {
            None => Ok(None),
            Some((words @ [_, ..], [])) => Ok(Some(words)),
            Some(_) => Err(Malformed::M3uaParameter),
        }
    }
}

#[inline]
pub(super) fn number(value: &[u8]) -> Result<u32, Malformed> {
    value.try_into().map(u32::from_be_bytes).map_err(|_| Malformed::M3uaParameter)
}

/// A point code, or a range of them (RFC 4666 3.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Affected {
    /// How many of the lowest bits are wild.
    pub mask: u8,
    /// The point code.
    pub point_code: PointCode,
}

impl Affected {
    /// Whether the range holds `point_code`.
    pub fn covers(self, point_code: PointCode) -> bool {
        (self.point_code.0 ^ point_code.0).checked_shr(self.mask.into()).unwrap_or(0) == 0
    }

    /// The value of its parameter.
    pub fn encode(self) -> u32 {
        u32::from(self.mask) << 24 | self.point_code.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cause_of_a_dupu_comes_before_its_user() {
        let bytes = hex::decode("010002050000001800120008000000020204000800010005").unwrap();
        let dupu = Message::parse(&bytes).unwrap();
        assert_eq!(dupu.kind, Kind::DUPU);
        assert_eq!(dupu.user_cause(), Ok((Unavailability::UNEQUIPPED, ServiceIndicator::ISUP)));
    }

    #[test]
    fn a_mask_makes_the_lowest_bits_wild() {
        let range = Affected { mask: 3, point_code: PointCode(2000) };
        assert!(range.covers(PointCode(2007)));
        assert!(!range.covers(PointCode(2008)));
        assert!(Affected { mask: 255, ..range }.covers(PointCode(1)));
    }
}
