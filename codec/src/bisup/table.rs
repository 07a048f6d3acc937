//! Every message and parameter code, with the instructions that we send it with (Q.2764
//! Appendices I and II).

/// How well a code is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A Recommendation that was at hand gives it.
    Sourced,
    /// It is remembered from Q.2763, and not confirmed.
    Recalled,
    /// The project chose it, from the ranges that Q.763 reserves for B-ISUP.
    Chosen,
}

macro_rules! table {
    (
        $(#[$meta:meta])*
        pub enum $set:ident { $($entry:ident = $code:literal, $key:literal, $instructions:expr, $standing:ident;)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $set { $(#[doc = $key] $entry,)* }

        impl $set {
            pub(super) const COUNT: usize = [$($code),*].len();
            /// Every one.
            pub const ALL: [Self; Self::COUNT] = [$(Self::$entry),*];
            const CODES: [u8; Self::COUNT] = [$($code),*];

            /// Its name in a file of codes, and in what is printed.
            pub fn key(self) -> &'static str {
                match self { $(Self::$entry => $key,)* }
            }

            /// How well its usual code is known.
            pub fn standing(self) -> Standing {
                match self { $(Self::$entry => Standing::$standing,)* }
            }

            /// The compatibility information that we give it.
            #[inline]
            pub fn instructions(self) -> &'static [u8] {
                const ALL: [&[u8]; $set::COUNT] = [$(&$instructions),*];
                ALL[self as usize]
            }
        }
    };
}

table! {
    /// A message type.
    pub enum Kind {
        Iam = 0x01, "IAM", [0xc3], Recalled;
        Sam = 0x02, "SAM", [0xc3], Recalled;
        Csr = 0x05, "CSR", [0xa9], Recalled;
        Acm = 0x06, "ACM", [0x83], Recalled;
        Fot = 0x08, "FOT", [0xa8], Recalled;
        Anm = 0x09, "ANM", [0x83], Recalled;
        Iaa = 0x0a, "IAA", [0xc3], Recalled;
        Iar = 0x0b, "IAR", [0xc3], Recalled;
        Rel = 0x0c, "REL", [0xa9], Recalled;
        Sus = 0x0d, "SUS", [0xb0], Recalled;
        Res = 0x0e, "RES", [0xb0], Recalled;
        Ram = 0x0f, "RAM", [0xa9], Recalled;
        Rlc = 0x10, "RLC", [0xa9], Recalled;
        Csra = 0x11, "CSRA", [0xa9], Recalled;
        Rsm = 0x12, "RSM", [0xa9], Recalled;
        Blo = 0x13, "BLO", [0xa9], Recalled;
        Ubl = 0x14, "UBL", [0xa9], Recalled;
        Bla = 0x15, "BLA", [0xa9], Recalled;
        Uba = 0x16, "UBA", [0xa9], Recalled;
        Cce = 0x17, "CCE", [0xa9], Recalled;
        Ccea = 0x18, "CCEA", [0xa9], Recalled;
        Cpg = 0x2c, "CPG", [0x90], Recalled;
        Usr = 0x2d, "USR", [0xb0], Recalled;
        Cfn = 0x2f, "CFN", [0x91], Recalled;
        Nrm = 0x32, "NRM", [0x91], Recalled;
        Upt = 0x34, "UPT", [0xa9], Recalled;
        Upa = 0x35, "UPA", [0xa9], Recalled;
        Sgm = 0x38, "SGM", [0x90], Recalled;
        Pri = 0x39, "PRI", [0x90], Chosen;
        Moa = 0x3a, "MOA", [0xad], Recalled;
        Mor = 0x3b, "MOR", [0xad], Recalled;
        Mod = 0x3c, "MOD", [0xad], Recalled;
        Coa = 0x3d, "COA", [0xb0], Recalled;
    }
}

table! {
    /// The name of a parameter.
    pub enum Name {
        Osid = 0x02, "osid", [0x03, 0x82], Recalled;
        Dsid = 0x03, "dsid", [0x03, 0x82], Recalled;
        CalledNumber = 0x04, "called_party_number", [0x03, 0x82], Recalled;
        SubsequentNumber = 0x05, "subsequent_number", [0x03, 0x82], Recalled;
        ConnectionElement = 0x06, "connection_element_identifier", [0x03, 0x82], Recalled;
        MaximumDelay = 0x07, "maximum_transit_delay", [0x40, 0x83], Recalled;
        CellRate = 0x08, "atm_cell_rate", [0x03, 0x82], Recalled;
        Category = 0x09, "calling_party_category", [0x41, 0x82], Recalled;
        CallingNumber = 0x0a, "calling_party_number", [0x40, 0x80], Recalled;
        RedirectingNumber = 0x0b, "redirecting_number", [0x40, 0x80], Recalled;
        RedirectionNumber = 0x0c, "redirection_number", [0x40, 0x80], Recalled;
        Cause = 0x12, "cause_indicators", [0x41, 0x80], Recalled;
        RedirectionInformation = 0x13, "redirection_information", [0x40, 0x80], Recalled;
        BackwardInterworking = 0x14, "backward_narrowband_interworking", [0x40, 0x82], Recalled;
        CalledSubaddress = 0x15, "called_party_subaddress", [0x40, 0x83], Recalled;
        CallingSubaddress = 0x16, "calling_party_subaddress", [0x40, 0x83], Recalled;
        CalledIndicators = 0x17, "called_party_indicators", [0x40, 0x82], Recalled;
        Charge = 0x19, "charge_indicator", [0x40, 0x83], Recalled;
        UserGroup = 0x1a, "closed_user_group", [0x40, 0x83], Recalled;
        ConnectedLineRequest = 0x1b, "connected_line_request", [0x40, 0x83], Recalled;
        ForwardInterworking = 0x1c, "forward_narrowband_interworking", [0x40, 0x82], Recalled;
        NarrowbandBearer = 0x1d, "narrowband_bearer_capability", [0x03, 0x82], Recalled;
        InBand = 0x1f, "in_band_information", [0x40, 0x83], Recalled;
        UserToUser = 0x20, "user_to_user_information", [0x40, 0x80], Recalled;
        ConnectedNumber = 0x21, "connected_number", [0x40, 0x80], Recalled;
        SuspendResume = 0x22, "suspend_resume_indicators", [0x40, 0x80], Recalled;
        TransitNetwork = 0x23, "transit_network_selection", [0x40, 0x80], Recalled;
        CongestionLevel = 0x27, "automatic_congestion_level", [0x11, 0x83], Recalled;
        OriginalCalledNumber = 0x28, "original_called_number", [0x40, 0x80], Recalled;
        UserToUserIndicators = 0x2a, "user_to_user_indicators", [0x40, 0x80], Recalled;
        OriginationIsc = 0x2b, "origination_isc_point_code", [0x40, 0x80], Recalled;
        Notification = 0x2c, "notification", [0x40, 0x80], Recalled;
        CallHistory = 0x2d, "call_history", [0x40, 0x80], Recalled;
        AccessDelivery = 0x2e, "access_delivery", [0x40, 0x80], Recalled;
        PropagationDelay = 0x31, "propagation_delay_counter", [0x40, 0x80], Recalled;
        NarrowbandHighLayer = 0x34, "narrowband_high_layer", [0x40, 0x83], Recalled;
        Progress = 0x35, "progress_indicator", [0x40, 0x83], Recalled;
        CallDiversion = 0x36, "call_diversion", [0x40, 0x80], Recalled;
        EchoControl = 0x37, "echo_control", [0x40, 0x83], Recalled;
        Resource = 0x39, "resource_identifier", [0x03, 0x82], Recalled;
        Precedence = 0x3a, "mlpp_precedence", [0x40, 0x80], Recalled;
        Segmentation = 0x3e, "segmentation_indicator", [0x11, 0x83], Recalled;
        LocationNumber = 0x3f, "location_number", [0x40, 0x80], Recalled;
        RedirectionRestriction = 0x40, "redirection_number_restriction", [0x40, 0x80], Recalled;
        HighLayer = 0x46, "broadband_high_layer", [0x40, 0x83], Recalled;
        Aal = 0x47, "aal_parameters", [0x40, 0x83], Recalled;
        OamTraffic = 0x48, "oam_traffic_descriptor", [0x40, 0x83], Recalled;
        MlppUser = 0x49, "mlpp_user_information", [0x40, 0x83], Recalled;
        CheckResult = 0x4a, "consistency_check_result", [0x11, 0x83], Recalled;
        LowLayer = 0x4f, "broadband_low_layer", [0x40, 0x83], Recalled;
        Bearer = 0x50, "broadband_bearer_capability", [0x03, 0x82], Recalled;
        AalPrime = 0x51, "aal_prime_parameters", [0x40, 0x83], Chosen;
        AlternativeCellRate = 0x52, "alternative_cell_rate", [0x11, 0x82], Chosen;
        MinimumCellRate = 0x53, "minimum_cell_rate", [0x11, 0x82], Chosen;
        AtcSetUp = 0x54, "atc_setup_parameters", [0x02, 0x82], Chosen;
        Rerouting = 0x55, "automatic_rerouting", [0x41, 0x83], Chosen;
        ExclusiveElement = 0x56, "exclusive_connection_element_identifier", [0x11, 0x83], Chosen;
        QualityClass = 0x57, "quality_of_service", [0x40, 0x83], Chosen;
        CalledAesa = 0x58, "aesa_for_called_party", [0x00, 0x83], Recalled;
        ExtendedQuality = 0x59, "extended_quality_of_service", [0x51, 0x83], Chosen;
        AdditionalCellRate = 0x5a, "additional_cell_rate", [0x02, 0x82], Recalled;
        HopCounter = 0x5c, "hop_counter", [0x00, 0x80], Chosen;
        TemporaryRouting = 0x5d, "temporary_alternative_routing", [0x40, 0x80], Chosen;
        LinkCore = 0x5e, "link_layer_core", [0x40, 0x83], Chosen;
        LinkProtocol = 0x5f, "link_layer_protocol", [0x40, 0x83], Chosen;
        NarrowbandLowLayer = 0x60, "narrowband_low_layer", [0x40, 0x83], Chosen;
        International = 0x61, "national_international_call", [0x40, 0x83], Chosen;
        ReportType = 0x62, "report_type", [0x40, 0x83], Chosen;
        ReportTypePrime = 0x63, "report_type_prime", [0x40, 0x83], Chosen;
        NetworkDelay = 0x64, "network_generated_delay", [0x40, 0x83], Chosen;
        ConnectedSubaddress = 0x67, "connected_subaddress", [0x40, 0x83], Chosen;
        CallingAesa = 0x68, "aesa_for_calling_party", [0x40, 0x83], Chosen;
        ConnectedAesa = 0x69, "aesa_for_connected_party", [0x40, 0x83], Chosen;
        Narrowband = 0x6a, "narrowband_parameters", [0x40, 0x83], Chosen;
        Cdvt = 0x7e, "cdvt", [0x11, 0x83], Sourced;
    }
}

/// A set of parameter names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Names([u64; 2]);

impl Names {
    /// The set of these.
    pub const fn of(mut names: &[Name]) -> Self {
        let mut set = Self([0; 2]);
        while let [name, rest @ ..] = names {
            set.insert(*name);
            names = rest;
        }
        set
    }

    /// Those of both sets.
    pub const fn with(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    /// The set without one.
    pub const fn without(mut self, name: Name) -> Self {
        self.0[name as usize / 64] &= !(1 << (name as u8 % 64));
        self
    }

    /// Adds one.
    #[inline]
    pub const fn insert(&mut self, name: Name) {
        self.0[name as usize / 64] |= 1 << (name as u8 % 64);
    }

    /// Whether `name` is in it.
    #[inline]
    pub fn contains(&self, name: Name) -> bool {
        self.0[name as usize / 64] >> (name as u8 % 64) & 1 != 0
    }

    /// Whether all of it is in `other`.
    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        !self.intersects(Self(other.0.map(|word| !word)))
    }

    /// How many names are in both.
    #[inline]
    pub(super) fn count_of(self, other: Self) -> usize {
        ((self.0[0] & other.0[0]).count_ones() + (self.0[1] & other.0[1]).count_ones()) as usize
    }

    /// Whether any name is in both.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0[0] & other.0[0] | self.0[1] & other.0[1] != 0
    }
}

/// The codes that are in use on the wire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile {
    kind_codes: [u8; Kind::COUNT],
    name_codes: [u8; Name::COUNT],
    kinds: [Option<Kind>; 256],
    names: [Option<Name>; 256],
}

