//! The service information octet and the ITU routing label (Q.704 2.2, 14.2).

use trunkline_codec::mtp::{Label, NetworkIndicator, PointCode, ServiceIndicator, Sls};

use super::Stop;
use crate::decode::parts::ansi;

pub(in crate::decode) fn open(message: &[u8]) -> Result<(Label, &[u8]), Stop<'_>> {
    let (&[information, a, b, c, d], user) =
        message.split_first_chunk().ok_or(Stop::short("MTP3", message))?;
    let routing = u32::from_le_bytes([a, b, c, d]);
    let label = Label {
        dpc: PointCode(routing & PointCode::MAX.0),
        opc: PointCode(routing >> 14 & PointCode::MAX.0),
        sls: Sls((routing >> 28) as u8),
        service: ServiceIndicator(information & 0x0f),
        network: NetworkIndicator(information >> 6),
    };
    if label.service == ServiceIndicator::ISUP && ansi::has_its_label(user) {
        return Err(ansi::NOT_DECODED);
    }
    Ok((label, user))
}
