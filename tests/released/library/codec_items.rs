//! What `trunkline_codec` made public in a2a7f1e, from rustdoc's JSON. Do not edit it.

use super::{codec, sigtran, exchange, dataplane, control, lab};
use codec::{Counter, Counters, Histogram, Malformed, Time, Tlv, TlvWriter, Tlvs};
use codec::apm::{Address, Context, Envelope, Notification, Reason, Segment};
use codec::apm::bat::{Action, Bat, BncId, Characteristics, Codec, Codecs, Encoded, Nsap, Octets};
use codec::bisup::{Channel, CheckResult, Name, Names, Profile, Resource, Sid, Vci, Vpci, Writer};
use codec::bisup::neutral::{Joined, Memo};
use codec::bisup::traffic::{Capability, Item, List, Traffic, Way};
use codec::isup::{BadDigits, CalledStatus, Category, Cause, Cic, Code, Codes, ContinuityCheck, CugCall, DigitString,
    Digits, Draft, Event, Fields, Group, GroupStatus, InitialAddress, Instructions, Location, Medium, MessageType,
    NatureOfAddress, Number, NumberingPlan, Preference, Presentation, Screening, Supervision, TooLong, Value};
use codec::isup::field::{Field, FieldValue, STOP_T9, UUS_SERVICE_1, UUS_SERVICE_2, UUS_SERVICE_3};
use codec::m3ua::{Affected, ErrorCode, Likeness, NetworkAppearance, RegistrationStatus, RoutingContext, Status,
    TrafficMode, Unavailability};
use codec::mtp::{BadPointCode, Label, NetworkIndicator, PointCode, ServiceIndicator, Sls};
use codec::net::arp::{Operation};
use codec::net::ethernet::{EtherType, Mac, Vlan};
use codec::net::ip::{Dscp, Protocol};
use codec::sctp::{Chunk, ChunkType, Chunks, DataFlags, ErrorCause, Gap, Init, ParameterType, PayloadProtocol, Port,
    Sack, Ssn, Stream, Tsn};
use std::fmt::{Debug, Display};
use std::hash::{Hash};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::{Range};
use std::str::{FromStr};

const _: () = { use codec::{apm, bisup, counters, isup, m3ua, mtp, net, padded, sctp}; };
const _: () = { use codec::apm::{MAX_FOLLOWING, MAX_INFORMATION, bat, bat_fault_offset, explain_information}; };
const _: () = { use codec::apm::bat::{Disposal, ElementId, MAX_CODECS, Unknown}; };
const _: () = { use codec::bisup::{Kind, MAX_LEN, MAX_SEGMENT, Message, Parameter, explain, neutral, traffic}; };
const _: () = { use codec::bisup::neutral::{BROADBAND, CARRIER, PRIVATE, REROUTING, STRANGE, annex, fill, form, head, kind, repack,
    retain, second_segment, shared, write}; };
const _: () = { use codec::bisup::traffic::{MAX_VALUE, items}; };
const _: () = { use codec::isup::{Disposal, ElementId, MAX_LEN, Message, Parameter, elements, explain, fault_offset, field, q767,
    split_cic}; };
const _: () = { use codec::isup::field::{ADDRESS_RESPONSE, BACKWARD_END_TO_END_INFORMATION, BACKWARD_END_TO_END_METHOD,
    BACKWARD_INTERWORKING, BACKWARD_SCCP_METHOD, BACKWARD_SEGMENTED, BY_NETWORK, CALLED_CATEGORY, CALLED_STATUS,
    CATEGORY, CATEGORY_INCLUDED, CHARGE, CODING_STANDARD, CONGESTION_LEVEL, CONNECTED_LINE_REQUEST, CONTINUITY,
    CONTINUITY_CHECK, CUG_CALL, DIVERTED, EVENT, EVENT_RESTRICTED, FORWARD_END_TO_END_INFORMATION,
    FORWARD_END_TO_END_METHOD, FORWARD_NATIONAL_USE, FORWARD_SCCP_METHOD, FORWARD_SEGMENTED, GENERIC_NATURE,
    GENERIC_PRESENTATION, HOLDING, HOPS, INCOMING_ECHO_CONTROL, INCOMPLETE, INTERNATIONAL_CALL, IN_BAND, LOCATION,
    LOCATION_PRESENTATION, MAP_TYPE, MEDIUM, NATURE, OUTGOING_ECHO_CONTROL, PLAN, PREFERENCE, PRESENTATION,
    REDIRECTION_PRESENTATION, SATELLITES, SCREENING, UUS_DISCARDED, UUS_RESPONSE, WANTS_ADDRESS, WANTS_CATEGORY}; };
const _: () = { use codec::isup::q767::{MAX_CALLED, MAX_UUI, parameters, uses, uses_cause}; };
const _: () = { use codec::m3ua::{Data, Kind, Message, Tag, write}; };
const _: () = { use codec::net::{arp, ethernet, icmp, ip}; };
const _: () = { use codec::net::arp::{Packet}; };
const _: () = { use codec::net::ethernet::{Header}; };
const _: () = { use codec::net::icmp::{ALL_NODES, DISCOVERY_HOP_LIMIT, Message, advertisement, make_echo_reply, solicitation,
    solicited_node}; };
const _: () = { use codec::net::ip::{Header}; };
const _: () = { use codec::sctp::{Data, Header, Packet, Tag, Unknown, seal, verify}; };

methods!([S: Counter] S: index(S) -> usize; name(S) -> &str; meaning(S) -> &str;);
values!([S: Counter] S => &[S]: ALL);
methods!([C: Counter] Counters<C>: count(&mut Counters<C>, C); add(&mut Counters<C>, C, u64);
    merge(&mut Counters<C>, &Counters<C>); iter(&Counters<C>) -> _;);
fields!([] Histogram: counts: [u64; 40]; nanos: u64;);
methods!([] Histogram: add(&mut Histogram, u64););
implements!(Histogram: Copy, Debug, Default);
values!([] Malformed => Malformed: EthernetShort Arp IpHeader IpLength IpChecksum Icmp SctpShort SctpChecksum
    SctpChunkLength SctpChunk SctpParameter M3uaVersion M3uaLength M3uaParameter M3uaMissing IsupShort IsupLong
    IsupPointer IsupLength IsupParameter IsupUnterminated IsupRange Application Bisup Bat);
implements!(Malformed: Copy, Debug, Eq, Counter, Display, std::error::Error);
fields!([] Time: 0: u64;);
values!([] Time => Time: ZERO NEVER);
implements!(Time: Copy, Debug, Default, Ord, Hash);
fields!([] Tlv: tag: u16; value: &[u8];);
methods!([] Tlv: header(&Tlv) -> [u8; 4];);
values!([] Tlv => usize: HEADER_LEN);
implements!(Tlv: Copy, Debug);
methods!([A0: FnOnce(&mut TlvWriter)] TlvWriter: nest(&mut TlvWriter, u16, &[&[u8]], A0) -> bool;);
methods!([] TlvWriter: new(&mut [u8]) -> TlvWriter; len(&TlvWriter) -> usize; is_empty(&TlvWriter) -> bool;
    room(&TlvWriter) -> usize; put(&mut TlvWriter, u16, &[&[u8]]) -> bool; put_u32(&mut TlvWriter, u16, Option<u32>);
    put_encoded(&mut TlvWriter, &[u8]) -> bool;);
implements!(TlvWriter: Debug);
methods!([] Tlvs: new(&[u8]) -> Tlvs; is_empty(&Tlvs) -> bool; is_well_formed(Tlvs) -> bool;
    get(Tlvs, u16) -> Option<&[u8]>;);
