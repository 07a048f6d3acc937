//! The tag, length and value layout that SCTP chunks, SCTP parameters and M3UA parameters share:
//! the length counts the four-octet header and not the padding to a multiple of four.

const HEADER: usize = 4;

/// `len` rounded up to a multiple of four.
#[inline]
pub const fn padded(len: usize) -> usize {
    (len + 3) & !3
}

/// One tagged value.
#[derive(Clone, Copy, Debug)]
pub struct Tlv<'a> {
    /// The first two octets.
    pub tag: u16,
    /// What follows the header, without padding.
    pub value: &'a [u8],
}

impl Tlv<'_> {
    /// The octets before the value.
    pub const HEADER_LEN: usize = HEADER;

    /// The tag and the length as they were on the wire.
    pub fn header(&self) -> [u8; HEADER] {
        (u32::from(self.tag) << 16 | (HEADER + self.value.len()) as u32).to_be_bytes()
    }
}

/// A run of tagged values. Iteration ends at the first one whose length is wrong.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tlvs<'a>(&'a [u8]);

impl<'a> Tlvs<'a> {
    /// Reads `bytes` as a run of tagged values.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Whether everything has been read. False after iteration means that a length was wrong.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether every length fits.
    #[inline]
    pub fn is_well_formed(mut self) -> bool {
        while self.next().is_some() {}
        self.is_empty()
    }

    /// The first value with this tag.
    pub fn get(mut self, tag: u16) -> Option<&'a [u8]> {
        self.find(|tlv| tlv.tag == tag).map(|tlv| tlv.value)
    }
}

impl<'a> Iterator for Tlvs<'a> {
    type Item = Tlv<'a>;

    #[inline]
    fn next(&mut self) -> Option<Tlv<'a>> {
        let &[tag_high, tag_low, len_high, len_low] = self.0.first_chunk()?;
        let len = usize::from(u16::from_be_bytes([len_high, len_low]));
        let value = self.0.get(HEADER..len)?;
        // The last value may come without its padding.
        self.0 = self.0.get(padded(len)..).unwrap_or_default();
        Some(Tlv { tag: u16::from_be_bytes([tag_high, tag_low]), value })
    }
}

/// Writes tagged values into a buffer. A value that does not fit is left out whole.
#[derive(Debug)]
pub struct TlvWriter<'a> {
    buffer: &'a mut [u8],
    /// Where the last value ends, before its padding.
    end: usize,
}

impl<'a> TlvWriter<'a> {
    /// Writes from the start of `buffer`.
    #[inline]
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, end: 0 }
    }

    /// The octets written, with padding.
    #[inline]
    pub fn len(&self) -> usize {
        padded(self.end)
    }

    /// Whether nothing has been written.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.end == 0
    }

    /// The octets that can still be written, headers and padding included.
    #[inline]
    pub fn room(&self) -> usize {
        (self.buffer.len() & !3) - self.len()
    }

    /// Writes a value made of `parts`. Returns whether it fitted.
    #[inline]
    pub fn put(&mut self, tag: u16, parts: &[&[u8]]) -> bool {
        self.nest(tag, parts, |_| {})
    }

    /// Writes a 32-bit value if there is one.
    pub fn put_u32(&mut self, tag: u16, value: Option<u32>) {
        if let Some(value) = value {
            self.put(tag, &[&value.to_be_bytes()]);
        }
    }

    /// Writes a value made of `parts` followed by whatever tagged values `inner` writes.
    #[inline]
    pub fn nest(&mut self, tag: u16, parts: &[&[u8]], inner: impl FnOnce(&mut TlvWriter)) -> bool {
        let fixed = HEADER + parts.iter().map(|part| part.len()).sum::<usize>();
        if fixed > self.room() {
            return false;
        }
        let start = self.len();
        let out = &mut self.buffer[start..];
        let mut len = HEADER;
        for part in parts {
            out[len..][..part.len()].copy_from_slice(part);
            len += part.len();
        }
        out[len..padded(len)].fill(0);
        let mut nested = TlvWriter::new(&mut out[padded(len)..]);
        inner(&mut nested);
        if !nested.is_empty() {
            len = padded(len) + nested.end;
        }
        out[..2].copy_from_slice(&tag.to_be_bytes());
        out[2..HEADER].copy_from_slice(&(len as u16).to_be_bytes());
        self.end = start + len;
        true
    }

    /// Appends values that are already encoded and padded. Returns whether they fitted.
    #[inline]
    pub fn put_encoded(&mut self, encoded: &[u8]) -> bool {
        let start = self.len();
        let fits = encoded.len() <= self.room();
        if fits {
            self.buffer[start..][..encoded.len()].copy_from_slice(encoded);
            self.end = start + encoded.len();
        }
        fits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outer_length_counts_inner_padding_but_not_the_last() {
        let mut buffer = [0xff; 32];
        let mut writer = TlvWriter::new(&mut buffer);
        writer.nest(1, &[], |inner| {
            inner.put(2, &[&[0xaa]]);
            inner.put(3, &[&[0xbb]]);
        });
        assert_eq!(writer.len(), 20);
        assert_eq!(hex::encode(&buffer[..20]), "0001001100020005aa00000000030005bb000000");
    }

    #[test]
    fn a_value_that_does_not_fit_is_left_out() {
        let mut buffer = [0; 10];
        let mut writer = TlvWriter::new(&mut buffer);
        assert!(!writer.put(1, &[&[0; 5]]));
        assert!(writer.is_empty());
    }

    #[test]
    fn a_length_below_the_header_ends_the_run() {
        assert!(!Tlvs::new(&[0, 1, 0, 0]).is_well_formed());
        assert!(Tlvs::new(&[0, 1, 0, 5, 9]).is_well_formed());
    }
}
