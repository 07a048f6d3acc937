//! The DATA message (RFC 4666 3.3.1).

use super::message::{HEADER_LEN, header, number};
use super::{Kind, Message, NetworkAppearance, RoutingContext, Tag};
use crate::mtp::{Label, NetworkIndicator, PointCode, ServiceIndicator, Sls};
use crate::{Malformed, Tlv, Tlvs, padded};

const NUMBER_PARAMETER_LEN: usize = 8;
/// The parameter header and the label before the user part's message.
const PROTOCOL_DATA_HEADER_LEN: usize = 16;

/// What a DATA message says about the user part's message that it carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Data {
    /// The network appearance.
    pub appearance: Option<NetworkAppearance>,
    /// The routing context.
    pub context: Option<RoutingContext>,
    /// The routing label.
    pub label: Label,
}

impl Data {
    /// Reads a DATA message into its fields and the user part's message.
    #[inline]
    pub fn parse<'a>(message: Message<'a>) -> Result<(Self, &'a [u8]), Malformed> {
        let (mut appearance, mut context, mut protocol_data) = (None, None, None);
        let mut body = message.body;
        // Nearly every message is a routing context and the data, which needs no loop.
        if let Some((&[0, 6, 0, 8, a, b, c, d, 2, 0x10, high, low], rest)) =
            body.split_first_chunk()
            && let Some(len) =
                usize::from(u16::from_be_bytes([high, low])).checked_sub(Tlv::HEADER_LEN)
            && padded(len) == rest.len()
        {
            context = Some(RoutingContext(u32::from_be_bytes([a, b, c, d])));
            (protocol_data, body) = (rest.get(..len), &[]);
        }
        let mut parameters = Tlvs::new(body);
        for parameter in parameters.by_ref() {
            match Tag(parameter.tag) {
                Tag::PROTOCOL_DATA => protocol_data = Some(parameter.value),
                Tag::ROUTING_CONTEXT => context = Some(RoutingContext(number(parameter.value)?)),
                Tag::NETWORK_APPEARANCE => {
                    appearance = Some(NetworkAppearance(number(parameter.value)?));
                }
                _ => {}
            }
        }
        if !parameters.is_empty() {
            return Err(Malformed::M3uaParameter);
        }
        let (&[a, b, c, d, e, f, g, h, service, network, _priority, sls], user) = protocol_data
            .ok_or(Malformed::M3uaMissing)?
            .split_first_chunk()
            .ok_or(Malformed::M3uaParameter)?;
        let label = Label {
            opc: PointCode(u32::from_be_bytes([a, b, c, d])),
            dpc: PointCode(u32::from_be_bytes([e, f, g, h])),
            service: ServiceIndicator(service),
            network: NetworkIndicator(network),
            sls: Sls(sls),
        };
        Ok((Self { appearance, context, label }, user))
    }

    /// The length of the whole message around `user_len` octets, with padding.
    #[inline]
    pub fn encoded_len(&self, user_len: usize) -> usize {
        let numbers = usize::from(self.appearance.is_some()) + usize::from(self.context.is_some());
        HEADER_LEN + numbers * NUMBER_PARAMETER_LEN + PROTOCOL_DATA_HEADER_LEN + padded(user_len)
    }

    /// Writes all but the user part's message, and returns the place for that.
    /// `out` has exactly [`Data::encoded_len`] octets.
    #[inline(always)]
    pub fn write<'a>(&self, user_len: usize, out: &'a mut [u8]) -> &'a mut [u8] {
        let len = out.len();
        out[len - 4..].fill(0);
        let mut rest = put(out, header(Kind::DATA, len));
        if let Some(NetworkAppearance(appearance)) = self.appearance {
            rest = put(rest, parameter(Tag::NETWORK_APPEARANCE, NUMBER_PARAMETER_LEN, appearance));
        }
        if let Some(RoutingContext(context)) = self.context {
            rest = put(rest, parameter(Tag::ROUTING_CONTEXT, NUMBER_PARAMETER_LEN, context));
        }
        let Label { opc, dpc, service, network, sls } = self.label;
        rest = put(rest, parameter(Tag::PROTOCOL_DATA, PROTOCOL_DATA_HEADER_LEN + user_len, opc.0));
        let [a, b, c, d] = dpc.0.to_be_bytes();
        &mut put(rest, [a, b, c, d, service.0, network.0, 0, sls.0])[..user_len]
    }
}

/// Recognises and writes the messages that say what one did, but for their link selection, in
/// whole words. It takes the usual layout only: a routing context and then the protocol data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeaderTemplate([u64; 3]);

impl HeaderTemplate {
    const LEN: usize = HEADER_LEN + NUMBER_PARAMETER_LEN + PROTOCOL_DATA_HEADER_LEN;

    /// No message is like this.
    pub const NONE: Self = Self([u64::MAX; 3]);

    /// What tells most pairs of point codes apart.
    #[inline]
    pub fn digest(label: &Label) -> u8 {
        (label.opc.0 ^ label.dpc.0) as u8
    }

    /// The [`HeaderTemplate::digest`] and the link selection, from where the usual layout has them.
    #[inline(always)]
    pub fn peek(message: &[u8]) -> Option<(u8, Sls)> {
        let head = message.first_chunk::<{ Self::LEN }>()?;
        Some((head[Self::LEN - 9] ^ head[Self::LEN - 5], Sls(head[Self::LEN - 1])))
    }

