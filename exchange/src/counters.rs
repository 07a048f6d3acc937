//! What call control counts.

use trunkline_codec::isup::Cause;
use trunkline_codec::{Counters, Histogram, Malformed};

trunkline_codec::counters! {
    /// The counters of call control.
    pub enum Count {
        CallsIn = "calls_in", "IAMs that seized a circuit";
        CallsOut = "calls_out", "IAMs sent";
        Answered = "calls_answered", "outgoing calls that were answered";
        NoRoute = "calls_no_route", "calls released because no route matched";
        NoCircuit = "calls_no_circuit", "calls released because no trunk had a usable circuit";
        BadAddress = "calls_bad_address", "calls released because the number is incomplete or invalid";
        Refused = "calls_refused", "calls released for what they ask: a medium, a service, a direction";
        HopsExhausted = "calls_hops_exhausted", "calls released because the hop counter ran out";
        Throttled = "calls_restrained", "times that congestion control kept a call off a trunk";
        Rerouted = "calls_rerouted", "times that a released call went on to the next trunk";
        Overflows = "calls_overflowed", "times that a call went on to the next trunk of its route";
        CrossWorker = "calls_cross_worker", "calls whose legs are on different workers";
        RepeatAttempts = "repeat_attempts", "automatic repeat attempts";
        DualSeizures = "dual_seizures", "IAMs that crossed ours on one circuit";
        Resets = "circuit_resets", "circuits that call control reset to recover them";
        T1Expired = "t1_expired", "releases sent again for lack of RLC";
        T5Expired = "t5_expired", "circuits reset for lack of RLC";
        T7Expired = "t7_expired", "calls released for lack of ACM or CON";
        T9Expired = "t9_expired", "calls released for lack of an answer";
        SuspensionExpired = "t2_t6_expired", "calls released because they stayed suspended";
        T8Expired = "t8_expired", "calls released for lack of COT";
        T33Expired = "t33_expired", "calls released for lack of INF";
        T34Expired = "t34_expired", "messages that went on without their second segment";
        EarlyAcm = "t10_t11_expired", "ACMs sent in place of a network that gave none";
        ChecksFailed = "continuity_failed", "continuity checks that failed, ours and the neighbour's";
        BearersLost = "bearers_lost", "calls released because their bearer failed";
        BearerTimeouts = "tbearer_expired", "calls released because a step of their bearer took too long";
        NoController = "calls_no_bearer_controller", "calls refused because the bearer controller is slow or gone";
        NoRecord = "calls_no_record", "calls refused, and not recorded, because records could not be written";
        Closing = "calls_while_stopping", "calls refused because the node is stopping";
        Shed = "calls_shed", "calls refused because their worker is overloaded";
        OverRate = "calls_over_rate", "calls refused because their trunk is over its limit of calls a second";
        OverLimit = "calls_over_limit", "times that a trunk had as many calls as it may";
        Barred = "calls_barred", "calls released by a route that bars their prefix";
        Gapped = "calls_gapped", "calls refused by call gapping";
        Screened = "calls_screened", "calls refused for their calling number";
        Loops = "calls_looping", "calls released as loops, with no hop counter to show it";
        LinkFailovers = "calls_failed_over", "calls in set-up that left a trunk because its links were lost";
        DurationExpired = "calls_too_long", "answered calls released at their trunk's limit on duration";
        NoInterimRecord = "drop_interim_records", "interim records left out because records could not be written";
        CodecChanges = "codec_changes", "changes of codec that we asked for and got";
        ApplicationsIn = "apm_in", "pieces of application information delivered at this node";
        ApplicationsOut = "apm_out", "pieces of application information sent by this node";
        ApplicationErrors = "apm_errors", "pieces that could not be delivered, here or further on";
        ApplicationsNotSent = "drop_apm_not_sent", "pieces of ours that had no room or no acknowledgement";
        NoApplicationBuffer = "drop_apm_no_buffer", "times that no buffer was left for reassembly";
        BatUnexpected = "drop_bearer_information", "bearer information that did not fit the call's state";
        Rejected = "calls_rejected", "B-ISUP IAMs that we answered with IAR";
        NotAdmitted = "calls_not_admitted", "times that a B-ISUP trunk or its neighbour could not take a call";
        Negotiated = "calls_negotiated", "set-ups and modifications that went on with a lower cell rate";
        Modified = "modifications", "modifications that a neighbour acknowledged";
        ModificationsRejected = "modifications_rejected", "modifications that this node rejected";
        ModificationTimeouts = "t43b_expired", "calls released for lack of MOA or MOR";
        T40bExpired = "t40b_expired", "associations reset for lack of IAA or IAR";
        T1bExpired = "t1b_expired", "associations reset for lack of RLC";
        UnknownSid = "drop_bisup_unknown_sid", "messages for no association, or with no identifier";
        MissingParameter = "drop_bisup_missing_parameter", "messages whose mandatory parameters will not do";
        ResetsNotSent = "drop_bisup_reset_not_sent", "resets left out because too many are pending";
        Confusions = "confusions_sent", "CFNs sent";
        NotPassed = "drop_isup_not_passed_on", "messages that the other trunk or their instructions rule out";
        ParametersDropped = "drop_isup_parameters", "parameters left out of a message that went on";
        Unequipped = "drop_isup_unequipped", "messages for a circuit that the trunk does not have";
        Unexpected = "drop_isup_unexpected", "messages that did not fit the circuit's state";
        Unrecognised = "drop_isup_unrecognised", "messages of a type that the trunk does not use";
        AwaitingReset = "drop_isup_awaiting_reset", "messages on a circuit whose reset is pending";
        Blocked = "drop_isup_blocked", "IAMs on a circuit that we have blocked";
    }
}

/// Everything that one [`Shard`](crate::Shard) has counted.
#[derive(Clone, Debug)]
pub struct Tally {
    /// Calls, timers and drops.
    pub events: Counters<Count>,
    /// What could not be decoded.
    pub malformed: Counters<Malformed>,
    /// For each cause value, the incoming calls that ended with it.
    pub causes: [u64; 128],
    /// The times from an IAM to the ACM or CON that went back, in steps of a millisecond.
    pub set_up: Histogram,
}

impl Default for Tally {
    fn default() -> Self {
        let (events, malformed, set_up) = Default::default();
        Self { events, malformed, causes: [0; _], set_up }
    }
}

impl Tally {
    #[inline]
    pub(crate) fn count_cause(&mut self, cause: Cause) {
        self.causes[usize::from(cause.0 & 0x7f)] += 1;
    }
}
