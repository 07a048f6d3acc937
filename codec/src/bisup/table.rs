//! Every message and parameter code, with the instructions that we send it with (Q.2764
//! Appendices I and II). docs/bisup-encoding.md says how well each code is known.

macro_rules! table {
    (
        $(#[$meta:meta])*
        pub enum $set:ident { $($entry:ident = $code:literal, $key:literal, $instructions:expr;)* }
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
        Iam = 0x01, "IAM", [0xc3];
        Sam = 0x02, "SAM", [0xc3];
        Csr = 0x05, "CSR", [0xa9];
        Acm = 0x06, "ACM", [0x83];
        Fot = 0x08, "FOT", [0xa8];
        Anm = 0x09, "ANM", [0x83];
        Iaa = 0x0a, "IAA", [0xc3];
        Iar = 0x0b, "IAR", [0xc3];
        Rel = 0x0c, "REL", [0xa9];
        Sus = 0x0d, "SUS", [0xb0];
        Res = 0x0e, "RES", [0xb0];
        Ram = 0x0f, "RAM", [0xa9];
        Rlc = 0x10, "RLC", [0xa9];
        Csra = 0x11, "CSRA", [0xa9];
        Rsm = 0x12, "RSM", [0xa9];
        Blo = 0x13, "BLO", [0xa9];
        Ubl = 0x14, "UBL", [0xa9];
        Bla = 0x15, "BLA", [0xa9];
        Uba = 0x16, "UBA", [0xa9];
        Cce = 0x17, "CCE", [0xa9];
        Ccea = 0x18, "CCEA", [0xa9];
        Cpg = 0x2c, "CPG", [0x90];
        Usr = 0x2d, "USR", [0xb0];
        Cfn = 0x2f, "CFN", [0x91];
        Nrm = 0x32, "NRM", [0x91];
        Upt = 0x34, "UPT", [0xa9];
        Upa = 0x35, "UPA", [0xa9];
        Sgm = 0x38, "SGM", [0x90];
        Pri = 0x39, "PRI", [0x90];
        Moa = 0x3a, "MOA", [0xad];
        Mor = 0x3b, "MOR", [0xad];
        Mod = 0x3c, "MOD", [0xad];
        Coa = 0x3d, "COA", [0xb0];
    }
}

table! {
    /// The name of a parameter.
    pub enum Name {
        Osid = 0x02, "osid", [0x03, 0x82];
        Dsid = 0x03, "dsid", [0x03, 0x82];
        CalledNumber = 0x04, "called_party_number", [0x03, 0x82];
        SubsequentNumber = 0x05, "subsequent_number", [0x03, 0x82];
        ConnectionElement = 0x06, "connection_element_identifier", [0x03, 0x82];
        MaximumDelay = 0x07, "maximum_transit_delay", [0x40, 0x83];
        CellRate = 0x08, "atm_cell_rate", [0x03, 0x82];
        Category = 0x09, "calling_party_category", [0x41, 0x82];
        CallingNumber = 0x0a, "calling_party_number", [0x40, 0x80];
        RedirectingNumber = 0x0b, "redirecting_number", [0x40, 0x80];
        RedirectionNumber = 0x0c, "redirection_number", [0x40, 0x80];
        Cause = 0x12, "cause_indicators", [0x41, 0x80];
        RedirectionInformation = 0x13, "redirection_information", [0x40, 0x80];
        BackwardInterworking = 0x14, "backward_narrowband_interworking", [0x40, 0x82];
        CalledSubaddress = 0x15, "called_party_subaddress", [0x40, 0x83];
        CallingSubaddress = 0x16, "calling_party_subaddress", [0x40, 0x83];
        CalledIndicators = 0x17, "called_party_indicators", [0x40, 0x82];
        Charge = 0x19, "charge_indicator", [0x40, 0x83];
        UserGroup = 0x1a, "closed_user_group", [0x40, 0x83];
        ConnectedLineRequest = 0x1b, "connected_line_request", [0x40, 0x83];
        ForwardInterworking = 0x1c, "forward_narrowband_interworking", [0x40, 0x82];
        NarrowbandBearer = 0x1d, "narrowband_bearer_capability", [0x03, 0x82];
        InBand = 0x1f, "in_band_information", [0x40, 0x83];
        UserToUser = 0x20, "user_to_user_information", [0x40, 0x80];
        ConnectedNumber = 0x21, "connected_number", [0x40, 0x80];
        SuspendResume = 0x22, "suspend_resume_indicators", [0x40, 0x80];
        TransitNetwork = 0x23, "transit_network_selection", [0x40, 0x80];
        CongestionLevel = 0x27, "automatic_congestion_level", [0x11, 0x83];
        OriginalCalledNumber = 0x28, "original_called_number", [0x40, 0x80];
        UserToUserIndicators = 0x2a, "user_to_user_indicators", [0x40, 0x80];
        OriginationIsc = 0x2b, "origination_isc_point_code", [0x40, 0x80];
        Notification = 0x2c, "notification", [0x40, 0x80];
        CallHistory = 0x2d, "call_history", [0x40, 0x80];
        AccessDelivery = 0x2e, "access_delivery", [0x40, 0x80];
        PropagationDelay = 0x31, "propagation_delay_counter", [0x40, 0x80];
        NarrowbandHighLayer = 0x34, "narrowband_high_layer", [0x40, 0x83];
        Progress = 0x35, "progress_indicator", [0x40, 0x83];
        CallDiversion = 0x36, "call_diversion", [0x40, 0x80];
        EchoControl = 0x37, "echo_control", [0x40, 0x83];
        Resource = 0x39, "resource_identifier", [0x03, 0x82];
        Precedence = 0x3a, "mlpp_precedence", [0x40, 0x80];
        Segmentation = 0x3e, "segmentation_indicator", [0x11, 0x83];
        LocationNumber = 0x3f, "location_number", [0x40, 0x80];
        RedirectionRestriction = 0x40, "redirection_number_restriction", [0x40, 0x80];
        HighLayer = 0x46, "broadband_high_layer", [0x40, 0x83];
        Aal = 0x47, "aal_parameters", [0x40, 0x83];
        OamTraffic = 0x48, "oam_traffic_descriptor", [0x40, 0x83];
        MlppUser = 0x49, "mlpp_user_information", [0x40, 0x83];
        CheckResult = 0x4a, "consistency_check_result", [0x11, 0x83];
        LowLayer = 0x4f, "broadband_low_layer", [0x40, 0x83];
        Bearer = 0x50, "broadband_bearer_capability", [0x03, 0x82];
        AalPrime = 0x51, "aal_prime_parameters", [0x40, 0x83];
        AlternativeCellRate = 0x52, "alternative_cell_rate", [0x11, 0x82];
        MinimumCellRate = 0x53, "minimum_cell_rate", [0x11, 0x82];
        AtcSetUp = 0x54, "atc_setup_parameters", [0x02, 0x82];
        Rerouting = 0x55, "automatic_rerouting", [0x41, 0x83];
        ExclusiveElement = 0x56, "exclusive_connection_element_identifier", [0x11, 0x83];
        QualityClass = 0x57, "quality_of_service", [0x40, 0x83];
        CalledAesa = 0x58, "aesa_for_called_party", [0x00, 0x83];
        ExtendedQuality = 0x59, "extended_quality_of_service", [0x51, 0x83];
        AdditionalCellRate = 0x5a, "additional_cell_rate", [0x02, 0x82];
        HopCounter = 0x5c, "hop_counter", [0x00, 0x80];
        TemporaryRouting = 0x5d, "temporary_alternative_routing", [0x40, 0x80];
        LinkCore = 0x5e, "link_layer_core", [0x40, 0x83];
        LinkProtocol = 0x5f, "link_layer_protocol", [0x40, 0x83];
        NarrowbandLowLayer = 0x60, "narrowband_low_layer", [0x40, 0x83];
        International = 0x61, "national_international_call", [0x40, 0x83];
        ReportType = 0x62, "report_type", [0x40, 0x83];
        ReportTypePrime = 0x63, "report_type_prime", [0x40, 0x83];
        NetworkDelay = 0x64, "network_generated_delay", [0x40, 0x83];
        ConnectedSubaddress = 0x67, "connected_subaddress", [0x40, 0x83];
        CallingAesa = 0x68, "aesa_for_calling_party", [0x40, 0x83];
        ConnectedAesa = 0x69, "aesa_for_connected_party", [0x40, 0x83];
        Narrowband = 0x6a, "narrowband_parameters", [0x40, 0x83];
        Cdvt = 0x7e, "cdvt", [0x11, 0x83];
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
    #[inline]
    pub const fn with(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    /// Those that are in `other` too.
    #[inline]
    pub const fn among(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }

    /// The set without one.
    #[inline]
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
