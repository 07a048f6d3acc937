//! The numbers of M3UA.

use std::fmt;

use crate::codes::codes;

/// Names an application server to both ends of a link (RFC 4666 1.4.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RoutingContext(pub u32);

impl fmt::Display for RoutingContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Names an SS7 network to both ends of a link (RFC 4666 3.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NetworkAppearance(pub u32);

codes! {
    /// A message's class, in the high octet, and type (RFC 4666 3.1.2, 3.1.3).
    pub struct Kind(u16) {
        ERR = 0x0000, "Error";
        NTFY = 0x0001, "Notify";
        DATA = 0x0101, "DATA";
        DUNA = 0x0201, "DUNA";
        DAVA = 0x0202, "DAVA";
        DAUD = 0x0203, "DAUD";
        SCON = 0x0204, "SCON";
        DUPU = 0x0205, "DUPU";
        DRST = 0x0206, "DRST";
        ASP_UP = 0x0301, "ASP Up";
        ASP_DOWN = 0x0302, "ASP Down";
        BEAT = 0x0303, "BEAT";
        ASP_UP_ACK = 0x0304, "ASP Up Ack";
        ASP_DOWN_ACK = 0x0305, "ASP Down Ack";
        BEAT_ACK = 0x0306, "BEAT Ack";
        ASP_ACTIVE = 0x0401, "ASP Active";
        ASP_INACTIVE = 0x0402, "ASP Inactive";
        ASP_ACTIVE_ACK = 0x0403, "ASP Active Ack";
        ASP_INACTIVE_ACK = 0x0404, "ASP Inactive Ack";
        REG_REQ = 0x0901, "Registration Request";
        REG_RSP = 0x0902, "Registration Response";
        DEREG_REQ = 0x0903, "Deregistration Request";
        DEREG_RSP = 0x0904, "Deregistration Response";
    }
}

impl Kind {
    /// Whether the class is one of management, transfer, SSNM, ASPSM and ASPTM, which every
    /// node supports. Routing key management is optional.
    pub fn class_is_mandatory(self) -> bool {
        self.0 >> 8 <= Self::ASP_ACTIVE.0 >> 8
    }
}

codes! {
    /// The tag of a parameter (RFC 4666 3.2).
    pub struct Tag(u16) {
        INFO_STRING = 0x0004, "info string";
        ROUTING_CONTEXT = 0x0006, "routing context";
        DIAGNOSTIC = 0x0007, "diagnostic information";
        HEARTBEAT_DATA = 0x0009, "heartbeat data";
        TRAFFIC_MODE = 0x000b, "traffic mode type";
        ERROR_CODE = 0x000c, "error code";
        STATUS = 0x000d, "status";
        ASP_IDENTIFIER = 0x0011, "ASP identifier";
        AFFECTED_POINT_CODE = 0x0012, "affected point code";
        CORRELATION_ID = 0x0013, "correlation ID";
        NETWORK_APPEARANCE = 0x0200, "network appearance";
        USER_CAUSE = 0x0204, "user/cause";
        CONGESTION = 0x0205, "congestion indications";
        CONCERNED_DESTINATION = 0x0206, "concerned destination";
        ROUTING_KEY = 0x0207, "routing key";
        REGISTRATION_RESULT = 0x0208, "registration result";
        LOCAL_KEY_ID = 0x020a, "local routing key identifier";
        DESTINATION_POINT_CODE = 0x020b, "destination point code";
        PROTOCOL_DATA = 0x0210, "protocol data";
        REGISTRATION_STATUS = 0x0212, "registration status";
    }
}

codes! {
    /// How the processes of an application server share its traffic (RFC 4666 3.7.1).
    pub struct TrafficMode(u32) {
        OVERRIDE = 1, "override";
        LOADSHARE = 2, "loadshare";
        BROADCAST = 3, "broadcast";
    }
}

codes! {
    /// The reason in an Error message (RFC 4666 3.8.1).
    pub struct ErrorCode(u32) {
        INVALID_VERSION = 0x01, "invalid version";
        UNSUPPORTED_CLASS = 0x03, "unsupported message class";
        UNSUPPORTED_TYPE = 0x04, "unsupported message type";
        UNSUPPORTED_TRAFFIC_MODE = 0x05, "unsupported traffic mode type";
        UNEXPECTED_MESSAGE = 0x06, "unexpected message";
        PROTOCOL_ERROR = 0x07, "protocol error";
        INVALID_STREAM = 0x09, "invalid stream identifier";
        MANAGEMENT_BLOCKING = 0x0d, "refused: management blocking";
        ASP_IDENTIFIER_REQUIRED = 0x0e, "ASP identifier required";
        INVALID_ASP_IDENTIFIER = 0x0f, "invalid ASP identifier";
        INVALID_PARAMETER_VALUE = 0x11, "invalid parameter value";
        PARAMETER_FIELD_ERROR = 0x12, "parameter field error";
        UNEXPECTED_PARAMETER = 0x13, "unexpected parameter";
        DESTINATION_STATUS_UNKNOWN = 0x14, "destination status unknown";
        INVALID_NETWORK_APPEARANCE = 0x15, "invalid network appearance";
        MISSING_PARAMETER = 0x16, "missing parameter";
        INVALID_ROUTING_CONTEXT = 0x19, "invalid routing context";
        NO_CONFIGURED_AS = 0x1a, "no configured AS for ASP";
    }
}

codes! {
    /// The status type, in the high half, and information of a Notify (RFC 4666 3.8.2).
    pub struct Status(u32) {
        AS_INACTIVE = 0x0001_0002, "application server inactive";
        AS_ACTIVE = 0x0001_0003, "application server active";
        AS_PENDING = 0x0001_0004, "application server pending";
        INSUFFICIENT_RESOURCES = 0x0002_0001, "insufficient ASP resources";
        ALTERNATE_ASP_ACTIVE = 0x0002_0002, "alternate ASP active";
        ASP_FAILURE = 0x0002_0003, "ASP failure";
    }
}

codes! {
    /// The outcome of registering a routing key (RFC 4666 3.6.2).
    pub struct RegistrationStatus(u32) {
        REGISTERED = 0, "registered";
        UNKNOWN_ERROR = 1, "unknown error";
        INVALID_DPC = 2, "invalid destination point code";
        INVALID_NETWORK_APPEARANCE = 3, "invalid network appearance";
        INVALID_KEY = 4, "invalid routing key";
        PERMISSION_DENIED = 5, "permission denied";
        NOT_UNIQUE = 6, "cannot support unique routing";
        NOT_PROVISIONED = 7, "routing key not provisioned";
        INSUFFICIENT_RESOURCES = 8, "insufficient resources";
        UNSUPPORTED_FIELD = 9, "unsupported routing key field";
        UNSUPPORTED_TRAFFIC_MODE = 10, "unsupported traffic mode";
        CHANGE_REFUSED = 11, "routing key change refused";
        ALREADY_REGISTERED = 12, "routing key already registered";
    }
}

codes! {
    /// Why a user part is unavailable (RFC 4666 3.4.5).
    pub struct Unavailability(u16) {
        UNKNOWN = 0, "unknown";
        UNEQUIPPED = 1, "unequipped remote user";
        INACCESSIBLE = 2, "inaccessible remote user";
    }
}
