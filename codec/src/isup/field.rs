//! The typed fields that call control reads and changes (Q.763 3).

use std::marker::PhantomData;

use super::values::{
    CalledStatus, Category, ContinuityCheck, CugCall, Event, Medium, NatureOfAddress,
    NumberingPlan, Preference, Presentation, Screening,
};
use super::{Code, Location};

/// What some bits of one octet can hold.
pub trait FieldValue: Copy {
    /// The value of these bits.
    fn from_bits(bits: u8) -> Self;
    /// The bits of this value.
    fn bits(self) -> u8;
}

impl FieldValue for bool {
    #[inline]
    fn from_bits(bits: u8) -> Self {
        bits != 0
    }

    #[inline]
    fn bits(self) -> u8 {
        self.into()
    }
}

impl FieldValue for u8 {
    #[inline]
    fn from_bits(bits: u8) -> Self {
        bits
    }

    #[inline]
    fn bits(self) -> u8 {
        self
    }
}

macro_rules! field_values {
    ($($name:ident),*) => {$(
        impl FieldValue for $name {
            #[inline]
            fn from_bits(bits: u8) -> Self {
                Self(bits)
            }

            #[inline]
            fn bits(self) -> u8 {
                self.0
            }
        }
    )*};
}

field_values!(CalledStatus, Category, ContinuityCheck, CugCall, Event, Location, Medium);
field_values!(NatureOfAddress, NumberingPlan, Preference, Presentation, Screening);

/// Some bits of one octet of a parameter.
#[derive(Clone, Copy, Debug)]
pub struct Field<T> {
    pub(super) code: Code,
    pub(super) octet: u8,
    pub(super) mask: u8,
    value: PhantomData<T>,
}

impl<T: FieldValue> Field<T> {
    pub(super) const fn new(code: Code, octet: u8, mask: u8) -> Self {
        Self { code, octet, mask, value: PhantomData }
    }

    /// Its parameter.
    #[inline]
    pub const fn code(self) -> Code {
        self.code
    }

    /// The same field of another parameter that is laid out alike.
    #[inline]
    pub const fn of(self, code: Code) -> Self {
        Self::new(code, self.octet, self.mask)
    }

    /// Reads it from a parameter's content, if that is long enough.
    #[inline]
    pub fn read(self, content: &[u8]) -> Option<T> {
        let octet = content.get(usize::from(self.octet))?;
        Some(T::from_bits((octet & self.mask) >> self.mask.trailing_zeros()))
    }

    /// Writes it into a parameter's content, if that is long enough.
    #[inline]
    pub fn write(self, content: &mut [u8], value: T) {
        if let Some(octet) = content.get_mut(usize::from(self.octet)) {
            *octet = *octet & !self.mask | value.bits() << self.mask.trailing_zeros() & self.mask;
        }
    }
}