implements!(Tlvs: Copy, Debug, Default);
methods!([] Address: new(&DigitString) -> Address; is_empty(&Address) -> bool; number(&Address) -> Option<Number>;);
implements!(Address: Copy, Debug, Default, Eq);
fields!([] Context: 0: u16;);
methods!([] Context: text(Context) -> Option<&str>; symbol(Context) -> Option<&str>;);
values!([] Context => Context: UCEH PSS1 CHARGING GAT BAT EUCEH);
methods!([] Context: is_of_1998(Context) -> bool; split(&[u8]) -> Option<(Context, &[u8])>;);
implements!(Context: Copy, Ord, Hash, Display, Debug);
fields!([] Envelope: context: Context; release: bool; notify: bool; origin: Address; destination: Address;);
methods!([] Envelope: new(Context) -> Envelope; reply(&Envelope) -> Envelope; overhead(&Envelope) -> usize;);
implements!(Envelope: Copy, Debug, Eq);
constant!(codec::apm::MAX_FOLLOWING: u8);
constant!(codec::apm::MAX_INFORMATION: usize);
fields!([] Notification: context: Context; reason: Reason;);
methods!([] Notification: all(&[u8]) -> _; encode(Notification) -> _;);
implements!(Notification: Copy, Debug, Eq);
fields!([] Reason: 0: u8;);
methods!([] Reason: text(Reason) -> Option<&str>; symbol(Reason) -> Option<&str>;);
values!([] Reason => Reason: UNIDENTIFIED REASSEMBLY);
implements!(Reason: Copy, Ord, Hash, Display, Debug);
fields!([] Segment: envelope: Envelope; is_first: bool; following: u8; reference: Option<u8>; information: &[u8];);
methods!([] Segment: whole(Envelope, &[u8]) -> Segment; parse(&[u8]) -> Result<Segment, Malformed>;
    encode(&Segment) -> Option<_>;);
implements!(Segment: Copy, Debug, Eq);
fields!([] Action: 0: u8;);
methods!([] Action: text(Action) -> Option<&str>; symbol(Action) -> Option<&str>;);
values!([] Action => Action: NONE CONNECT_BACKWARD CONNECT_FORWARD FORWARD FORWARD_NOTIFY FORWARD_CODEC
    FORWARD_NOTIFY_CODEC USE_IDLE CONNECTED SWITCHED SELECTED_CODEC MODIFY_CODEC CODEC_MODIFIED CODEC_NOT_MODIFIED);
implements!(Action: Copy, Ord, Hash, Display, Debug);
fields!([] Bat: action: Action; bnc_id: BncId; address: Nsap; characteristics: Characteristics; codec: Option<Codec>;
    codecs: Codecs; unknown: Option<codec::apm::bat::Unknown>;);
methods!([] Bat: new(Action) -> Bat; parse(&[u8]) -> Result<Bat, Malformed>; encode(&Bat) -> Encoded;);
implements!(Bat: Copy, Debug, Eq);
fields!([] BncId: 0: Octets<4>;);
implements!(BncId: Copy, Debug, Default, Eq, Hash);
fields!([] Characteristics: 0: u8;);
methods!([] Characteristics: text(Characteristics) -> Option<&str>; symbol(Characteristics) -> Option<&str>;);
values!([] Characteristics => Characteristics: NONE AAL1 AAL2 STRUCTURED_AAL1 RTP);
implements!(Characteristics: Copy, Ord, Hash, Display, Debug);
fields!([] Codec: 0: Octets<6>;);
methods!([] Codec: is_like(&Codec, &Codec) -> bool;);
implements!(Codec: Copy, Debug, Default, Eq);
values!([] codec::apm::bat::Disposal => codec::apm::bat::Disposal: DiscardElement DiscardAll Release);
implements!(codec::apm::bat::Disposal: Copy, Debug, Ord);
fields!([] codec::apm::bat::ElementId: 0: u8;);
methods!([] codec::apm::bat::ElementId: text(codec::apm::bat::ElementId) -> Option<&str>;
    symbol(codec::apm::bat::ElementId) -> Option<&str>;);
values!([] codec::apm::bat::ElementId => codec::apm::bat::ElementId: ACTION BNC_ID ADDRESS CODEC_LIST CODEC REPORT
    CHARACTERISTICS);
implements!(codec::apm::bat::ElementId: Copy, Ord, Hash, Display, Debug);
constant!(codec::apm::bat::MAX_CODECS: usize);
fields!([] Nsap: 0: Octets<20>;);
implements!(Nsap: Copy, Debug, Default, Eq, Hash);
fields!([] codec::apm::bat::Unknown: disposal: codec::apm::bat::Disposal; notify: bool;
    id: codec::apm::bat::ElementId;);
methods!([] codec::apm::bat::Unknown: report(codec::apm::bat::Unknown) -> Encoded;);
implements!(codec::apm::bat::Unknown: Copy, Debug, Ord);
function!([] codec::apm::bat_fault_offset(&[u8]) -> Option<usize>);
function!([] codec::apm::explain_information(Context, &[u8]) -> Fields);
fields!([] Channel: vpci: Vpci; vci: Vci;);
methods!([] Channel: from_bits(u32) -> Channel; bits(Channel) -> u32;);
implements!(Channel: Copy, Debug, Eq);
fields!([] CheckResult: 0: u8;);
methods!([] CheckResult: text(CheckResult) -> Option<&str>; symbol(CheckResult) -> Option<&str>;);
values!([] CheckResult => CheckResult: FAILED PASSED NOT_PERFORMED);
implements!(CheckResult: Copy, Ord, Hash, Display, Debug);
values!([] codec::bisup::Kind => codec::bisup::Kind: Iam Sam Csr Acm Fot Anm Iaa Iar Rel Sus Res Ram Rlc Csra Rsm Blo
    Ubl Bla Uba Cce Ccea Cpg Usr Cfn Nrm Upt Upa Sgm Pri Moa Mor Mod Coa);
methods!([] codec::bisup::Kind: mandatory(codec::bisup::Kind) -> Names; allowed(codec::bisup::Kind) -> Names;
    is_maintenance(codec::bisup::Kind) -> bool;);
methods!([] codec::bisup::Kind: title(codec::bisup::Kind) -> &str;);
methods!([] codec::bisup::Kind: key(codec::bisup::Kind) -> &str; instructions(codec::bisup::Kind) -> &[u8];);
values!([] codec::bisup::Kind => [codec::bisup::Kind; 33]: ALL);
implements!(codec::bisup::Kind: Copy, Debug, Ord);
constant!(codec::bisup::MAX_LEN: usize);
constant!(codec::bisup::MAX_SEGMENT: usize);
methods!([] codec::bisup::Message: parse(&Profile, &[u8]) -> Result<codec::bisup::Message, Malformed>;
    fault_offset(&[u8]) -> usize; profile(&codec::bisup::Message) -> &Profile; head(&codec::bisup::Message) -> [u8; 2];
    kind(&codec::bisup::Message) -> Option<codec::bisup::Kind>;
    instructions(&codec::bisup::Message) -> (Instructions, Option<codec::isup::Disposal>);
    names(&codec::bisup::Message) -> Names; is_strange(&codec::bisup::Message) -> bool;
    expects(&codec::bisup::Message, &codec::bisup::Parameter) -> bool; parameters(&codec::bisup::Message) -> _;
    get(&codec::bisup::Message, Name) -> Option<&[u8]>; short(&codec::bisup::Message, Name) -> Option<u16>;
    word(&codec::bisup::Message, Name) -> Option<u32>; sids(&codec::bisup::Message) -> (Option<Sid>, Option<Sid>);
    cause(&codec::bisup::Message) -> Option<(Cause, &[u8])>;);
implements!(codec::bisup::Message: Clone, Debug);
values!([] Name => Name: Osid Dsid CalledNumber SubsequentNumber ConnectionElement MaximumDelay CellRate Category
    CallingNumber RedirectingNumber RedirectionNumber Cause RedirectionInformation BackwardInterworking
    CalledSubaddress CallingSubaddress CalledIndicators Charge UserGroup ConnectedLineRequest ForwardInterworking
    NarrowbandBearer InBand UserToUser ConnectedNumber SuspendResume TransitNetwork CongestionLevel
    OriginalCalledNumber UserToUserIndicators OriginationIsc Notification CallHistory AccessDelivery PropagationDelay
    NarrowbandHighLayer Progress CallDiversion EchoControl Resource Precedence Segmentation LocationNumber
    RedirectionRestriction HighLayer Aal OamTraffic MlppUser CheckResult LowLayer Bearer AalPrime AlternativeCellRate
    MinimumCellRate AtcSetUp Rerouting ExclusiveElement QualityClass CalledAesa ExtendedQuality AdditionalCellRate
    HopCounter TemporaryRouting LinkCore LinkProtocol NarrowbandLowLayer International ReportType ReportTypePrime
    NetworkDelay ConnectedSubaddress CallingAesa ConnectedAesa Narrowband Cdvt);
