//! What becomes of each parameter between B-ISUP and Q.763, in both directions.

use super::{PRIVATE, REROUTING};
use crate::bisup::{Name, Names};
use crate::isup::{Code, Codes};

/// What a parameter of B-ISUP becomes on a narrowband trunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ToQ763 {
    /// This parameter, with the same content.
    Same(Code),
    /// A part of this parameter, which `derived` works out.
    PartOf(Code),
    /// The parameters that it holds.
    Unpacked,
    /// Nothing: it concerns one association, so it does not cross to B-ISUP either.
    Local,
    /// Nothing: a narrowband network has no use for it.
    Dropped,
    /// It describes the connection. The call fails unless a narrowband bearer capability does too.
    Refused,
}

pub(super) const fn to_q763(name: Name) -> ToQ763 {
    use Name::*;
    use ToQ763::{Dropped, Local, PartOf, Refused, Same, Unpacked};
    match name {
        AccessDelivery => Same(Code::ACCESS_DELIVERY),
        BackwardInterworking => Same(Code::BACKWARD_CALL_INDICATORS),
        CallDiversion => Same(Code::CALL_DIVERSION),
        CallHistory => Same(Code::CALL_HISTORY),
        CalledNumber => Same(Code::CALLED_NUMBER),
        CallingNumber => Same(Code::CALLING_NUMBER),
        Category => Same(Code::CALLING_CATEGORY),
        Cause => Same(Code::CAUSE),
        CongestionLevel => Same(Code::CONGESTION_LEVEL),
        ConnectedNumber => Same(Code::CONNECTED_NUMBER),
        EchoControl => Same(Code::ECHO_CONTROL),
        ForwardInterworking => Same(Code::FORWARD_CALL_INDICATORS),
        HopCounter => Same(Code::HOP_COUNTER),
        LocationNumber => Same(Code::LOCATION_NUMBER),
        NarrowbandBearer => Same(Code::USER_SERVICE),
        Notification => Same(Code::GENERIC_NOTIFICATION),
        OriginalCalledNumber => Same(Code::ORIGINAL_CALLED_NUMBER),
        OriginationIsc => Same(Code::ORIGINATION_ISC),
        Precedence => Same(Code::MLPP_PRECEDENCE),
        PropagationDelay => Same(Code::PROPAGATION_DELAY),
        RedirectingNumber => Same(Code::REDIRECTING_NUMBER),
        RedirectionInformation => Same(Code::REDIRECTION_INFORMATION),
        RedirectionNumber => Same(Code::REDIRECTION_NUMBER),
        RedirectionRestriction => Same(Code::REDIRECTION_RESTRICTION),
        Rerouting => Same(REROUTING),
        SubsequentNumber => Same(Code::SUBSEQUENT_NUMBER),
        SuspendResume => Same(Code::SUSPEND_RESUME),
        TemporaryRouting => Same(Code::NETWORK_MANAGEMENT_CONTROLS),
        TransitNetwork => Same(Code::TRANSIT_NETWORK),
        UserToUser => Same(Code::USER_TO_USER_INFORMATION),
        UserToUserIndicators => Same(Code::USER_TO_USER_INDICATORS),

        CalledSubaddress | CallingSubaddress | ConnectedSubaddress => {
            PartOf(Code::ACCESS_TRANSPORT)
        }
        NarrowbandHighLayer | NarrowbandLowLayer | Progress => PartOf(Code::ACCESS_TRANSPORT),
        CalledAesa => PartOf(Code::CALLED_NUMBER),
        CalledIndicators | Charge => PartOf(Code::BACKWARD_CALL_INDICATORS),
        ConnectedLineRequest => PartOf(Code::OPTIONAL_FORWARD_INDICATORS),
        InBand => PartOf(Code::OPTIONAL_BACKWARD_INDICATORS),
        International => PartOf(Code::FORWARD_CALL_INDICATORS),
        Narrowband => Unpacked,

        Osid | Dsid | ConnectionElement | ExclusiveElement | Segmentation => Local,
        Bearer | CellRate => Refused,

        AdditionalCellRate | AlternativeCellRate | MinimumCellRate | AtcSetUp | Cdvt => Dropped,
        QualityClass | ExtendedQuality | MaximumDelay | NetworkDelay | OamTraffic => Dropped,
        Aal | AalPrime | HighLayer | LowLayer | LinkCore | LinkProtocol => Dropped,
        CallingAesa | ConnectedAesa | ReportType | ReportTypePrime => Dropped,
        UserGroup | MlppUser | Resource | CheckResult => Dropped,
    }
}

