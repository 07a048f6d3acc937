//! The Internet checksum (RFC 1071).

/// The checksum of `parts` laid end to end. Every part but the last has an even length.
/// Over bytes that include their own correct checksum, the result is zero.
#[inline(always)]
pub(super) fn checksum(parts: &[&[u8]]) -> [u8; 2] {
    let mut sum = 0u64;
    for part in parts {
        let (words, rest) = part.as_chunks::<4>();
        let mut last = [0; 4];
        last[..rest.len()].copy_from_slice(rest);
        for word in words.iter().chain([&last]) {
            sum += u64::from(u32::from_ne_bytes(*word));
        }
    }
    while sum > 0xffff {
        sum = (sum & 0xffff) + (sum >> 16);
    }
    (!(sum as u16)).to_ne_bytes()
}