methods!([] Name: key(Name) -> &str; instructions(Name) -> &[u8];);
values!([] Name => [Name; 75]: ALL);
implements!(Name: Copy, Debug, Ord);
methods!([] Names: of(&[Name]) -> Names; with(Names, Names) -> Names; without(Names, Name) -> Names;
    insert(&mut Names, Name); contains(&Names, Name) -> bool; is_within(Names, Names) -> bool;
    intersects(Names, Names) -> bool;);
implements!(Names: Copy, Debug, Default, Eq);
fields!([] codec::bisup::Parameter: code: u8; name: Option<Name>; compatibility: &[u8]; content: &[u8];);
methods!([] codec::bisup::Parameter: instructions(&codec::bisup::Parameter) -> (Instructions, Option<codec::isup::Disposal>););
implements!(codec::bisup::Parameter: Copy, Debug, Eq);
methods!([] Profile: new(&[(codec::bisup::Kind, u8)], &[(Name, u8)]) -> Result<Profile, [&str; 2]>;
    kind_code(&Profile, codec::bisup::Kind) -> u8; name_code(&Profile, Name) -> u8;);
implements!(Profile: Clone, Debug, Eq, Default);
methods!([] Resource: LocalSid(Sid); RemoteSid(Sid); Channel(Channel); Path(Vpci););
methods!([] Resource: parse(&[u8]) -> Option<Resource>; encode(Resource) -> _;);
implements!(Resource: Copy, Debug, Eq, Display);
fields!([] Sid: 0: u32;);
implements!(Sid: Copy, Debug, Default, Ord, Hash);
fields!([] Vci: 0: u16;);
implements!(Vci: Copy, Debug, Ord);
fields!([] Vpci: 0: u16;);
implements!(Vpci: Copy, Debug, Ord, Hash);
fields!([] Writer: left_out: u8;);
methods!([] Writer: new(&Profile, codec::bisup::Kind) -> Writer; with_head(&Profile, [u8; 2]) -> Writer;
    like(&codec::bisup::Message) -> Writer; put(&mut Writer, Name, &[u8]) -> &mut Writer;
    sids(&mut Writer, Option<Sid>, Option<Sid>) -> &mut Writer;
    cause(&mut Writer, Cause, Location, &[u8]) -> &mut Writer; omit(&mut Writer, Name) -> &mut Writer;
    has(&Writer, Name) -> bool; is_edited(&Writer) -> bool; copy(&mut Writer, &codec::bisup::Parameter);
    copy_rest(&mut Writer, &codec::bisup::Message) -> &mut Writer; kind(&Writer) -> Option<codec::bisup::Kind>;
    octets(&Writer) -> &[u8]; message(&Writer) -> codec::bisup::Message;);
implements!(Writer: Clone, Debug);
function!([] codec::bisup::explain(Option<Name>, &[u8]) -> Fields);
constant!(codec::bisup::neutral::BROADBAND: Medium);
constant!(codec::bisup::neutral::CARRIER: MessageType);
methods!([] Memo: note(&mut Memo, &codec::bisup::Message, &codec::isup::Message);
    write(&Memo, &Profile, &codec::isup::Message, bool, &mut Writer););
implements!(Memo: Debug, Default);
constant!(codec::bisup::neutral::PRIVATE: Codes);
constant!(codec::bisup::neutral::REROUTING: Code);
constant!(codec::bisup::neutral::STRANGE: Code);
function!([] codec::bisup::neutral::annex(&Profile, &codec::isup::Message, &mut Joined) ->
    Option<codec::bisup::Message>);
function!([] codec::bisup::neutral::fill(&codec::bisup::Message, &mut Draft) -> Result<(), TooLong>);
function!([] codec::bisup::neutral::form(&codec::bisup::Message, bool) -> Result<Draft, TooLong>);
function!([] codec::bisup::neutral::head(&Profile, &codec::isup::Message) -> Option<[u8; 2]>);
function!([] codec::bisup::neutral::kind(&codec::bisup::Message, bool) -> MessageType);
function!([] codec::bisup::neutral::repack(&[u8], usize) -> Joined);
function!([A0: Fn(&codec::bisup::Parameter) -> bool] codec::bisup::neutral::retain(&Profile, &mut Draft, A0) ->
    Result<(), TooLong>);
function!([] codec::bisup::neutral::second_segment(&codec::bisup::Message) -> Result<Draft, TooLong>);
function!([] codec::bisup::neutral::shared(Name, &[u8]) -> Option<(Code, &[u8])>);
function!([] codec::bisup::neutral::write(&Profile, &codec::isup::Message, bool, &mut Writer));
values!([] Capability => Capability: Dbr Sbr Abr Abt);
methods!([] Capability: read(&[u8], &Traffic) -> Option<Capability>; encode(Capability) -> [u8; 4];);
implements!(Capability: Copy, Debug, Default, Eq);
fields!([] Item: 0: u8;);
methods!([] Item: text(Item) -> Option<&str>; symbol(Item) -> Option<&str>;);
values!([] Item => Item: PEAK_CLP0 PEAK SUSTAINABLE_CLP0 SUSTAINABLE MINIMUM ACCEPTABLE_CDV CUMULATIVE_CDV BURST_CLP0
    LOSS_RATIO BURST BEST_EFFORT OPTIONS MANAGEMENT INITIAL_RATE BUFFER_EXPOSURE ROUND_TRIP INCREASE DECREASE PEAK_CDVT
    SUSTAINABLE_CDVT);
methods!([] Item: going(Item, Way) -> Item;);
implements!(Item: Copy, Ord, Hash, Display, Debug);
methods!([A0: FnOnce(u32) -> u32] List: change(&mut List, Item, A0););
methods!([] List: parse(&[u8]) -> Option<List>; get(&List, Item) -> Option<u32>; set(&mut List, Item, u32);
    write(&List, Name, &[u8], &mut Writer););
implements!(List: Clone, Debug, Default, Eq);
constant!(codec::bisup::traffic::MAX_VALUE: u32);
fields!([] Traffic: is_best_effort: bool;);
methods!([] Traffic: get(&Traffic, Way, Item) -> Option<u32>; set(&mut Traffic, Way, Item, u32);
    peak(&Traffic, Way) -> u32; sustainable(&Traffic, Way) -> Option<(u32, Option<u32>)>;
    overlay(Traffic, &codec::bisup::Message, Name) -> Option<Traffic>;
    with_rates_of(Traffic, &codec::bisup::Message) -> Option<Traffic>; limit(&mut Traffic, Way, u32);
    interpolate(&mut Traffic, Way, [&Traffic; 2], u32, u32); is_within(&Traffic, &Traffic) -> bool;
    write_as(&Traffic, Name, &mut Writer); write(&Traffic, &mut Writer););
implements!(Traffic: Copy, Debug, Eq, Default);
values!([] Way => Way: Forward Backward);
values!([] Way => [Way; 2]: BOTH);
implements!(Way: Copy, Debug, Eq);
function!([] codec::bisup::traffic::items(&[u8]) -> _);
values!([] BadDigits => BadDigits: TooMany);
methods!([] BadDigits: Character(char););
implements!(BadDigits: Copy, Debug, Eq, Display, std::error::Error);
fields!([] CalledStatus: 0: u8;);
methods!([] CalledStatus: text(CalledStatus) -> Option<&str>; symbol(CalledStatus) -> Option<&str>;);
values!([] CalledStatus => CalledStatus: NO_INDICATION FREE CONNECT_WHEN_FREE);
implements!(CalledStatus: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Category: 0: u8;);
methods!([] Category: text(Category) -> Option<&str>; symbol(Category) -> Option<&str>;);
values!([] Category => Category: UNKNOWN OPERATOR_FRENCH OPERATOR_ENGLISH OPERATOR_GERMAN OPERATOR_RUSSIAN
    OPERATOR_SPANISH OPERATOR_AGREED_1 OPERATOR_AGREED_2 OPERATOR_AGREED_3 NATIONAL_OPERATOR ORDINARY PRIORITY DATA
    TEST PAYPHONE);
