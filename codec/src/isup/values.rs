//! The values of parameters that call control decides by.

use crate::codes::codes;

codes! {
    /// The form of a number (Q.763 3.9).
    pub struct NatureOfAddress(u8) {
        SUBSCRIBER = 1, "subscriber number";
        UNKNOWN = 2, "unknown";
        NATIONAL = 3, "national number";
        INTERNATIONAL = 4, "international number";
        NETWORK_SPECIFIC = 5, "network-specific number";
        ROUTING_NATIONAL = 6, "network routing number, national format";
        ROUTING_NETWORK_SPECIFIC = 7, "network routing number, network-specific format";
        ROUTING_CONCATENATED = 8, "network routing number with the directory number";
    }
}

codes! {
    /// The calling party's category (Q.763 3.11).
    pub struct Category(u8) {
        UNKNOWN = 0, "unknown at this time";
        OPERATOR_FRENCH = 1, "operator, French";
        OPERATOR_ENGLISH = 2, "operator, English";
        OPERATOR_GERMAN = 3, "operator, German";
        OPERATOR_RUSSIAN = 4, "operator, Russian";
        OPERATOR_SPANISH = 5, "operator, Spanish";
        OPERATOR_AGREED_1 = 6, "operator, first agreed language";
        OPERATOR_AGREED_2 = 7, "operator, second agreed language";
        OPERATOR_AGREED_3 = 8, "operator, third agreed language";
        NATIONAL_OPERATOR = 9, "national operator";
        ORDINARY = 10, "ordinary subscriber";
        PRIORITY = 11, "subscriber with priority";
        DATA = 12, "data call";
        TEST = 13, "test call";
        PAYPHONE = 15, "payphone";
    }
}

codes! {
    /// A transmission medium (Q.763 3.54). Those of N x 64 kbit/s have no name of their own.
    pub struct Medium(u8) {
        SPEECH = 0, "speech";
        UNRESTRICTED_64 = 2, "64 kbit/s unrestricted";
        AUDIO = 3, "3.1 kHz audio";
        PREFERRED_64 = 6, "64 kbit/s preferred";
        UNRESTRICTED_128 = 7, "2 x 64 kbit/s unrestricted";
        UNRESTRICTED_384 = 8, "384 kbit/s unrestricted";
        UNRESTRICTED_1536 = 9, "1536 kbit/s unrestricted";
        UNRESTRICTED_1920 = 10, "1920 kbit/s unrestricted";
    }
}
