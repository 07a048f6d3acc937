//! Which parameters each message must and may have (Q.2764 2.15, 3.10).

use super::Name::*;
use super::{Kind, Names};

/// What any message of a call may have: its identifiers, and what belongs to supplementary
/// services or to the narrowband network, which Q.2764 does not list.
const ANY: Names = Names::of(&[
    Osid,
    Dsid,
    CallingNumber,
    RedirectingNumber,
    RedirectionNumber,
    RedirectionInformation,
    CalledSubaddress,
    CallingSubaddress,
    UserGroup,
    ConnectedLineRequest,
    UserToUser,
    ConnectedNumber,
    OriginalCalledNumber,
    UserToUserIndicators,
    Notification,
    CallDiversion,
    Precedence,
    RedirectionRestriction,
    MlppUser,
    ConnectedSubaddress,
    CallingAesa,
    ConnectedAesa,
    Narrowband,
    EchoControl,
]);
const RATES: Names = Names::of(&[CellRate, AdditionalCellRate]);
const NEGOTIATION: Names = RATES.with(Names::of(&[AlternativeCellRate, MinimumCellRate]));
const ACCESS: Names =
    Names::of(&[HighLayer, LowLayer, NarrowbandHighLayer, NarrowbandLowLayer, Progress]);
/// What the IAM asks for, and the answer settles.
const CONNECTION: Names = Names::of(&[
    Aal,
    AalPrime,
    AtcSetUp,
    Cdvt,
    ExtendedQuality,
    LinkCore,
    LinkProtocol,
    NarrowbandBearer,
    OamTraffic,
    ReportType,
    ReportTypePrime,
    Segmentation,
]);
const FORWARD: Names = Names::of(&[
    CalledAesa,
    Rerouting,
    Bearer,
    CalledNumber,
    Category,
    ConnectionElement,
    NetworkDelay,
    ExclusiveElement,
    ForwardInterworking,
    HopCounter,
    LocationNumber,
    MaximumDelay,
    International,
    OriginationIsc,
    PropagationDelay,
    QualityClass,
    TemporaryRouting,
    TransitNetwork,
]);
const BACKWARD: Names = ACCESS.with(Names::of(&[
    AccessDelivery,
    BackwardInterworking,
    CalledIndicators,
    Cause,
    Charge,
    InBand,
    NarrowbandBearer,
    ReportType,
    Segmentation,
]));

/// The mandatory and the allowed parameters of each message type.
static CONTENTS: [(Names, Names); Kind::COUNT] = {
    let (mut all, mut index) = ([(Names::of(&[]), Names::of(&[])); _], 0);
    while index < Kind::COUNT {
        all[index] = (Kind::ALL[index].list_mandatory(), Kind::ALL[index].list_allowed());
        index += 1;
    }
    all
};

impl Kind {
    /// The parameters that it must have, beside its identifiers.
    #[inline]
    pub fn mandatory(self) -> Names {
        CONTENTS[self as usize].0
    }

    /// Those that it may have. Any other counts as unrecognised (Q.2764 4.2.2).
    #[inline]
    pub fn allowed(self) -> Names {
        CONTENTS[self as usize].1
    }

    const fn list_mandatory(self) -> Names {
        match self {
            Self::Iam => Names::of(&[CellRate, Bearer, CalledNumber, Category, PropagationDelay]),
            Self::Acm => Names::of(&[CalledIndicators]),
            Self::Iar | Self::Rel | Self::Mor | Self::Cfn => Names::of(&[Cause]),
            Self::Sam => Names::of(&[SubsequentNumber]),
            Self::Sus | Self::Res => Names::of(&[SuspendResume]),
            Self::Rsm | Self::Blo | Self::Ubl | Self::Csr => Names::of(&[Resource]),
            Self::Ccea => Names::of(&[CheckResult]),
            _ => Names::of(&[]),
        }
    }

    const fn list_allowed(self) -> Names {
        let own = match self {
            Self::Iam => FORWARD.with(NEGOTIATION).with(ACCESS).with(CONNECTION),
            Self::Iaa => Names::of(&[ConnectionElement]),
            Self::Acm | Self::Cpg => BACKWARD,
            Self::Anm => BACKWARD.with(RATES).with(CONNECTION).with(Names::of(&[CallHistory])),
            Self::Iar | Self::Rel | Self::Rlc => Names::of(&[
                AccessDelivery,
                CongestionLevel,
                Rerouting,
                Cause,
                Progress,
                Segmentation,
            ]),
            Self::Sgm | Self::Pri | Self::Usr => ACCESS,
            Self::Mod => NEGOTIATION,
            Self::Moa | Self::Coa => RATES.with(Names::of(&[ReportType])),
            _ => self.list_mandatory(),
        };
        own.with(ANY)
    }

    /// Whether it belongs to maintenance, and not to a call.
    #[inline]
    pub fn is_maintenance(self) -> bool {
        use Kind::*;
        matches!(self, Rsm | Ram | Blo | Bla | Ubl | Uba | Upt | Upa | Csr | Csra | Cce | Ccea)
    }
}