implements!(Category: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Cause: 0: u8;);
methods!([] Cause: text(Cause) -> Option<&str>; symbol(Cause) -> Option<&str>;);
values!([] Cause => Cause: UNALLOCATED_NUMBER NO_ROUTE_TO_NETWORK NO_ROUTE SPECIAL_TONE MISDIALLED_PREFIX PREEMPTION
    PREEMPTION_RESERVED NORMAL_CLEARING USER_BUSY NO_USER_RESPONDING NO_ANSWER SUBSCRIBER_ABSENT CALL_REJECTED
    NUMBER_CHANGED REDIRECTION ROUTING_ERROR OUT_OF_ORDER ADDRESS_INCOMPLETE FACILITY_REJECTED NORMAL_UNSPECIFIED
    NO_CIRCUIT NETWORK_OUT_OF_ORDER TEMPORARY_FAILURE CONGESTION ACCESS_INFORMATION_DISCARDED CHANNEL_UNAVAILABLE
    PRECEDENCE_BLOCKED RESOURCE_UNAVAILABLE FACILITY_NOT_SUBSCRIBED OUTGOING_BARRED_IN_CUG INCOMING_BARRED_IN_CUG
    BEARER_NOT_AUTHORIZED BEARER_UNAVAILABLE INCONSISTENT_ACCESS SERVICE_UNAVAILABLE BEARER_NOT_IMPLEMENTED
    FACILITY_NOT_IMPLEMENTED ONLY_RESTRICTED_DIGITAL SERVICE_NOT_IMPLEMENTED NOT_IN_CUG INCOMPATIBLE_DESTINATION
    NO_SUCH_CUG INVALID_TRANSIT_NETWORK INVALID_MESSAGE UNKNOWN_MESSAGE UNKNOWN_PARAMETER TIMER_EXPIRED
    PARAMETER_PASSED_ON MESSAGE_DISCARDED PROTOCOL_ERROR INTERWORKING);
methods!([] Cause: meaning(Cause) -> Option<&str>;);
values!([] Cause => Cause: REQUESTED_CHANNEL ASSIGNMENT_FAILURE CELL_RATE NO_CHANNEL QUALITY TRAFFIC_COMBINATION);
methods!([] Cause: read(&[u8]) -> Option<Cause>; read_standard(&[u8]) -> Option<Cause>; unspecified(Cause) -> Cause;
    encode(Cause, Location) -> [u8; 2];);
implements!(Cause: Copy, Ord, Hash, Display, Debug);
fields!([] Cic: 0: u32;);
methods!([] Cic: plus(Cic, u8) -> Cic; sls(Cic) -> Sls; len_in(ServiceIndicator) -> usize;
    write(Cic, &[u8], &mut [u8]););
values!([] Cic => Cic: MAX_ISUP);
implements!(Cic: Copy, Debug, Default, Ord, Hash, Display);
fields!([] Code: 0: u8;);
methods!([] Code: text(Code) -> Option<&str>; symbol(Code) -> Option<&str>;);
values!([] Code => Code: CALL_REFERENCE MEDIUM_REQUIREMENT ACCESS_TRANSPORT CALLED_NUMBER SUBSEQUENT_NUMBER
    NATURE_OF_CONNECTION FORWARD_CALL_INDICATORS OPTIONAL_FORWARD_INDICATORS CALLING_CATEGORY CALLING_NUMBER
    REDIRECTING_NUMBER REDIRECTION_NUMBER CONNECTION_REQUEST INFORMATION_REQUEST INFORMATION_INDICATORS CONTINUITY
    BACKWARD_CALL_INDICATORS CAUSE REDIRECTION_INFORMATION GROUP_SUPERVISION RANGE_AND_STATUS FACILITY CUG_INTERLOCK
    USER_SERVICE POINT_CODE USER_TO_USER_INFORMATION CONNECTED_NUMBER SUSPEND_RESUME TRANSIT_NETWORK EVENT
    CIRCUIT_ASSIGNMENT_MAP CIRCUIT_STATE CONGESTION_LEVEL ORIGINAL_CALLED_NUMBER OPTIONAL_BACKWARD_INDICATORS
    USER_TO_USER_INDICATORS ORIGINATION_ISC GENERIC_NOTIFICATION CALL_HISTORY ACCESS_DELIVERY NETWORK_SPECIFIC_FACILITY
    USER_SERVICE_PRIME PROPAGATION_DELAY REMOTE_OPERATIONS SERVICE_ACTIVATION USER_TELESERVICE MEDIUM_USED
    CALL_DIVERSION ECHO_CONTROL MESSAGE_COMPATIBILITY PARAMETER_COMPATIBILITY MLPP_PRECEDENCE MCID_REQUEST
    MCID_RESPONSE HOP_COUNTER MEDIUM_REQUIREMENT_PRIME LOCATION_NUMBER REDIRECTION_RESTRICTION CALL_TRANSFER_REFERENCE
    LOOP_PREVENTION CALL_TRANSFER_NUMBER CCSS FORWARD_GVNS BACKWARD_GVNS REDIRECT_CAPABILITY
    NETWORK_MANAGEMENT_CONTROLS CORRELATION_ID SCF_ID DIVERSION_TREATMENT CALLED_IN_NUMBER OFFERING_TREATMENT
    CHARGED_PARTY CONFERENCE_TREATMENT DISPLAY UID_ACTION UID_CAPABILITY REDIRECT_COUNTER APPLICATION_TRANSPORT
    COLLECT_CALL CCNR_POSSIBLE PIVOT_CAPABILITY PIVOT_ROUTING CALLED_DIRECTORY_NUMBER ORIGINAL_CALLED_IN_NUMBER
    GEODETIC_LOCATION HTR_INFORMATION NETWORK_ROUTING_NUMBER QUERY_ON_RELEASE PIVOT_STATUS PIVOT_COUNTER PIVOT_FORWARD
    PIVOT_BACKWARD REDIRECT_STATUS REDIRECT_FORWARD REDIRECT_BACKWARD NUMBER_PORTABILITY GENERIC_NUMBER
    GENERIC_DIGITS);
implements!(Code: Copy, Ord, Hash, Display, Debug);
methods!([] Codes: of(&[Code]) -> Codes; contains(&Codes, Code) -> bool; with(Codes, Codes) -> Codes;
    without(Codes, &[Code]) -> Codes; intersects(&Codes, &Codes) -> bool; is_within(&Codes, &Codes) -> bool;);
values!([] Codes => Codes: KNOWN);
implements!(Codes: Copy, Debug, Default, Eq);
fields!([] ContinuityCheck: 0: u8;);
methods!([] ContinuityCheck: text(ContinuityCheck) -> Option<&str>; symbol(ContinuityCheck) -> Option<&str>;);
values!([] ContinuityCheck => ContinuityCheck: NONE THIS_CIRCUIT PREVIOUS_CIRCUIT);
implements!(ContinuityCheck: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] CugCall: 0: u8;);
methods!([] CugCall: text(CugCall) -> Option<&str>; symbol(CugCall) -> Option<&str>;);
values!([] CugCall => CugCall: NONE WITH_OUTGOING_ACCESS WITHOUT_OUTGOING_ACCESS);
implements!(CugCall: FieldValue, Copy, Ord, Hash, Display, Debug);
methods!([A0: IntoIterator<Item = u8>] DigitString: collect(A0) -> Result<DigitString, BadDigits>;);
methods!([] DigitString: signals(&DigitString) -> &[u8]; encode(&DigitString, &[u8]) -> _;);
values!([] DigitString => usize: CAPACITY);
implements!(DigitString: Clone, Debug, Default, Ord, Hash, FromStr, Display);
methods!([] Digits: new(u8, &[u8]) -> Digits; of_subsequent_number(&[u8]) -> Digits; len(&Digits) -> usize;
    is_empty(&Digits) -> bool; iter(&Digits) -> _; word(&Digits) -> Option<u64>; is_complete(&Digits) -> bool;
    without_st(Digits) -> Digits;);
