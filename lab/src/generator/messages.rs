//! The messages of a test call, and the check of what arrives against them.

use arrayvec::ArrayVec;
use trunkline_codec::bisup::{Profile, neutral};
use trunkline_codec::isup::{
    Category, Code, DigitString, Digits, Draft, Medium, Message, MessageType, NatureOfAddress,
    Number,
};
use trunkline_control::config::CallKind;
use trunkline_exchange::{CallingRules, ExchangeConfig};

use super::broadband;

pub(super) const MAX_PREFIX: usize = 20;
/// A call's name is this many digits at the end of both of its numbers.
const NAME_DIGITS: usize = 8;
/// How many names there are.
pub(super) const NAMES: u32 = 10u32.pow(NAME_DIGITS as u32);
/// Random digits fill the called number up to this length before the name.
const STEM_DIGITS: usize = 6;
const CALLING_STEM: [u8; 4] = [3, 4, 9, 1];

/// An international call, with ISUP all the way, from an ISDN access.
const FORWARD_INDICATORS: [u8; 2] = [0x21, 0x01];
/// Presentation allowed, and provided by the network.
const CALLING_INDICATORS: u8 = Number::E164 | 0x03;
/// Speech at 64 kbit/s in A-law.
const USER_SERVICE: [u8; 3] = [0x80, 0x90, 0xa3];
/// The high layer compatibility of telephony.
const ACCESS_TRANSPORT: [u8; 4] = [0x7d, 0x02, 0x91, 0x81];

/// Charge, subscriber free, ordinary subscriber; ISUP all the way, to an ISDN access.
pub(super) const ACM: &[u8] = &[MessageType::ACM.0, 0x16, 0x14, 0];
pub(super) const ANM: &[u8] = &[MessageType::ANM.0, 0];
/// Normal clearing by the user.
pub(super) const REL: &[u8] = &[MessageType::REL.0, 2, 0, 2, 0x80, 0x90];

pub(super) type Iam = ArrayVec<u8, 188>;

/// The IAM for one prefix, with the places of the digits that change.
pub(super) struct Template {
    iam: Iam,
    /// Where the random digits and the two names start.
    random: usize,
    called_name: usize,
    calling_name: usize,
}

impl Template {
    pub(super) fn new(profile: &Profile, prefix: &DigitString, kind: CallKind) -> Self {
        // The name starts on an octet, so that it can be written two digits at a time.
        let prefix = prefix.signals();
        let stem = prefix.len().next_multiple_of(2).max(STEM_DIGITS);
        let number = |digits: &[u8], len, end: &[u8], indicators| {
            let padded = digits.iter().copied().chain(std::iter::repeat(0)).take(len + NAME_DIGITS);
            let string = DigitString::collect(padded.chain(end.iter().copied()))
                .expect("the prefix is short");
            string.encode(&[NatureOfAddress::INTERNATIONAL.0, indicators])
        };
        let called = number(prefix, stem, &[Digits::ST], Number::E164);
        let calling = number(&CALLING_STEM, CALLING_STEM.len(), &[], CALLING_INDICATORS);
        let parameters: [(Code, &[u8]); _] = [
            (Code::FORWARD_CALL_INDICATORS, &FORWARD_INDICATORS),
            (Code::CALLING_CATEGORY, &[Category::ORDINARY.0]),
            (Code::MEDIUM_REQUIREMENT, &[Medium::SPEECH.0]),
            (Code::CALLED_NUMBER, &called),
            (Code::CALLING_NUMBER, &calling),
            (Code::USER_SERVICE, &USER_SERVICE),
            (Code::ACCESS_TRANSPORT, &ACCESS_TRANSPORT),
        ];
        let draft = broadband::iam(profile, kind, [&called, &calling]).unwrap_or_else(|| {
            Draft::with(MessageType::IAM, &parameters).expect("the parameters are short")
        });
        let bytes = draft.message().bytes();
        let digits_of = |value: &[u8]| {
            2 + bytes
                .windows(value.len())
                .position(|window| window == value)
                .expect("it was put there")
        };
        Self {
            iam: bytes.try_into().expect("the prefix is short"),
            random: digits_of(&called) + prefix.len().div_ceil(2),
            called_name: digits_of(&called) + stem / 2,
            calling_name: digits_of(&calling) + CALLING_STEM.len() / 2,
        }
    }

    #[inline]
    pub(super) fn write(&self, name: u32, random: &mut fastrand::Rng, out: &mut Iam) {
        let pair = |number: u32| ((number % 10) << 4 | (number / 10 % 10)) as u8;
        out.clear();
        out.try_extend_from_slice(&self.iam).expect("both have one size");
        out[self.random..self.called_name].fill_with(|| pair(random.u32(..100)));
        let name = [1_000_000, 10_000, 100, 1].map(|unit| pair(name / unit % 100));
        out[self.called_name..][..name.len()].copy_from_slice(&name);
        out[self.calling_name..][..name.len()].copy_from_slice(&name);
    }
}

/// The name at the end of a number.
#[inline]
pub(super) fn name_in(number: Option<Number>) -> Option<u32> {
    let digits = number?.digits.without_st();
    let name = digits.iter().skip(digits.len().checked_sub(NAME_DIGITS)?);
    Some(name.fold(0, |name, digit| name * 10 + u32::from(digit)))
}

/// Whether an IAM is the one that was sent, but for what a transit exchange may change: the
/// indicators of the connection, the delay, and the form and first digits of the numbers. A node
/// whose file screens calling numbers may replace or remove those.
#[inline]
pub(super) fn is_faithful(exchange: &ExchangeConfig, sent: &[u8], arrived: &Message) -> bool {
    let profile = &exchange.settings.broadband.profile;
    let is_screened =
        || exchange.policy().trunks.iter().any(|trunk| trunk.calling != CallingRules::default());
    let is_kept = |sent: Message| {
        sent.parameters().all(|parameter| match parameter.code {
            Code::NATURE_OF_CONNECTION | Code::FORWARD_CALL_INDICATORS | Code::CALLED_NUMBER => {
                true
            }
            Code::PROPAGATION_DELAY => true,
            code if neutral::PRIVATE.contains(code) => {
                broadband::is_faithful(profile, &sent, arrived)
            }
            Code::CALLING_NUMBER => {
                name_in(arrived.calling()) == name_in(sent.calling()) || is_screened()
            }
            code => arrived.get(code) == Some(parameter.value),
        })
    };
    sent == arrived.bytes() || Message::parse(sent).is_ok_and(is_kept)
}
