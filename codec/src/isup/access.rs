//! The Q.931 information elements inside access transport (Q.763 3.3).

use crate::codes::codes;

/// An element with this bit set is one octet long.
const SINGLE_OCTET: u8 = 0x80;

codes! {
    /// The identifier of an information element.
    pub struct ElementId(u8) {
        BEARER_CAPABILITY = 0x04, "bearer capability";
        CAUSE = 0x08, "cause";
        FACILITY = 0x1c, "facility";
        PROGRESS = 0x1e, "progress indicator";
        NOTIFICATION = 0x27, "notification indicator";
        DISPLAY = 0x28, "display";
        CONNECTED_SUBADDRESS = 0x4d, "connected subaddress";
        CALLING_SUBADDRESS = 0x6d, "calling party subaddress";
        CALLED_SUBADDRESS = 0x71, "called party subaddress";
        LOW_LAYER = 0x7c, "low layer compatibility";
        HIGH_LAYER = 0x7d, "high layer compatibility";
        SENDING_COMPLETE = 0xa1, "sending complete";
    }
}

/// The elements of access transport, each whole. One that is cut short takes what is left.
pub fn elements(mut content: &[u8]) -> impl Iterator<Item = (ElementId, &[u8])> {
    std::iter::from_fn(move || {
        let &id = content.first()?;
        let len =
            if id & SINGLE_OCTET != 0 { 1 } else { 2 + usize::from(*content.get(1).unwrap_or(&0)) };
        let element;
        (element, content) = content.split_at(len.min(content.len()));
        Some((ElementId(id), element))
    })
}