values!([] Digits => u8: ST);
implements!(Digits: Copy, Debug, Default, Display);
values!([] codec::isup::Disposal => codec::isup::Disposal: PassOn DiscardParameter DiscardMessage Release);
implements!(codec::isup::Disposal: Copy, Debug, Ord);
methods!([A0: FnMut(codec::isup::Parameter) -> bool] Draft: retain(&mut Draft, A0););
methods!([] Draft: new(MessageType) -> Draft; with(MessageType, &[(Code, &[u8])]) -> Result<Draft, TooLong>;
    release(Cause, Location) -> Draft; copy_of(&codec::isup::Message) -> Result<Draft, TooLong>;
    retype(&mut Draft, MessageType); message(&Draft) -> codec::isup::Message;
    get_mut(&mut Draft, Code) -> Option<&mut [u8]>; set(&mut Draft, Code, &[u8]) -> Result<(), TooLong>;
    push(&mut Draft, Code, &[u8]) -> Result<(), TooLong>; remove(&mut Draft, Code););
values!([] Draft => usize: CAPACITY);
methods!([T: FieldValue] Draft: set_field::<T>(&mut Draft, Field<T>, T););
implements!(Draft: Clone, Debug);
fields!([] codec::isup::ElementId: 0: u8;);
methods!([] codec::isup::ElementId: text(codec::isup::ElementId) -> Option<&str>;
    symbol(codec::isup::ElementId) -> Option<&str>;);
values!([] codec::isup::ElementId => codec::isup::ElementId: BEARER_CAPABILITY CAUSE FACILITY PROGRESS NOTIFICATION
    DISPLAY CONNECTED_SUBADDRESS CALLING_SUBADDRESS CALLED_SUBADDRESS LOW_LAYER HIGH_LAYER SENDING_COMPLETE);
implements!(codec::isup::ElementId: Copy, Ord, Hash, Display, Debug);
fields!([] Event: 0: u8;);
methods!([] Event: text(Event) -> Option<&str>; symbol(Event) -> Option<&str>;);
values!([] Event => Event: ALERTING PROGRESS IN_BAND FORWARDED_ON_BUSY FORWARDED_ON_NO_REPLY FORWARDED);
implements!(Event: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Group: kind: MessageType; cic: Cic; range: u8; supervision: Supervision; status: GroupStatus;);
methods!([] Group: whole(MessageType, Cic, u8) -> Group; reset(Cic, u8) -> Group;
    blocking(bool, Supervision, Cic, GroupStatus) -> Group;
    parse(Cic, &codec::isup::Message) -> Result<Group, Malformed>; draft(&Group) -> Draft; last(&Group) -> Cic;);
values!([] Group => usize: MAX_CIRCUITS);
implements!(Group: Copy, Debug, Eq);
methods!([] GroupStatus: insert(&mut GroupStatus, u8); contains(&GroupStatus, u8) -> bool; iter(GroupStatus) -> _;
    is_empty(&GroupStatus) -> bool;);
implements!(GroupStatus: Copy, Debug, Default, Eq);
fields!([] InitialAddress: satellites: u8; continuity: ContinuityCheck; preference: Preference; category: Category;
    medium: Medium; called: Number;);
implements!(InitialAddress: Copy, Debug);
fields!([] Instructions: at_transit: bool; disposal: codec::isup::Disposal; otherwise: codec::isup::Disposal;
    notify: bool;);
implements!(Instructions: Copy, Debug, Eq);
fields!([] Location: 0: u8;);
methods!([] Location: text(Location) -> Option<&str>; symbol(Location) -> Option<&str>;);
values!([] Location => Location: USER LOCAL_PRIVATE LOCAL_PUBLIC TRANSIT REMOTE_PUBLIC REMOTE_PRIVATE INTERNATIONAL
    BEYOND_INTERWORKING);
implements!(Location: Copy, Ord, Hash, Display, Debug, FieldValue);
constant!(codec::isup::MAX_LEN: usize);
fields!([] Medium: 0: u8;);
methods!([] Medium: text(Medium) -> Option<&str>; symbol(Medium) -> Option<&str>;);
values!([] Medium => Medium: SPEECH UNRESTRICTED_64 AUDIO PREFERRED_64 UNRESTRICTED_128 UNRESTRICTED_384
    UNRESTRICTED_1536 UNRESTRICTED_1920);
methods!([] Medium: circuits(Medium) -> Option<u8>;);
implements!(Medium: FieldValue, Copy, Ord, Hash, Display, Debug);
methods!([] codec::isup::Message: instructions(&codec::isup::Message) -> Option<Instructions>;
    instructions_for(&codec::isup::Message, Code) -> Option<Instructions>;);
methods!([T: FieldValue] codec::isup::Message: field::<T>(&codec::isup::Message, Field<T>) -> Option<T>;);
methods!([] codec::isup::Message: flag(&codec::isup::Message, Field<bool>) -> bool;);
methods!([] codec::isup::Message: parse(&[u8]) -> Result<codec::isup::Message, Malformed>;
    bytes(&codec::isup::Message) -> &[u8]; kind(&codec::isup::Message) -> MessageType;
    optional_codes(&codec::isup::Message) -> &Codes; get(&codec::isup::Message, Code) -> Option<&[u8]>;
    is_mandatory(&codec::isup::Message, Code) -> bool; parameters(&codec::isup::Message) -> _;
    optional(&codec::isup::Message) -> _; initial_address(&codec::isup::Message) -> Option<InitialAddress>;
    called(&codec::isup::Message) -> Option<Number>; calling(&codec::isup::Message) -> Option<Number>;
    cause(&codec::isup::Message) -> Option<Cause>;);
implements!(codec::isup::Message: Copy, Debug, Eq);
fields!([] MessageType: 0: u8;);
methods!([] MessageType: text(MessageType) -> Option<&str>; symbol(MessageType) -> Option<&str>;);
values!([] MessageType => MessageType: IAM SAM INR INF COT ACM CON FOT ANM REL SUS RES RLC CCR RSC BLO UBL BLA UBA GRS
    CGB CGU CGBA CGUA FAR FAA FRJ LPA PAM GRA CQM CQR CPG USR UCIC CFN OLM CRG NRM FAC UPT UPA IDR IRS SGM LOP APM PRI
    SDM);
implements!(MessageType: Copy, Ord, Hash, Display, Debug);
fields!([] NatureOfAddress: 0: u8;);
methods!([] NatureOfAddress: text(NatureOfAddress) -> Option<&str>; symbol(NatureOfAddress) -> Option<&str>;);
values!([] NatureOfAddress => NatureOfAddress: SUBSCRIBER UNKNOWN NATIONAL INTERNATIONAL NETWORK_SPECIFIC
    ROUTING_NATIONAL ROUTING_NETWORK_SPECIFIC ROUTING_CONCATENATED);
implements!(NatureOfAddress: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Number: indicators: [u8; 2]; digits: Digits;);
methods!([] Number: parse(&[u8]) -> Option<Number>; nature(&Number) -> NatureOfAddress;
    plan(&Number) -> NumberingPlan;);