impl Default for Profile {
    fn default() -> Self {
        Self::new(&[], &[]).expect("the table has no code twice")
    }
}

/// From each code to its entry, or the keys of two entries that have the same.
fn invert<T: Copy>(
    codes: &[u8],
    all: &[T],
    key: fn(T) -> &'static str,
) -> Result<[Option<T>; 256], [&'static str; 2]> {
    let mut entries = [None; 256];
    for (&code, &entry) in codes.iter().zip(all) {
        if let Some(other) = entries[usize::from(code)].replace(entry) {
            return Err([key(other), key(entry)]);
        }
    }
    Ok(entries)
}

impl Profile {
    /// The usual codes, but for these. It fails with the keys of two that would have one code.
    pub fn new(kinds: &[(Kind, u8)], names: &[(Name, u8)]) -> Result<Self, [&'static str; 2]> {
        let (mut kind_codes, mut name_codes) = (Kind::CODES, Name::CODES);
        kinds.iter().for_each(|&(kind, code)| kind_codes[kind as usize] = code);
        names.iter().for_each(|&(name, code)| name_codes[name as usize] = code);
        let (kinds, names) = (
            invert(&kind_codes, &Kind::ALL, Kind::key)?,
            invert(&name_codes, &Name::ALL, Name::key)?,
        );
        Ok(Self { kind_codes, name_codes, kinds, names })
    }

    /// The code of a message type.
    #[inline]
    pub fn kind_code(&self, kind: Kind) -> u8 {
        self.kind_codes[kind as usize]
    }

    /// The code of a parameter.
    #[inline]
    pub fn name_code(&self, name: Name) -> u8 {
        self.name_codes[name as usize]
    }

    #[inline]
    pub(super) fn kind(&self, code: u8) -> Option<Kind> {
        self.kinds[usize::from(code)]
    }

    #[inline]
    pub(super) fn name(&self, code: u8) -> Option<Name> {
        self.names[usize::from(code)]
    }
}
