//! The circuit identification code (Q.763 1.2).

use std::fmt;

use crate::Malformed;
use crate::mtp::Sls;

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

    /// The two octets that start an ISUP message.
    #[inline]
    pub fn encode(self) -> [u8; 2] {
        (self.0 as u16).to_le_bytes()
    }
}

impl fmt::Display for Cic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Splits an ISUP message into its code, without the spare bits, and the rest.
#[inline]
pub fn split_cic(bytes: &[u8]) -> Result<(Cic, &[u8]), Malformed> {
    let (&code, rest) = bytes.split_first_chunk().ok_or(Malformed::IsupShort)?;
    Ok((Cic(u32::from(u16::from_le_bytes(code)) & Cic::MAX_ISUP.0), rest))
}