macro_rules! fields {
    ($($name:ident: $type:ty = $code:ident[$octet:literal] & $mask:literal, $doc:literal;)*) => {
        $(#[doc = $doc] pub const $name: Field<$type> = Field::new(Code::$code, $octet, $mask);)*
    };
}

fields! {
    SATELLITES: u8 = NATURE_OF_CONNECTION[0] & 0x03, "The satellite circuits so far, up to 2.";
    CONTINUITY_CHECK: ContinuityCheck = NATURE_OF_CONNECTION[0] & 0x0c, "Whether COT will follow.";
    OUTGOING_ECHO_CONTROL: bool = NATURE_OF_CONNECTION[0] & 0x10, "An outgoing half device is in.";

    INTERNATIONAL_CALL: bool = FORWARD_CALL_INDICATORS[0] & 0x01, "The call is from abroad.";
    FORWARD_END_TO_END_METHOD: u8 = FORWARD_CALL_INDICATORS[0] & 0x06, "End-to-end signalling.";
    FORWARD_END_TO_END_INFORMATION: bool = FORWARD_CALL_INDICATORS[0] & 0x10, "There is some.";
    PREFERENCE: Preference = FORWARD_CALL_INDICATORS[0] & 0xc0, "Whether ISUP is needed throughout.";
    FORWARD_SCCP_METHOD: u8 = FORWARD_CALL_INDICATORS[1] & 0x06, "The SCCP methods.";
    FORWARD_NATIONAL_USE: u8 = FORWARD_CALL_INDICATORS[1] & 0xf0, "Bits for national use.";

    CUG_CALL: CugCall = OPTIONAL_FORWARD_INDICATORS[0] & 0x03, "Whether it is a closed user group's.";
    FORWARD_SEGMENTED: bool = OPTIONAL_FORWARD_INDICATORS[0] & 0x04, "SGM follows.";
    CONNECTED_LINE_REQUEST: bool = OPTIONAL_FORWARD_INDICATORS[0] & 0x80, "COLP is asked for.";

    CHARGE: u8 = BACKWARD_CALL_INDICATORS[0] & 0x03, "No indication, no charge or charge.";
    CALLED_STATUS: CalledStatus = BACKWARD_CALL_INDICATORS[0] & 0x0c, "The called party's status.";
    CALLED_CATEGORY: u8 = BACKWARD_CALL_INDICATORS[0] & 0x30, "None, ordinary or payphone.";
    BACKWARD_END_TO_END_METHOD: u8 = BACKWARD_CALL_INDICATORS[0] & 0xc0, "End-to-end signalling.";
    BACKWARD_INTERWORKING: bool = BACKWARD_CALL_INDICATORS[1] & 0x01, "Another system was met.";
    BACKWARD_END_TO_END_INFORMATION: bool = BACKWARD_CALL_INDICATORS[1] & 0x02, "There is some.";
    HOLDING: bool = BACKWARD_CALL_INDICATORS[1] & 0x08, "Holding is asked for.";
    INCOMING_ECHO_CONTROL: bool = BACKWARD_CALL_INDICATORS[1] & 0x20, "An incoming half device is in.";
    BACKWARD_SCCP_METHOD: u8 = BACKWARD_CALL_INDICATORS[1] & 0xc0, "The SCCP methods.";

    IN_BAND: bool = OPTIONAL_BACKWARD_INDICATORS[0] & 0x01, "A tone or announcement is playing.";
    BACKWARD_SEGMENTED: bool = OPTIONAL_BACKWARD_INDICATORS[0] & 0x04, "SGM follows.";

    NATURE: NatureOfAddress = CALLED_NUMBER[0] & 0x7f, "The form of a number.";
    PLAN: NumberingPlan = CALLED_NUMBER[1] & 0x70, "The numbering plan of a number.";
    INCOMPLETE: bool = CALLING_NUMBER[1] & 0x80, "The number is not whole.";
    PRESENTATION: Presentation = CALLING_NUMBER[1] & 0x0c, "Whether a number may be shown.";
    SCREENING: Screening = CALLING_NUMBER[1] & 0x03, "Who vouches for a number.";
    GENERIC_NATURE: NatureOfAddress = GENERIC_NUMBER[1] & 0x7f, "The form of a generic number.";
    GENERIC_PRESENTATION: Presentation = GENERIC_NUMBER[2] & 0x0c, "Whether it may be shown.";
    LOCATION_PRESENTATION: Presentation = GEODETIC_LOCATION[0] & 0x0c, "Whether it may be shown.";
    REDIRECTION_PRESENTATION: Presentation = REDIRECTION_RESTRICTION[0] & 0x03, "Whether the redirection number may be shown.";

    CATEGORY: Category = CALLING_CATEGORY[0] & 0xff, "The calling party's category.";
    MEDIUM: Medium = MEDIUM_REQUIREMENT[0] & 0xff, "A transmission medium.";
    EVENT: Event = EVENT[0] & 0x7f, "What has happened.";
    EVENT_RESTRICTED: bool = EVENT[0] & 0x80, "The event is not to be shown.";
    CODING_STANDARD: u8 = CAUSE[0] & 0x60, "Whose cause it is; zero is the ITU's.";
    LOCATION: Location = CAUSE[0] & 0x0f, "Where a cause arose.";
    CONTINUITY: bool = CONTINUITY[0] & 0x01, "The check succeeded.";
    BY_NETWORK: bool = SUSPEND_RESUME[0] & 0x01, "The network began it, and not a subscriber.";
    HOPS: u8 = HOP_COUNTER[0] & 0x1f, "The circuits that the call may still take.";
    CONGESTION_LEVEL: u8 = CONGESTION_LEVEL[0] & 0xff, "The level exceeded, 1 or 2.";
    MAP_TYPE: u8 = CIRCUIT_ASSIGNMENT_MAP[0] & 0x3f, "1 for 1544 kbit/s paths, 2 for 2048 kbit/s.";
    DIVERTED: bool = NETWORK_MANAGEMENT_CONTROLS[0] & 0x01, "It has taken a temporary alternative route.";
    STOP_T9: bool = UID_ACTION[0] & 0x02, "A dialogue with the caller needs T9 stopped.";

    WANTS_ADDRESS: bool = INFORMATION_REQUEST[0] & 0x01, "The calling party's address is asked for.";
    WANTS_CATEGORY: bool = INFORMATION_REQUEST[0] & 0x08, "Its category is asked for.";
    ADDRESS_RESPONSE: u8 = INFORMATION_INDICATORS[0] & 0x03, "Left out, unavailable (1) or included (3).";
    CATEGORY_INCLUDED: bool = INFORMATION_INDICATORS[0] & 0x20, "The category is included.";

    UUS_RESPONSE: bool = USER_TO_USER_INDICATORS[0] & 0x01, "It answers, and does not ask.";
    UUS_SERVICE_1: u8 = USER_TO_USER_INDICATORS[0] & 0x06, "Service 1.";
    UUS_SERVICE_2: u8 = USER_TO_USER_INDICATORS[0] & 0x18, "Service 2.";
    UUS_SERVICE_3: u8 = USER_TO_USER_INDICATORS[0] & 0x60, "Service 3.";
    UUS_DISCARDED: bool = USER_TO_USER_INDICATORS[0] & 0x80, "The network discarded the information.";
}