values!([] Number => u8: E164);
implements!(Number: Copy, Debug);
fields!([] NumberingPlan: 0: u8;);
methods!([] NumberingPlan: text(NumberingPlan) -> Option<&str>; symbol(NumberingPlan) -> Option<&str>;);
values!([] NumberingPlan => NumberingPlan: E164 DATA TELEX PRIVATE NATIONAL);
implements!(NumberingPlan: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] codec::isup::Parameter: code: Code; value: &[u8];);
implements!(codec::isup::Parameter: Copy, Debug, Eq);
fields!([] Preference: 0: u8;);
methods!([] Preference: text(Preference) -> Option<&str>; symbol(Preference) -> Option<&str>;);
values!([] Preference => Preference: PREFERRED NOT_REQUIRED REQUIRED);
implements!(Preference: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Presentation: 0: u8;);
methods!([] Presentation: text(Presentation) -> Option<&str>; symbol(Presentation) -> Option<&str>;);
values!([] Presentation => Presentation: ALLOWED RESTRICTED UNAVAILABLE RESTRICTED_BY_NETWORK);
implements!(Presentation: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Screening: 0: u8;);
methods!([] Screening: text(Screening) -> Option<&str>; symbol(Screening) -> Option<&str>;);
values!([] Screening => Screening: UNVERIFIED VERIFIED FAILED NETWORK);
implements!(Screening: FieldValue, Copy, Ord, Hash, Display, Debug);
fields!([] Supervision: 0: u8;);
methods!([] Supervision: text(Supervision) -> Option<&str>; symbol(Supervision) -> Option<&str>;);
values!([] Supervision => Supervision: MAINTENANCE HARDWARE);
implements!(Supervision: Copy, Ord, Hash, Display, Debug);
implements!(TooLong: Copy, Debug, Eq);
methods!([] Value: Flag(bool); Number(i64); Coded(u8, Option<&str>); Text(String); Octets(Vec<u8>); Group(Fields););
implements!(Value: Clone, Debug, Eq, Display);
function!([] codec::isup::elements(&[u8]) -> _);
function!([] codec::isup::explain(Code, &[u8]) -> Fields);
function!([] codec::isup::fault_offset(&[u8]) -> usize);
constant!(codec::isup::field::ADDRESS_RESPONSE: Field<u8>);
constant!(codec::isup::field::BACKWARD_END_TO_END_INFORMATION: Field<bool>);
constant!(codec::isup::field::BACKWARD_END_TO_END_METHOD: Field<u8>);
constant!(codec::isup::field::BACKWARD_INTERWORKING: Field<bool>);
constant!(codec::isup::field::BACKWARD_SCCP_METHOD: Field<u8>);
constant!(codec::isup::field::BACKWARD_SEGMENTED: Field<bool>);
constant!(codec::isup::field::BY_NETWORK: Field<bool>);
constant!(codec::isup::field::CALLED_CATEGORY: Field<u8>);
constant!(codec::isup::field::CALLED_STATUS: Field<CalledStatus>);
constant!(codec::isup::field::CATEGORY: Field<Category>);
constant!(codec::isup::field::CATEGORY_INCLUDED: Field<bool>);
constant!(codec::isup::field::CHARGE: Field<u8>);
constant!(codec::isup::field::CODING_STANDARD: Field<u8>);
constant!(codec::isup::field::CONGESTION_LEVEL: Field<u8>);
constant!(codec::isup::field::CONNECTED_LINE_REQUEST: Field<bool>);
constant!(codec::isup::field::CONTINUITY: Field<bool>);
constant!(codec::isup::field::CONTINUITY_CHECK: Field<ContinuityCheck>);
constant!(codec::isup::field::CUG_CALL: Field<CugCall>);
constant!(codec::isup::field::DIVERTED: Field<bool>);
constant!(codec::isup::field::EVENT: Field<Event>);
constant!(codec::isup::field::EVENT_RESTRICTED: Field<bool>);
constant!(codec::isup::field::FORWARD_END_TO_END_INFORMATION: Field<bool>);
constant!(codec::isup::field::FORWARD_END_TO_END_METHOD: Field<u8>);
constant!(codec::isup::field::FORWARD_NATIONAL_USE: Field<u8>);
constant!(codec::isup::field::FORWARD_SCCP_METHOD: Field<u8>);
constant!(codec::isup::field::FORWARD_SEGMENTED: Field<bool>);
methods!([T: FieldValue] Field<T>: of(Field<T>, Code) -> Field<T>; read(Field<T>, &[u8]) -> Option<T>;
    write(Field<T>, &mut [u8], T););
methods!([S: FieldValue] S: from_bits(u8) -> S; bits(S) -> u8;);
constant!(codec::isup::field::GENERIC_NATURE: Field<NatureOfAddress>);
constant!(codec::isup::field::GENERIC_PRESENTATION: Field<Presentation>);
constant!(codec::isup::field::HOLDING: Field<bool>);
constant!(codec::isup::field::HOPS: Field<u8>);
constant!(codec::isup::field::INCOMING_ECHO_CONTROL: Field<bool>);
constant!(codec::isup::field::INCOMPLETE: Field<bool>);
constant!(codec::isup::field::INTERNATIONAL_CALL: Field<bool>);
constant!(codec::isup::field::IN_BAND: Field<bool>);
constant!(codec::isup::field::LOCATION: Field<Location>);
constant!(codec::isup::field::LOCATION_PRESENTATION: Field<Presentation>);
constant!(codec::isup::field::MAP_TYPE: Field<u8>);
constant!(codec::isup::field::MEDIUM: Field<Medium>);
constant!(codec::isup::field::NATURE: Field<NatureOfAddress>);
constant!(codec::isup::field::OUTGOING_ECHO_CONTROL: Field<bool>);
constant!(codec::isup::field::PLAN: Field<NumberingPlan>);
constant!(codec::isup::field::PREFERENCE: Field<Preference>);
constant!(codec::isup::field::PRESENTATION: Field<Presentation>);
constant!(codec::isup::field::REDIRECTION_PRESENTATION: Field<Presentation>);
constant!(codec::isup::field::SATELLITES: Field<u8>);
constant!(codec::isup::field::SCREENING: Field<Screening>);
constant!(STOP_T9: Field<bool>);
constant!(codec::isup::field::UUS_DISCARDED: Field<bool>);
constant!(codec::isup::field::UUS_RESPONSE: Field<bool>);
constant!(UUS_SERVICE_1: Field<u8>);
constant!(UUS_SERVICE_2: Field<u8>);
constant!(UUS_SERVICE_3: Field<u8>);
constant!(codec::isup::field::WANTS_ADDRESS: Field<bool>);
constant!(codec::isup::field::WANTS_CATEGORY: Field<bool>);
constant!(codec::isup::q767::MAX_CALLED: usize);
constant!(codec::isup::q767::MAX_UUI: usize);
function!([] codec::isup::q767::parameters(MessageType) -> Codes);
function!([] codec::isup::q767::uses(MessageType) -> bool);
function!([] codec::isup::q767::uses_cause(Cause) -> bool);
function!([] codec::isup::split_cic(ServiceIndicator, &[u8]) -> Result<(Cic, &[u8]), Malformed>);
fields!([] Affected: mask: u8; point_code: PointCode;);
methods!([] Affected: covers(Affected, PointCode) -> bool; encode(Affected) -> u32;);
implements!(Affected: Copy, Debug, Eq);
fields!([] codec::m3ua::Data: appearance: Option<NetworkAppearance>; context: Option<RoutingContext>; label: Label;);
methods!([] codec::m3ua::Data: parse(codec::m3ua::Message) -> Result<(codec::m3ua::Data, &[u8]), Malformed>;
    encoded_len(&codec::m3ua::Data, usize) -> usize; write(&codec::m3ua::Data, usize, &mut [u8]) -> &mut [u8];);
implements!(codec::m3ua::Data: Copy, Debug, Eq);
fields!([] ErrorCode: 0: u32;);
methods!([] ErrorCode: text(ErrorCode) -> Option<&str>; symbol(ErrorCode) -> Option<&str>;);
values!([] ErrorCode => ErrorCode: INVALID_VERSION UNSUPPORTED_CLASS UNSUPPORTED_TYPE UNSUPPORTED_TRAFFIC_MODE
    UNEXPECTED_MESSAGE PROTOCOL_ERROR INVALID_STREAM MANAGEMENT_BLOCKING ASP_IDENTIFIER_REQUIRED INVALID_ASP_IDENTIFIER
    INVALID_PARAMETER_VALUE PARAMETER_FIELD_ERROR UNEXPECTED_PARAMETER DESTINATION_STATUS_UNKNOWN
    INVALID_NETWORK_APPEARANCE MISSING_PARAMETER INVALID_ROUTING_CONTEXT NO_CONFIGURED_AS);
implements!(ErrorCode: Copy, Ord, Hash, Display, Debug);
fields!([] codec::m3ua::Kind: 0: u16;);
methods!([] codec::m3ua::Kind: text(codec::m3ua::Kind) -> Option<&str>; symbol(codec::m3ua::Kind) -> Option<&str>;);
values!([] codec::m3ua::Kind => codec::m3ua::Kind: ERR NTFY DATA DUNA DAVA DAUD SCON DUPU DRST ASP_UP ASP_DOWN BEAT
    ASP_UP_ACK ASP_DOWN_ACK BEAT_ACK ASP_ACTIVE ASP_INACTIVE ASP_ACTIVE_ACK ASP_INACTIVE_ACK REG_REQ REG_RSP DEREG_REQ
    DEREG_RSP);
methods!([] codec::m3ua::Kind: class_is_mandatory(codec::m3ua::Kind) -> bool;);
implements!(codec::m3ua::Kind: Copy, Ord, Hash, Display, Debug);
methods!([] Likeness: digest(&Label) -> u8; glance(&[u8]) -> Option<(u8, Sls)>;
    of(&codec::m3ua::Data) -> Option<Likeness>; encoded_len(usize) -> usize;
    write(&Likeness, Sls, usize, &mut [u8]) -> &mut [u8]; user_part(&Likeness, &[u8]) -> Option<&[u8]>;);
