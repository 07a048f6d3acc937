//! The layout of each parameter (Q.763 3.2 to 3.101).

use super::Item::{
    self, Coded, Count, Flag, Integer, Like, Octets, PointCode, Signals, Structured,
};
use super::Meanings::{InOrder, Of};
use super::{Meanings, structured};
use crate::isup::field::{self as f, Field};
use crate::isup::{
    CalledStatus, Category, Code, ContinuityCheck, CugCall, Event, Medium, NatureOfAddress,
    NumberingPlan, Preference, Presentation, Screening, Supervision,
};

const fn flag(name: &'static str, field: Field<bool>) -> Item {
    Flag(name, field.octet, field.mask)
}

const fn count(name: &'static str, field: Field<u8>) -> Item {
    Count(name, field.octet, field.mask)
}

const fn coded<T>(name: &'static str, field: Field<T>, meanings: Meanings) -> Item
where
    T: Copy,
{
    Coded(name, field.octet, field.mask, meanings)
}

macro_rules! of {
    ($type:ident) => {
        Of(|code| $type(code).text())
    };
}

macro_rules! layouts {
    ($($($code:ident)|+ => [$($item:expr),* $(,)?];)*) => {
        pub(super) fn layout(code: Code) -> &'static [Item] {
            match code {
                $($(Code::$code)|+ => const { &[$($item),*] },)*
                _ => &[],
            }
        }
    };
}

pub(super) const NATURES: Meanings = of!(NatureOfAddress);
pub(super) const PLANS: Meanings = of!(NumberingPlan);
const PRESENTATIONS: Meanings = of!(Presentation);
const SCREENINGS: Meanings = of!(Screening);
const NATURE: Item = coded("nature of address", f::NATURE, NATURES);
const PLAN: Item = coded("numbering plan", f::PLAN, PLANS);
const PRESENTATION: Item = coded("presentation", f::PRESENTATION, PRESENTATIONS);
const SCREENING: Item = coded("screening", f::SCREENING, SCREENINGS);
const INTERNAL: Item = Flag("internal network number barred", 1, 0x80);
const DIGITS: Item = Signals(0, 2);

const END_TO_END: Meanings = InOrder(&["none", "pass-along", "SCCP", "pass-along and SCCP"]);
const SCCP: Meanings = InOrder(&["no indication", "connectionless", "connection oriented", "both"]);
const REASONS: Meanings = InOrder(&[
    "unknown",
    "user busy",
    "no reply",
    "unconditional",
    "deflection during alerting",
    "immediate deflection",
    "mobile subscriber not reachable",
]);
const ECHO_DEVICE: Meanings =
    InOrder(&["no information", "not available", "included", "available"]);
const ECHO_REQUEST: Meanings = InOrder(&["no information", "activate", "deactivate"]);
pub(super) const POSSIBLE: Meanings =
    InOrder(&["no indication", "before ACM", "before ANM", "at any time"]);
const UUS_SERVICE: Meanings =
    InOrder(&["no information", "not provided", "requested or provided", "essential"]);

fn notification(code: u8) -> Option<&'static str> {
    const CONFERENCE: [&str; 10] = [
        "conference established",
        "conference disconnected",
        "other party added",
        "isolated",
        "reattached",
        "other party isolated",
        "other party reattached",
        "other party split",
        "other party disconnected",
        "conference floating",
    ];
    Some(match code {
        0 => "user suspended",
        1 => "user resumed",
        2 => "bearer service change",
        3 => "ASN.1 component follows",
        4 => "call completion delay",
        0x42..=0x4b => CONFERENCE[usize::from(code - 0x42)],
        0x60 => "call is waiting",
        0x68 => "diversion activated",
        0x69 => "call transfer, alerting",
        0x6a => "call transfer, active",
        0x79 => "remote hold",
        0x7a => "remote retrieval",
        0x7b => "call is diverting",
        _ => return None,
    })
}

