//! The circuit identification code (Q.763 1.2).

use std::fmt;

use crate::Malformed;
use crate::mtp::{ServiceIndicator, Sls};

/// Names a circuit between two exchanges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cic(pub u32);

impl Cic {
    /// The highest code of ISUP, which has 12 bits.
    pub const MAX_ISUP: Self = Self(0x0fff);

    /// The code `offset` circuits further on.
    #[inline]
    pub fn plus(self, offset: u8) -> Self {
        Self(self.0.wrapping_add(offset.into()))
    }

    /// The link selection of this circuit's messages: its four lowest bits (Q.767 C.1.1).
    #[inline]
    pub fn sls(self) -> Sls {
        Sls((self.0 % Sls::VALUES as u32) as u8)
    }

    /// How many octets it has in the messages of a user part: four in BICC, two in ISUP, and none
    /// in B-ISUP.
    #[inline]
    pub fn len_in(service: ServiceIndicator) -> usize {
        match service {
            ServiceIndicator::BICC => 4,
            ServiceIndicator::BISUP => 0,
            _ => 2,
        }
    }

    /// Writes it and a message to `out`, which is as long as the two are in their user part.
    #[inline]
    pub fn write(self, message: &[u8], out: &mut [u8]) {
        let (code, rest) = out.split_at_mut(out.len() - message.len());
        match code {
            [_, _] => code.copy_from_slice(&(self.0 as u16).to_le_bytes()),
            [] => {}
            _ => code.copy_from_slice(&self.0.to_le_bytes()),
        }
        rest.copy_from_slice(message);
    }
}

impl fmt::Display for Cic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Splits a message of ISUP or BICC into its code, without any spare bits, and the rest.
/// One of B-ISUP has no code, and reads as zero.
#[inline]
pub fn split_cic(service: ServiceIndicator, bytes: &[u8]) -> Result<(Cic, &[u8]), Malformed> {
    match (service, bytes) {
        (ServiceIndicator::BICC, &[a, b, c, d, ref rest @ ..]) => {
            Ok((Cic(u32::from_le_bytes([a, b, c, d])), rest))
        }
        (ServiceIndicator::ISUP, &[a, b, ref rest @ ..]) => {
            Ok((Cic(u32::from_le_bytes([a, b, 0, 0]) & Cic::MAX_ISUP.0), rest))
        }
        (ServiceIndicator::BISUP, _) => Ok((Cic(0), bytes)),
        _ => Err(Malformed::IsupShort),
    }
}