values!([] Likeness => Likeness: NONE);
implements!(Likeness: Copy, Debug, Eq);
fields!([] codec::m3ua::Message: kind: codec::m3ua::Kind; body: &[u8];);
methods!([] codec::m3ua::Message: parse(&[u8]) -> Result<codec::m3ua::Message, Malformed>;
    parameters(&codec::m3ua::Message) -> Tlvs;
    number(&codec::m3ua::Message, codec::m3ua::Tag) -> Result<Option<u32>, Malformed>;
    required_number(&codec::m3ua::Message, codec::m3ua::Tag) -> Result<u32, Malformed>;
    contexts(&codec::m3ua::Message) -> Result<_, Malformed>; affected(&codec::m3ua::Message) -> Result<_, Malformed>;
    user_cause(&codec::m3ua::Message) -> Result<(Unavailability, ServiceIndicator), Malformed>;);
implements!(codec::m3ua::Message: Copy, Debug);
fields!([] NetworkAppearance: 0: u32;);
implements!(NetworkAppearance: Copy, Debug, Eq);
fields!([] RegistrationStatus: 0: u32;);
methods!([] RegistrationStatus: text(RegistrationStatus) -> Option<&str>; symbol(RegistrationStatus) -> Option<&str>;);
values!([] RegistrationStatus => RegistrationStatus: REGISTERED UNKNOWN_ERROR INVALID_DPC INVALID_NETWORK_APPEARANCE
    INVALID_KEY PERMISSION_DENIED NOT_UNIQUE NOT_PROVISIONED INSUFFICIENT_RESOURCES UNSUPPORTED_FIELD
    UNSUPPORTED_TRAFFIC_MODE CHANGE_REFUSED ALREADY_REGISTERED);
implements!(RegistrationStatus: Copy, Ord, Hash, Display, Debug);
fields!([] RoutingContext: 0: u32;);
implements!(RoutingContext: Copy, Debug, Ord, Display);
fields!([] Status: 0: u32;);
methods!([] Status: text(Status) -> Option<&str>; symbol(Status) -> Option<&str>;);
values!([] Status => Status: AS_INACTIVE AS_ACTIVE AS_PENDING INSUFFICIENT_RESOURCES ALTERNATE_ASP_ACTIVE ASP_FAILURE);
implements!(Status: Copy, Ord, Hash, Display, Debug);
fields!([] codec::m3ua::Tag: 0: u16;);
methods!([] codec::m3ua::Tag: text(codec::m3ua::Tag) -> Option<&str>; symbol(codec::m3ua::Tag) -> Option<&str>;);
values!([] codec::m3ua::Tag => codec::m3ua::Tag: INFO_STRING ROUTING_CONTEXT DIAGNOSTIC HEARTBEAT_DATA TRAFFIC_MODE
    ERROR_CODE STATUS ASP_IDENTIFIER AFFECTED_POINT_CODE CORRELATION_ID NETWORK_APPEARANCE USER_CAUSE CONGESTION
    CONCERNED_DESTINATION ROUTING_KEY REGISTRATION_RESULT LOCAL_KEY_ID DESTINATION_POINT_CODE PROTOCOL_DATA
    REGISTRATION_STATUS);
implements!(codec::m3ua::Tag: Copy, Ord, Hash, Display, Debug);
fields!([] TrafficMode: 0: u32;);
methods!([] TrafficMode: text(TrafficMode) -> Option<&str>; symbol(TrafficMode) -> Option<&str>;);
values!([] TrafficMode => TrafficMode: OVERRIDE LOADSHARE BROADCAST);
implements!(TrafficMode: Copy, Ord, Hash, Display, Debug);
fields!([] Unavailability: 0: u16;);
methods!([] Unavailability: text(Unavailability) -> Option<&str>; symbol(Unavailability) -> Option<&str>;);
values!([] Unavailability => Unavailability: UNKNOWN UNEQUIPPED INACCESSIBLE);
implements!(Unavailability: Copy, Ord, Hash, Display, Debug);
function!([A0: FnOnce(&mut TlvWriter)] codec::m3ua::write(&mut [u8], codec::m3ua::Kind, A0) -> &[u8]);
implements!(BadPointCode: Copy, Debug, Eq);
fields!([] Label: opc: PointCode; dpc: PointCode; service: ServiceIndicator; network: NetworkIndicator; sls: Sls;);
methods!([] Label: to_mtp3(&Label) -> [u8; 5];);
implements!(Label: Copy, Debug, Eq);
fields!([] NetworkIndicator: 0: u8;);
methods!([] NetworkIndicator: text(NetworkIndicator) -> Option<&str>; symbol(NetworkIndicator) -> Option<&str>;);
values!([] NetworkIndicator => NetworkIndicator: INTERNATIONAL INTERNATIONAL_SPARE NATIONAL NATIONAL_SPARE);
implements!(NetworkIndicator: Copy, Ord, Hash, Display, Debug);
fields!([] PointCode: 0: u32;);
values!([] PointCode => PointCode: MAX);
implements!(PointCode: Copy, Debug, Ord, Hash, Display, FromStr);
fields!([] ServiceIndicator: 0: u8;);
methods!([] ServiceIndicator: text(ServiceIndicator) -> Option<&str>; symbol(ServiceIndicator) -> Option<&str>;);
values!([] ServiceIndicator => ServiceIndicator: MANAGEMENT TESTING SCCP TUP ISUP BISUP BICC);
implements!(ServiceIndicator: Copy, Ord, Hash, Display, Debug);
fields!([] Sls: 0: u8;);
methods!([] Sls: index(Sls) -> usize;);
values!([] Sls => usize: VALUES);
implements!(Sls: Copy, Debug, Default, Eq);
fields!([] Operation: 0: u16;);
methods!([] Operation: text(Operation) -> Option<&str>; symbol(Operation) -> Option<&str>;);
values!([] Operation => Operation: REQUEST REPLY);
implements!(Operation: Copy, Ord, Hash, Display, Debug);
fields!([] codec::net::arp::Packet: operation: Operation; sender_mac: Mac; sender: Ipv4Addr; target_mac: Mac;
    target: Ipv4Addr;);
methods!([] codec::net::arp::Packet: parse(&[u8]) -> Result<codec::net::arp::Packet, Malformed>;
    encode(&codec::net::arp::Packet) -> [u8; 28];);
implements!(codec::net::arp::Packet: Copy, Debug, Eq);
fields!([] EtherType: 0: u16;);
methods!([] EtherType: text(EtherType) -> Option<&str>; symbol(EtherType) -> Option<&str>;);
values!([] EtherType => EtherType: IPV4 ARP VLAN IPV6);
implements!(EtherType: Copy, Ord, Hash, Display, Debug);
fields!([] codec::net::ethernet::Header: destination: Mac; source: Mac; vlan: Option<Vlan>; ether_type: EtherType;);
methods!([] codec::net::ethernet::Header: parse(&[u8]) -> Result<(codec::net::ethernet::Header, usize), Malformed>;
    encoded_len(&codec::net::ethernet::Header) -> usize; write(&codec::net::ethernet::Header, &mut [u8]) -> usize;);
values!([] codec::net::ethernet::Header => usize: MAX_LEN);
implements!(codec::net::ethernet::Header: Copy, Debug, Eq);
fields!([] Mac: 0: [u8; 6];);
methods!([] Mac: is_group(Mac) -> bool; for_group(Ipv6Addr) -> Mac;);
values!([] Mac => Mac: BROADCAST);
implements!(Mac: Copy, Debug, Default, Eq, Hash, Display);
fields!([] Vlan: 0: u16;);
implements!(Vlan: Copy, Debug, Eq);
constant!(codec::net::icmp::ALL_NODES: Ipv6Addr);
constant!(codec::net::icmp::DISCOVERY_HOP_LIMIT: u8);
values!([] codec::net::icmp::Message => codec::net::icmp::Message: EchoRequest Other);
variants!([] codec::net::icmp::Message: Solicitation { target: Ipv6Addr, mac: Option<Mac> }
    Advertisement { target: Ipv6Addr, mac: Option<Mac> });