/// What a parameter of Q.763 becomes on a B-ISUP trunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FromQ763 {
    /// This parameter, in a message that may have it. In any other it is packed.
    Same(Name),
    /// It travels in [`Name::Narrowband`], and comes out at the next narrowband trunk.
    Packed,
    /// Nothing: it concerns one circuit.
    Dropped,
}

const DROPPED: Codes = Codes::of(&[Code::CIRCUIT_ASSIGNMENT_MAP]);

#[rustfmt::skip]
const PACKED: Codes = Codes::of(&[
    // `derived` also says some of these in B-ISUP's own parameters.
    Code::ACCESS_TRANSPORT, Code::EVENT, Code::MEDIUM_REQUIREMENT,
    Code::OPTIONAL_BACKWARD_INDICATORS, Code::OPTIONAL_FORWARD_INDICATORS,
    // The connection.
    Code::CONNECTION_REQUEST, Code::CONTINUITY, Code::MEDIUM_REQUIREMENT_PRIME, Code::MEDIUM_USED,
    Code::NATURE_OF_CONNECTION, Code::USER_SERVICE_PRIME, Code::USER_TELESERVICE,
    // Numbers.
    Code::CALL_TRANSFER_NUMBER, Code::CALLED_DIRECTORY_NUMBER, Code::CALLED_IN_NUMBER,
    Code::GENERIC_DIGITS, Code::GENERIC_NUMBER, Code::GEODETIC_LOCATION, Code::HTR_INFORMATION,
    Code::NETWORK_ROUTING_NUMBER, Code::NUMBER_PORTABILITY, Code::ORIGINAL_CALLED_IN_NUMBER,
    Code::QUERY_ON_RELEASE,
    // Supplementary services.
    Code::BACKWARD_GVNS, Code::CALL_TRANSFER_REFERENCE, Code::CCNR_POSSIBLE, Code::CCSS,
    Code::CHARGED_PARTY, Code::COLLECT_CALL, Code::CUG_INTERLOCK, Code::DISPLAY, Code::FACILITY,
    Code::FORWARD_GVNS, Code::LOOP_PREVENTION, Code::MCID_REQUEST, Code::MCID_RESPONSE,
    Code::NETWORK_SPECIFIC_FACILITY, Code::REMOTE_OPERATIONS, Code::SERVICE_ACTIVATION,
    // The intelligent network.
    Code::CONFERENCE_TREATMENT, Code::CORRELATION_ID, Code::DIVERSION_TREATMENT,
    Code::OFFERING_TREATMENT, Code::SCF_ID, Code::UID_ACTION, Code::UID_CAPABILITY,
    // Redirection and pivot routing.
    Code::PIVOT_BACKWARD, Code::PIVOT_CAPABILITY, Code::PIVOT_COUNTER, Code::PIVOT_FORWARD,
    Code::PIVOT_ROUTING, Code::PIVOT_STATUS, Code::REDIRECT_BACKWARD, Code::REDIRECT_CAPABILITY,
    Code::REDIRECT_COUNTER, Code::REDIRECT_FORWARD, Code::REDIRECT_STATUS,
    // Signalling. Application transport ends at the node before this, except in a release.
    Code::APPLICATION_TRANSPORT, Code::CALL_REFERENCE, Code::CIRCUIT_STATE,
    Code::GROUP_SUPERVISION, Code::INFORMATION_INDICATORS, Code::INFORMATION_REQUEST,
    Code::MESSAGE_COMPATIBILITY, Code::PARAMETER_COMPATIBILITY, Code::POINT_CODE,
    Code::RANGE_AND_STATUS,
]);

/// The row of a parameter. One that Q.763 does not define has none, and is packed.
#[inline]
pub(super) fn from_q763(code: Code) -> Option<FromQ763> {
    match NAMES[usize::from(code.0)] {
        Some(name) => Some(FromQ763::Same(name)),
        None if DROPPED.contains(code) || PRIVATE.contains(code) => Some(FromQ763::Dropped),
        None => PACKED.contains(code).then_some(FromQ763::Packed),
    }
}

/// What concerns one association only.
pub const LOCAL: Names = {
    let (mut names, mut rest) = (Names::of(&[]), Name::ALL.as_slice());
    while let [name, others @ ..] = rest {
        if matches!(to_q763(*name), ToQ763::Local) {
            names.insert(*name);
        }
        rest = others;
    }
    names
};