layouts! {
    CALLED_NUMBER | REDIRECTION_NUMBER | CALLED_DIRECTORY_NUMBER => [NATURE, INTERNAL, PLAN, DIGITS];
    CALLING_NUMBER => [NATURE, flag("incomplete", f::INCOMPLETE), PLAN, PRESENTATION, SCREENING, DIGITS];
    CONNECTED_NUMBER | CALL_TRANSFER_NUMBER => [NATURE, PLAN, PRESENTATION, SCREENING, DIGITS];
    LOCATION_NUMBER => [NATURE, INTERNAL, PLAN, PRESENTATION, SCREENING, DIGITS];
    ORIGINAL_CALLED_NUMBER | REDIRECTING_NUMBER | CALLED_IN_NUMBER | ORIGINAL_CALLED_IN_NUMBER => [
        NATURE, PLAN, PRESENTATION, DIGITS,
    ];
    HTR_INFORMATION => [NATURE, PLAN, DIGITS];
    SUBSEQUENT_NUMBER => [Signals(0, 1)];
    NETWORK_ROUTING_NUMBER => [
        Coded("numbering plan", 0, 0x70, PLANS),
        Coded("nature of address", 0, 0x0f, InOrder(&["", "national format", "network-specific format"])),
        Signals(0, 1),
    ];
    GENERIC_NUMBER => [
        Coded("qualifier", 0, 0xff, InOrder(&[
            "dialled digits", "additional called number", "user provided, failed screening",
            "user provided, not screened", "redirecting terminating number",
            "additional connected number", "additional calling party number",
            "additional original called number", "additional redirecting number",
            "additional redirection number",
        ])),
        coded("nature of address", f::GENERIC_NATURE, NATURES),
        Flag("incomplete", 2, 0x80),
        Coded("numbering plan", 2, 0x70, PLANS),
        coded("presentation", f::GENERIC_PRESENTATION, PRESENTATIONS),
        Coded("screening", 2, 0x03, SCREENINGS),
        Signals(1, 3),
    ];
    GENERIC_DIGITS => [
        Coded("encoding", 0, 0xe0, InOrder(&["BCD, even", "BCD, odd", "IA5", "binary"])),
        Coded("type of digits", 0, 0x1f, InOrder(&[
            "account code", "authorisation code", "travelling class mark", "business group identity",
        ])),
        Structured(structured::generic_digits),
    ];
    TRANSIT_NETWORK => [
        Coded("type of identification", 0, 0x70, InOrder(&["ITU-T", "", "national"])),
        Coded("identification plan", 0, 0x0f, InOrder(&["unknown", "", "", "X.121", "", "", "E.212"])),
        Signals(0, 1),
    ];

    NATURE_OF_CONNECTION => [
        count("satellite circuits", f::SATELLITES),
        coded("continuity check", f::CONTINUITY_CHECK, of!(ContinuityCheck)),
        flag("outgoing echo control", f::OUTGOING_ECHO_CONTROL),
    ];
    FORWARD_CALL_INDICATORS => [
        flag("international call", f::INTERNATIONAL_CALL),
        coded("end-to-end method", f::FORWARD_END_TO_END_METHOD, END_TO_END),
        Flag("interworking", 0, 0x08),
        flag("end-to-end information", f::FORWARD_END_TO_END_INFORMATION),
        Flag("ISUP all the way", 0, 0x20),
        coded("ISUP preference", f::PREFERENCE, of!(Preference)),
        Flag("ISDN access", 1, 0x01),
        coded("SCCP method", f::FORWARD_SCCP_METHOD, SCCP),
        count("national use", f::FORWARD_NATIONAL_USE),
    ];
    OPTIONAL_FORWARD_INDICATORS => [
        coded("closed user group", f::CUG_CALL, of!(CugCall)),
        flag("segmented", f::FORWARD_SEGMENTED),
        flag("connected line requested", f::CONNECTED_LINE_REQUEST),
    ];
    BACKWARD_CALL_INDICATORS => [
        coded("charge", f::CHARGE, InOrder(&["no indication", "no charge", "charge"])),
        coded("called party's status", f::CALLED_STATUS, of!(CalledStatus)),
        coded("called party's category", f::CALLED_CATEGORY, InOrder(&["no indication", "ordinary", "payphone"])),
        coded("end-to-end method", f::BACKWARD_END_TO_END_METHOD, END_TO_END),
        flag("interworking", f::BACKWARD_INTERWORKING),
        flag("end-to-end information", f::BACKWARD_END_TO_END_INFORMATION),
        Flag("ISUP all the way", 1, 0x04),
        flag("holding", f::HOLDING),
        Flag("ISDN access", 1, 0x10),
        flag("incoming echo control", f::INCOMING_ECHO_CONTROL),
        coded("SCCP method", f::BACKWARD_SCCP_METHOD, SCCP),
    ];
    OPTIONAL_BACKWARD_INDICATORS => [
        flag("in-band information", f::IN_BAND),
        Flag("diversion may occur", 0, 0x02),
        flag("segmented", f::BACKWARD_SEGMENTED),
        Flag("MLPP user", 0, 0x08),
        Count("national use", 0, 0xf0),
    ];
    CALLING_CATEGORY => [coded("category", f::CATEGORY, of!(Category))];
    MEDIUM_REQUIREMENT => [coded("medium", f::MEDIUM, Of(|code| {
        Medium(code).text().or(Medium(code).circuits().map(|_| "N x 64 kbit/s unrestricted"))
    }))];
    MEDIUM_REQUIREMENT_PRIME | MEDIUM_USED => [Like(Code::MEDIUM_REQUIREMENT)];
    CAUSE => [Structured(structured::cause)];
    EVENT => [coded("event", f::EVENT, of!(Event)), flag("presentation restricted", f::EVENT_RESTRICTED)];
    CONTINUITY => [flag("successful", f::CONTINUITY)];
    SUSPEND_RESUME => [flag("network initiated", f::BY_NETWORK)];
    CONGESTION_LEVEL => [count("level", f::CONGESTION_LEVEL)];
    HOP_COUNTER => [count("hops", f::HOPS)];
    PROPAGATION_DELAY | CALL_HISTORY => [Integer("milliseconds", 0, 2)];
    POINT_CODE | ORIGINATION_ISC => [PointCode(0)];
    CALL_REFERENCE => [Integer("call identity", 0, 3), PointCode(3)];
    CONNECTION_REQUEST => [
        Integer("local reference", 0, 3), PointCode(3), Count("protocol class", 5, 0xff), Count("credit", 6, 0xff),
    ];
    ECHO_CONTROL => [
        Coded("outgoing device", 0, 0x03, ECHO_DEVICE),
        Coded("incoming device", 0, 0x0c, ECHO_DEVICE),
        Coded("outgoing request", 0, 0x30, ECHO_REQUEST),
        Coded("incoming request", 0, 0xc0, ECHO_REQUEST),
    ];
    INFORMATION_REQUEST => [
        flag("calling party address", f::WANTS_ADDRESS),
        Flag("holding", 0, 0x02),
        flag("calling party's category", f::WANTS_CATEGORY),
        Flag("charge information", 0, 0x10),
        Flag("malicious call identification", 0, 0x80),
        Count("reserved", 1, 0xf0),
    ];
    INFORMATION_INDICATORS => [
        coded("calling party address", f::ADDRESS_RESPONSE, InOrder(&["not included", "not available", "", "included"])),
        Flag("hold provided", 0, 0x04),
        flag("category included", f::CATEGORY_INCLUDED),
        Flag("charge information included", 0, 0x40),
        Flag("unsolicited", 0, 0x80),
        Count("reserved", 1, 0xf0),
    ];

    GROUP_SUPERVISION => [Coded("type", 0, 0x03, of!(Supervision))];
    RANGE_AND_STATUS => [Count("range", 0, 0xff), Octets("status", 1)];
    CIRCUIT_STATE => [Structured(structured::circuit_states)];
    CIRCUIT_ASSIGNMENT_MAP => [
        coded("map type", f::MAP_TYPE, InOrder(&["", "1544 kbit/s path", "2048 kbit/s path"])),
        Octets("map", 1),
    ];
    MESSAGE_COMPATIBILITY => [Structured(structured::message_compatibility)];
    PARAMETER_COMPATIBILITY => [Structured(structured::parameter_compatibility)];

    ACCESS_TRANSPORT => [Structured(structured::access_transport)];
    ACCESS_DELIVERY => [Flag("no set-up message generated", 0, 0x01)];
    USER_SERVICE | USER_SERVICE_PRIME => [Structured(structured::bearer_capability)];
    USER_TELESERVICE => [
        Count("coding standard", 0, 0x60),
        Count("interpretation", 0, 0x1c),
        Count("presentation", 0, 0x03),
        Coded("high layer", 1, 0x7f, InOrder(&["", "telephony", "", "", "facsimile group 2/3"])),
        Count("extended high layer", 2, 0x7f),
    ];
    USER_TO_USER_INDICATORS => [
        flag("response", f::UUS_RESPONSE),
        coded("service 1", f::UUS_SERVICE_1, UUS_SERVICE),
        coded("service 2", f::UUS_SERVICE_2, UUS_SERVICE),
        coded("service 3", f::UUS_SERVICE_3, UUS_SERVICE),
        flag("discarded by the network", f::UUS_DISCARDED),
    ];
    USER_TO_USER_INFORMATION => [Count("protocol discriminator", 0, 0xff), Octets("information", 1)];
    DISPLAY => [Octets("display information", 0)];
    APPLICATION_TRANSPORT => [Structured(structured::application_transport)];

    CUG_INTERLOCK => [Structured(|content, fields| structured::network_identity(content, 0, fields)), Integer("binary code", 2, 2)];
    MLPP_PRECEDENCE => [
        Coded("look ahead for busy", 0, 0x60, InOrder(&["allowed", "path reserved", "not allowed"])),
        Coded("precedence", 0, 0x0f, InOrder(&["flash override", "flash", "immediate", "priority", "routine"])),
        Structured(|content, fields| structured::network_identity(content, 1, fields)),
        Integer("service domain", 3, 3),
    ];
    FACILITY => [Coded("facility", 0, 0xff, InOrder(&["", "", "user-to-user service"]))];
    GENERIC_NOTIFICATION => [Coded("notification", 0, 0x7f, Of(notification))];
    CALL_DIVERSION => [
        Coded("notification option", 0, 0x07, InOrder(&[
            "unknown", "not allowed", "allowed with the number", "allowed without the number",
        ])),
        Coded("reason", 0, 0x78, REASONS),
    ];
    REDIRECTION_INFORMATION => [
        Coded("redirecting", 0, 0x07, InOrder(&[
            "no redirection", "rerouted", "rerouted, all restricted", "diverted",
            "diverted, all restricted", "rerouted, number restricted", "diverted, number restricted",
        ])),
        Coded("original reason", 0, 0xf0, REASONS),
        Count("redirections", 1, 0x07),
        Coded("reason", 1, 0xf0, REASONS),
    ];
    REDIRECTION_RESTRICTION => [coded("presentation", f::REDIRECTION_PRESENTATION, PRESENTATIONS)];
    MCID_REQUEST => [Flag("requested", 0, 0x01), Flag("holding requested", 0, 0x02)];
    MCID_RESPONSE => [Flag("included", 0, 0x01), Flag("holding provided", 0, 0x02)];
    CALL_TRANSFER_REFERENCE => [Count("identity", 0, 0xff)];
    LOOP_PREVENTION => [
        Flag("response", 0, 0x01),
        Coded("finding", 0, 0x06, InOrder(&["insufficient information", "no loop", "simultaneous transfer"])),
    ];
    SERVICE_ACTIVATION => [Structured(structured::feature_codes)];
    REMOTE_OPERATIONS => [Count("protocol profile", 0, 0x1f), Structured(structured::components)];
    NETWORK_SPECIFIC_FACILITY => [Structured(structured::network_facility)];
    CCSS => [Flag("CCSS call", 0, 0x01)];
    CCNR_POSSIBLE => [Flag("possible", 0, 0x01)];
    COLLECT_CALL => [Flag("requested", 0, 0x01)];
    QUERY_ON_RELEASE => [Flag("supported", 0, 0x01)];
    NETWORK_MANAGEMENT_CONTROLS => [Flag("temporary alternative routing", 0, 0x01)];
    FORWARD_GVNS => [Structured(structured::forward_gvns)];
    BACKWARD_GVNS => [Coded("terminating access", 0, 0x03, InOrder(&["no information", "dedicated", "switched"]))];
    CORRELATION_ID | SCF_ID | CHARGED_PARTY => [Octets("identification", 0)];
    DIVERSION_TREATMENT => [Coded("diversion", 0, 0x03, InOrder(&["no indication", "allowed", "not allowed"]))];
    OFFERING_TREATMENT => [Coded("offering", 0, 0x03, InOrder(&["no indication", "not allowed", "allowed"]))];
    CONFERENCE_TREATMENT => [Coded("conference", 0, 0x03, InOrder(&["no indication", "accept", "reject"]))];
    UID_ACTION => [Flag("through-connect both ways", 0, 0x01), flag("stop T9", f::STOP_T9)];
    UID_CAPABILITY => [Flag("through-connection can change", 0, 0x01), Flag("T9 can be stopped", 0, 0x02)];
    GEODETIC_LOCATION => [
        coded("presentation", f::LOCATION_PRESENTATION, PRESENTATIONS),
        Coded("screening", 0, 0x03, SCREENINGS),
        Coded("shape", 1, 0x7f, InOrder(&[
            "point", "point with uncertainty", "point with altitude", "ellipse", "circle sector", "polygon",
        ])),
        Structured(structured::shape),
    ];
    NUMBER_PORTABILITY => [Coded("status", 0, 0x0f, InOrder(&["no indication", "not queried", "not ported", "ported"]))];
    PIVOT_CAPABILITY => [Coded("possible", 0, 0x07, POSSIBLE), Flag("redirection barred", 0, 0x40)];
    REDIRECT_CAPABILITY => [Coded("possible", 0, 0x07, POSSIBLE)];
    PIVOT_ROUTING => [Coded("pivot", 0, 0x7f, InOrder(&[
        "no indication", "request", "cancel request", "request failure", "redirection prohibited",
    ]))];
    PIVOT_STATUS | REDIRECT_STATUS => [Coded("status", 0, 0x03, InOrder(&["", "acknowledged", "will not be invoked"]))];
    PIVOT_COUNTER | REDIRECT_COUNTER => [Count("redirections", 0, 0x1f)];
    PIVOT_FORWARD | REDIRECT_FORWARD => [Structured(structured::forward_information)];
    PIVOT_BACKWARD | REDIRECT_BACKWARD => [Structured(structured::backward_information)];
}
