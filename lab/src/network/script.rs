//! Short ways to write and read the messages of a scripted test. They panic on what is not one.

use std::fmt;

use trunkline_codec::isup::{
    Category, Cause, Cic, Code, DigitString, Draft, Group, Location, Message, MessageType,
    NatureOfAddress, Number,
};

/// A message of a type, with these parameters in hexadecimal.
pub fn message(kind: MessageType, parameters: &[(Code, &str)]) -> Draft {
    let mut draft = Draft::new(kind);
    for &(code, value) in parameters {
        draft.set(code, &hex::decode(value).expect("hexadecimal")).expect("the parameter fits");
    }
    draft
}

/// A message given in hexadecimal from its type onward.
pub fn from_hex(text: &str) -> Draft {
    let bytes = hex::decode(text).expect("hexadecimal");
    Draft::copy_of(&Message::parse(&bytes).expect("a well-formed message"))
        .expect("a short message")
}

/// An ordinary speech call to a whole international number: ST follows these digits.
pub fn iam(called: &str) -> Draft {
    let digits: DigitString = format!("{called}F").parse().expect("digits");
    let called = digits.encode(&[NatureOfAddress::INTERNATIONAL.0, Number::E164]);
    let parameters: [(Code, &[u8]); _] = [
        (Code::FORWARD_CALL_INDICATORS, &[0x21, 0x01]),
        (Code::CALLING_CATEGORY, &[Category::ORDINARY.0]),
        (Code::CALLED_NUMBER, &called),
    ];
    Draft::with(MessageType::IAM, &parameters).expect("the number fits")
}

/// A release by the user.
pub fn rel(cause: Cause) -> Draft {
    Draft::release(cause, Location::USER)
}

/// A message that a scripted neighbour received.
#[derive(Clone, PartialEq, Eq)]
pub struct Arrived {
    /// Its circuit.
    pub cic: u32,
    bytes: Vec<u8>,
}

impl Arrived {
    pub(super) fn new(cic: Cic, bytes: &[u8]) -> Self {
        let arrived = Self { cic: cic.0, bytes: bytes.to_vec() };
        assert_eq!(arrived.message().bytes(), bytes, "the node sent octets after the end");
        arrived
    }

    /// The message.
    pub fn message(&self) -> Message<'_> {
        Message::parse(&self.bytes).unwrap_or_else(|reason| panic!("{}: {reason}", self.hex()))
    }

    /// Its type.
    pub fn kind(&self) -> MessageType {
        self.message().kind()
    }

    /// The message in hexadecimal, from its type onward.
    pub fn hex(&self) -> String {
        hex::encode(&self.bytes)
    }

    /// A parameter in hexadecimal.
    pub fn get(&self, code: Code) -> Option<String> {
        self.message().get(code).map(hex::encode)
    }

    /// The called number.
    pub fn called(&self) -> String {
        self.message().called().expect("a called number").digits.to_string()
    }

    /// The cause.
    pub fn cause(&self) -> Cause {
        self.message().cause().expect("a cause")
    }

    /// The circuits of a maintenance message.
    pub fn group(&self) -> Group {
        Group::parse(Cic(self.cic), &self.message()).expect("an allowed range")
    }
}

impl fmt::Debug for Arrived {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} on {} ({})", self.kind(), self.cic, self.hex())
    }
}
