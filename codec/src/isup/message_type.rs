//! The message types of Q.763 Table 4.

use crate::codes::codes;

codes! {
    /// The type of an ISUP or BICC message.
    pub struct MessageType(u8) {
        IAM = 0x01, "initial address";
        SAM = 0x02, "subsequent address";
        INR = 0x03, "information request";
        INF = 0x04, "information";
        COT = 0x05, "continuity";
        ACM = 0x06, "address complete";
        CON = 0x07, "connect";
        FOT = 0x08, "forward transfer";
        ANM = 0x09, "answer";
        REL = 0x0c, "release";
        SUS = 0x0d, "suspend";
        RES = 0x0e, "resume";
        RLC = 0x10, "release complete";
        CCR = 0x11, "continuity check request";
        RSC = 0x12, "reset circuit";
        BLO = 0x13, "blocking";
        UBL = 0x14, "unblocking";
        BLA = 0x15, "blocking acknowledgement";
        UBA = 0x16, "unblocking acknowledgement";
        GRS = 0x17, "circuit group reset";
        CGB = 0x18, "circuit group blocking";
        CGU = 0x19, "circuit group unblocking";
        CGBA = 0x1a, "circuit group blocking acknowledgement";
        CGUA = 0x1b, "circuit group unblocking acknowledgement";
        FAR = 0x1f, "facility request";
        FAA = 0x20, "facility accepted";
        FRJ = 0x21, "facility reject";
        LPA = 0x24, "loop back acknowledgement";
        PAM = 0x28, "pass-along";
        GRA = 0x29, "circuit group reset acknowledgement";
        CQM = 0x2a, "circuit group query";
        CQR = 0x2b, "circuit group query response";
        CPG = 0x2c, "call progress";
        USR = 0x2d, "user-to-user information";
        UCIC = 0x2e, "unequipped CIC";
        CFN = 0x2f, "confusion";
        OLM = 0x30, "overload";
        CRG = 0x31, "charge information";
        NRM = 0x32, "network resource management";
        FAC = 0x33, "facility";
        UPT = 0x34, "user part test";
        UPA = 0x35, "user part available";
        IDR = 0x36, "identification request";
        IRS = 0x37, "identification response";
        SGM = 0x38, "segmentation";
        LOP = 0x40, "loop prevention";
        APM = 0x41, "application transport";
        PRI = 0x42, "pre-release information";
        SDM = 0x43, "subsequent directory number";
    }
}
