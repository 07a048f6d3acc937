//! What the message transfer part says about a message: who sent it, to whom, and for which user.

use std::fmt;
use std::str::FromStr;

use crate::codes::codes;

/// A signalling point code. ITU codes have 14 bits; M3UA's field is wider.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointCode(pub u32);

impl PointCode {
    /// The highest ITU point code (Q.704 2.2).
    pub const MAX: Self = Self(0x3fff);
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Text that is not a point code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadPointCode;

impl FromStr for PointCode {
    type Err = BadPointCode;

    /// Reads a number, or zone, area and point in the 3-8-3 form: `0-125-0` or `0.125.0`.
    fn from_str(text: &str) -> Result<Self, BadPointCode> {
        let fields: Result<Vec<u32>, _> =
            text.split(['-', '.']).map(|field| field.trim().parse()).collect();
        match fields.as_deref() {
            Ok(&[code]) if code <= Self::MAX.0 => Ok(Self(code)),
            Ok(&[zone @ 0..8, area @ 0..256, point @ 0..8]) => {
                Ok(Self(zone << 11 | area << 3 | point))
            }
            _ => Err(BadPointCode),
        }
    }
}

codes! {
    /// Which signalling network a point code belongs to (Q.704 14.2.2).
    pub struct NetworkIndicator(u8) {
        INTERNATIONAL = 0, "international";
        INTERNATIONAL_SPARE = 1, "international-spare";
        NATIONAL = 2, "national";
        NATIONAL_SPARE = 3, "national-spare";
    }
}

codes! {
    /// The user part that a message is for (RFC 4666 3.4.5).
    pub struct ServiceIndicator(u8) {
        MANAGEMENT = 0, "network management";
        TESTING = 1, "network testing";
        SCCP = 3, "SCCP";
        TUP = 4, "TUP";
        ISUP = 5, "ISUP";
        BISUP = 9, "B-ISUP";
        BICC = 13, "BICC";
    }
}

/// Signalling link selection: messages with one value stay in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sls(pub u8);

impl Sls {
    /// How many values an ITU routing label can hold.
    pub const VALUES: usize = 16;

    /// The value as an index below [`Sls::VALUES`].
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0) % Self::VALUES
    }
}

/// The routing label with the service information.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// The sender.
    pub opc: PointCode,
    /// The receiver.
    pub dpc: PointCode,
    /// The user part.
    pub service: ServiceIndicator,
    /// The network of both point codes.
    pub network: NetworkIndicator,
    /// The link selection.
    pub sls: Sls,
}

impl Label {
    /// The service information octet and the routing label, as MTP3 carries them (Q.704 2.2, 14.2).
    pub fn to_mtp3(&self) -> [u8; 5] {
        let [dpc, opc] = [self.dpc, self.opc].map(|code| code.0 & 0x3fff);
        let [a, b, c, d] = (dpc | opc << 14 | u32::from(self.sls.0 & 0x0f) << 28).to_le_bytes();
        [self.network.0 << 6 | self.service.0 & 0x0f, a, b, c, d]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn point_codes_are_read_in_both_forms() {
        assert_eq!("0-125-0".parse(), Ok(PointCode(1000)));
        assert_eq!("7.255.7".parse(), Ok(PointCode::MAX));
        assert_eq!("1000".parse(), Ok(PointCode(1000)));
        for bad in ["8-0-0", "0-256-0", "16384", "1-2", "", "-1"] {
            assert_eq!(bad.parse::<PointCode>(), Err(BadPointCode), "{bad}");
        }
    }
}