pub(super) static CODES: [Option<Code>; Name::COUNT] = {
    let (mut codes, mut rest) = ([None; _], Name::ALL.as_slice());
    while let [name, others @ ..] = rest {
        if let ToQ763::Same(code) = to_q763(*name) {
            codes[*name as usize] = Some(code);
        }
        rest = others;
    }
    codes
};

pub(super) static NAMES: [Option<Name>; 256] = {
    let (mut names, mut rest) = ([None; _], Name::ALL.as_slice());
    while let [name, others @ ..] = rest {
        if let ToQ763::Same(code) = to_q763(*name) {
            names[code.0 as usize] = Some(*name);
        }
        rest = others;
    }
    names
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bisup::neutral::{self, BROADBAND};
    use crate::bisup::{Kind, Profile, Writer};
    use crate::isup::{Draft, MessageType, field};

    /// The parameters that a narrowband trunk would get of a message.
    fn converted(message: &Writer) -> Vec<(Code, Vec<u8>)> {
        let form = neutral::form(&message.message(), false).unwrap();
        let sent = form.message().parameters().filter(|p| p.code != neutral::ANNEX);
        sent.map(|p| (p.code, p.value.to_vec())).collect()
    }

    fn sample(name: Name) -> &'static [u8] {
        match name {
            Name::Category | Name::SuspendResume | Name::CalledIndicators => &[1],
            Name::CalledAesa => &[0x45, 0, 0, 0, 0, 0, 0x44, 0x20, 0x7f],
            Name::Narrowband => &[Code::DISPLAY.0, 1, 1],
            Name::Cause | Name::NarrowbandBearer => &[0x80, 0x80, 0x90],
            Name::Segmentation => &[0],
            _ => &[1, 3],
        }
    }

    #[test]
    fn each_parameter_of_bisup_is_converted_as_its_row_says() {
        let profile = Profile::default();
        for name in Name::ALL {
            let mut kinds = [Kind::Iam, Kind::Acm].into_iter().chain(Kind::ALL);
            let kind = match name {
                Name::InBand | Name::CalledIndicators | Name::Charge => Kind::Acm,
                _ => kinds.find(|kind| kind.allowed().contains(name)).unwrap(),
            };
            let mut message = Writer::new(&profile, kind);
            let without = converted(&message);
            let mut new = converted(message.put(name, sample(name)));
            new.retain(|parameter| !without.contains(parameter));
            let has = |code| new.iter().any(|(changed, _)| *changed == code);
            match to_q763(name) {
                ToQ763::Same(code) | ToQ763::PartOf(code) => assert!(has(code), "{name:?}"),
                ToQ763::Unpacked => assert!(has(Code::DISPLAY)),
                ToQ763::Local | ToQ763::Dropped => assert_eq!(new, [], "{name:?}"),
                ToQ763::Refused => {
                    let medium = |iam: &Writer| {
                        neutral::form(&iam.message(), false).unwrap().message().field(field::MEDIUM)
                    };
                    assert_eq!(medium(&message), Some(BROADBAND));
                    message.put(Name::NarrowbandBearer, sample(Name::NarrowbandBearer));
                    assert_ne!(medium(&message), Some(BROADBAND));
                }
            }
        }
    }

    #[test]
    fn each_parameter_of_q763_has_a_row_and_is_converted_as_that_says() {
        let profile = Profile::default();
        for code in (0..=u8::MAX).map(Code).filter(|&code| Codes::KNOWN.contains(code)) {
            let row = from_q763(code).unwrap_or_else(|| panic!("{code:?} has no row"));
            let form = Draft::with(MessageType::ANM, &[(code, &[1, 3])]).unwrap();
            let mut message = Writer::new(&profile, Kind::Anm);
            neutral::write(&profile, &form.message(), true, &mut message);
            let (message, packed) = (message.message(), [code.0, 2, 1, 3]);
            match row {
                FromQ763::Same(name) if Kind::Anm.allowed().contains(name) => {
                    assert!(message.get(name).unwrap().ends_with(&[1, 3]), "{code:?}")
                }
                FromQ763::Same(_) | FromQ763::Packed => {
                    assert_eq!(message.get(Name::Narrowband), Some(&packed[..]), "{code:?}")
                }
                FromQ763::Dropped => assert_eq!(message.parameters().count(), 0, "{code:?}"),
            }
        }
    }
}