    /// That of a message with the usual layout.
    #[inline]
    pub fn of(data: &Data) -> Option<Self> {
        let RoutingContext(context) = data.context.filter(|_| data.appearance.is_none())?;
        let Label { opc, dpc, service, network, .. } = data.label;
        let [a, b, c, d] = dpc.0.to_be_bytes();
        let words = [
            parameter(Tag::ROUTING_CONTEXT, NUMBER_PARAMETER_LEN, context),
            parameter(Tag::PROTOCOL_DATA, 0, opc.0),
            [a, b, c, d, service.0, network.0, 0, 0],
        ];
        Some(Self(words.map(u64::from_be_bytes)))
    }

    /// As [`Data::encoded_len`].
    #[inline(always)]
    pub fn encoded_len(user_len: usize) -> usize {
        Self::LEN + padded(user_len)
    }

    /// As [`Data::write`].
    #[inline(always)]
    pub fn write<'a>(&self, sls: Sls, user_len: usize, out: &'a mut [u8]) -> &'a mut [u8] {
        let (len, [context, origin, rest]) = (out.len(), self.0);
        out[len - 4..].fill(0);
        let out = put(put(out, header(Kind::DATA, len)), context.to_be_bytes());
        let origin = origin | ((PROTOCOL_DATA_HEADER_LEN + user_len) as u64) << 32;
        let out = put(put(out, origin.to_be_bytes()), (rest | u64::from(sls.0)).to_be_bytes());
        &mut out[..user_len]
    }

    /// The user part's message, if `message` is well formed and alike.
    #[inline(always)]
    pub fn user_part<'a>(&self, message: &'a [u8]) -> Option<&'a [u8]> {
        const LENGTH: u64 = 0xffff << 32;
        const PRIORITY_AND_SLS: u64 = 0xffff;
        let (head, rest) = message.split_first_chunk::<{ Self::LEN }>()?;
        let word = |place: usize| u64::from_be_bytes(head.as_chunks().0[place]);
        let len = ((word(2) & LENGTH) >> 32) as usize;
        let len = len.wrapping_sub(PROTOCOL_DATA_HEADER_LEN);
        let is_alike = word(0) == u64::from_be_bytes(header(Kind::DATA, message.len()))
            && word(1) == self.0[0]
            && word(2) & !LENGTH == self.0[1]
            && word(3) & !PRIORITY_AND_SLS == self.0[2];
        // The padding is less than four octets, and makes whole words.
        if !is_alike || rest.len() % 4 != 0 || rest.len().wrapping_sub(len) >= 4 {
            return None;
        }
        rest.get(..len)
    }
}

/// A parameter's header and the first number of its value.
#[inline]
fn parameter(tag: Tag, len: usize, first: u32) -> [u8; 8] {
    (u64::from(tag.0) << 48 | (len as u64) << 32 | u64::from(first)).to_be_bytes()
}

#[inline]
fn put(out: &mut [u8], octets: [u8; 8]) -> &mut [u8] {
    let (head, rest) = out.split_at_mut(8);
    head.copy_from_slice(&octets);
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_is_padded_and_read_back() {
        let data = Data {
            appearance: None,
            context: Some(RoutingContext(10)),
            label: Label {
                opc: PointCode(1),
                dpc: PointCode(2),
                service: ServiceIndicator::ISUP,
                network: NetworkIndicator::NATIONAL,
                sls: Sls(7),
            },
        };
        let mut bytes = vec![0xff; data.encoded_len(3)];
        data.write(3, &mut bytes).copy_from_slice(&[1, 0, 0x12]);
        assert_eq!(
            hex::encode(&bytes),
            "0100010100000024000600080000000a0210001300000001000000020502000701001200"
        );
        let read = Data::parse(Message::parse(&bytes).unwrap());
        assert_eq!(read, Ok((data, &[1, 0, 0x12][..])));

        assert_eq!(HeaderTemplate::peek(&bytes), Some((3, Sls(7))));
        assert_eq!(HeaderTemplate::digest(&data.label), 3);
        // With any octet changed to any value, what is still alike is what parsing gives.
        let (template, mut alike) = (HeaderTemplate::of(&data).unwrap(), 0);
        let mut written = vec![0xff; HeaderTemplate::encoded_len(3)];
        template.write(Sls(7), 3, &mut written).copy_from_slice(&[1, 0, 0x12]);
        assert_eq!(written, bytes);
        for (place, value) in (0..bytes.len()).flat_map(|p| (0..=255).map(move |v| (p, v))) {
            let mut changed = bytes.clone();
            changed[place] = value;
            let Some(user) = template.user_part(&changed) else { continue };
            let message = Message::parse(&changed).unwrap();
            let (mut read, parsed) = Data::parse(message).unwrap();
            read.label.sls = data.label.sls;
            assert_eq!((message.kind, read, parsed), (Kind::DATA, data, user));
            alike += usize::from(changed != bytes);
        }
        // The priority, the link selection, the user's octets, and three other lengths that pad alike.
        assert_eq!(alike, 6 * 255 + 3);
    }
}