methods!([] codec::net::icmp::Message: parse(&codec::net::ip::Header, &[u8]) -> Result<codec::net::icmp::Message, Malformed>;);
implements!(codec::net::icmp::Message: Copy, Debug, Eq);
function!([] codec::net::icmp::advertisement(&codec::net::ip::Header, Ipv6Addr, Mac) -> [u8; 32]);
function!([] codec::net::icmp::make_echo_reply(&codec::net::ip::Header, &mut [u8]));
function!([] codec::net::icmp::solicitation(&codec::net::ip::Header, Ipv6Addr, Mac) -> [u8; 32]);
function!([] codec::net::icmp::solicited_node(Ipv6Addr) -> Ipv6Addr);
fields!([] Dscp: 0: u8;);
methods!([] Dscp: traffic_class(Dscp) -> u8;);
implements!(Dscp: Copy, Debug, Default, Eq);
fields!([] codec::net::ip::Header: source: IpAddr; destination: IpAddr; protocol: Protocol; dscp: Dscp;
    hop_limit: u8;);
methods!([] codec::net::ip::Header: len_for(IpAddr) -> usize; ether_type(&codec::net::ip::Header) -> EtherType;
    parse(&[u8]) -> Result<(codec::net::ip::Header, Range<usize>), Malformed>;
    write(&codec::net::ip::Header, usize, &mut [u8]) -> usize;);
values!([] codec::net::ip::Header => usize: MAX_LEN);
values!([] codec::net::ip::Header => u8: HOP_LIMIT);
implements!(codec::net::ip::Header: Copy, Debug, Eq);
fields!([] Protocol: 0: u8;);
methods!([] Protocol: text(Protocol) -> Option<&str>; symbol(Protocol) -> Option<&str>;);
values!([] Protocol => Protocol: ICMP UDP FRAGMENT ICMPV6 SCTP);
implements!(Protocol: Copy, Ord, Hash, Display, Debug);
function!([] codec::padded(usize) -> usize);
fields!([] Chunk: kind: ChunkType; flags: u8; value: &[u8];);
methods!([] Chunk: tag_is_reflected(&Chunk) -> bool; causes(&Chunk) -> _;);
values!([] Chunk => u8: TAG_REFLECTED);
implements!(Chunk: Copy, Debug);
fields!([] ChunkType: 0: u8;);
methods!([] ChunkType: text(ChunkType) -> Option<&str>; symbol(ChunkType) -> Option<&str>;);
values!([] ChunkType => ChunkType: DATA INIT INIT_ACK SACK HEARTBEAT HEARTBEAT_ACK ABORT SHUTDOWN SHUTDOWN_ACK ERROR
    COOKIE_ECHO COOKIE_ACK SHUTDOWN_COMPLETE);
methods!([] ChunkType: with_flags(ChunkType, u8) -> u16; tag(ChunkType) -> u16;);
implements!(ChunkType: Copy, Ord, Hash, Display, Debug);
methods!([] Chunks: new(&[u8]) -> Chunks; is_empty(&Chunks) -> bool;);
implements!(Chunks: Copy, Debug, Default);
fields!([] codec::sctp::Data: flags: DataFlags; tsn: Tsn; stream: Stream; ssn: Ssn; protocol: PayloadProtocol;);
methods!([] codec::sctp::Data: parse(Chunk) -> Result<(codec::sctp::Data, &[u8]), Malformed>;
    header(&codec::sctp::Data, usize) -> [u8; 16];);
values!([] codec::sctp::Data => usize: HEADER_LEN);
implements!(codec::sctp::Data: Copy, Debug, Eq);
fields!([] DataFlags: 0: u8;);
methods!([] DataFlags: piece(bool, bool) -> DataFlags; begins(DataFlags) -> bool; ends(DataFlags) -> bool;
    immediate(DataFlags) -> bool;);
implements!(DataFlags: Copy, Debug, Default, Eq);
fields!([] ErrorCause: 0: u16;);
methods!([] ErrorCause: text(ErrorCause) -> Option<&str>; symbol(ErrorCause) -> Option<&str>;);
values!([] ErrorCause => ErrorCause: INVALID_STREAM MISSING_PARAMETER STALE_COOKIE OUT_OF_RESOURCE UNRESOLVABLE_ADDRESS
    UNRECOGNIZED_CHUNK INVALID_PARAMETER UNRECOGNIZED_PARAMETERS NO_USER_DATA COOKIE_WHILE_SHUTTING_DOWN NEW_ADDRESSES
    USER_ABORT PROTOCOL_VIOLATION);
implements!(ErrorCause: Copy, Ord, Hash, Display, Debug);
methods!([] Gap: new(u16, u16) -> Gap; first(Gap) -> usize; last(Gap) -> usize;);
implements!(Gap: Copy, Debug);
fields!([] codec::sctp::Header: source: Port; destination: Port; tag: codec::sctp::Tag;);
methods!([] codec::sctp::Header: parse(&[u8]) -> Result<codec::sctp::Header, Malformed>;
    write(&codec::sctp::Header, &mut [u8]) -> TlvWriter;);
values!([] codec::sctp::Header => usize: LEN);
implements!(codec::sctp::Header: Copy, Debug, Eq);
fields!([] Init: tag: codec::sctp::Tag; window: u32; outbound_streams: u16; inbound_streams: u16; first_tsn: Tsn;);
methods!([] Init: parse(&[u8]) -> Result<(Init, Tlvs), Malformed>; decode([u8; 16]) -> Init; encode(&Init) -> [u8;
    16];);
values!([] Init => usize: LEN);
implements!(Init: Copy, Debug, Default, Eq);
fields!([] codec::sctp::Packet: header: codec::sctp::Header; chunks: Chunks;);
methods!([] codec::sctp::Packet: parse(&[u8]) -> Result<codec::sctp::Packet, Malformed>;);
implements!(codec::sctp::Packet: Copy, Debug);
fields!([] ParameterType: 0: u16;);
methods!([] ParameterType: text(ParameterType) -> Option<&str>; symbol(ParameterType) -> Option<&str>;);
values!([] ParameterType => ParameterType: HEARTBEAT_INFO IPV4_ADDRESS IPV6_ADDRESS STATE_COOKIE UNRECOGNIZED
    COOKIE_PRESERVATIVE HOST_NAME ADDRESS_TYPES);
implements!(ParameterType: Copy, Ord, Hash, Display, Debug);
fields!([] PayloadProtocol: 0: u32;);
methods!([] PayloadProtocol: text(PayloadProtocol) -> Option<&str>; symbol(PayloadProtocol) -> Option<&str>;);
values!([] PayloadProtocol => PayloadProtocol: UNSPECIFIED M2UA M3UA M2PA);
implements!(PayloadProtocol: Copy, Ord, Hash, Display, Debug);
fields!([] Port: 0: u16;);
implements!(Port: Copy, Debug, Ord, Hash, Display);
fields!([] Sack: cumulative: Tsn; window: u32; gaps: &[Gap]; duplicates: &[[u8; 4]];);
methods!([] Sack: parse(&[u8]) -> Result<Sack, Malformed>; write(&Sack, &mut TlvWriter) -> bool;);
implements!(Sack: Copy, Debug);
fields!([] Ssn: 0: u16;);
implements!(Ssn: Copy, Debug, Default, Eq);
fields!([] Stream: 0: u16;);
implements!(Stream: Copy, Debug, Default, Eq);
fields!([] codec::sctp::Tag: 0: u32;);
values!([] codec::sctp::Tag => codec::sctp::Tag: NONE);
implements!(codec::sctp::Tag: Copy, Debug, Default, Eq);
fields!([] Tsn: 0: u32;);
methods!([] Tsn: plus(Tsn, u32) -> Tsn; previous(Tsn) -> Tsn; since(Tsn, Tsn) -> i32;);
implements!(Tsn: Copy, Debug, Default, Eq);
fields!([] codec::sctp::Unknown: skip: bool; report: bool;);
methods!([] codec::sctp::Unknown: of(u16) -> codec::sctp::Unknown;);
implements!(codec::sctp::Unknown: Copy, Debug, Eq);
function!([] codec::sctp::seal(&mut [u8]));
function!([] codec::sctp::verify(&mut [u8]) -> Result<(), Malformed>);
