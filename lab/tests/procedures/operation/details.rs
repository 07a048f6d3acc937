//! What records of version 2 add.

use std::collections::BTreeSet;

use trunkline_codec::isup::{Category, Location};
use trunkline_exchange::{CallDetail, CallRecord, RecordedNumber};

use super::*;

const DETAILED: Setup = Setup {
    tables: "[records]\nversion = 2\ninterim = '30m'\n\
             [[route]]\nprefix = '70'\ntrunks = ['west', 'north']\nreroute = [34]\n\
             strip = 1\nprepend = '99'",
    ..PLAIN
};
const WEST: usize = 1;
const NORTH: usize = 2;

fn digits(number: &RecordedNumber) -> String {
    number.get().map_or("none".into(), |number| number.digits.without_st().to_string())
}

/// Each try's trunk and circuit, its seconds from the call's start, and its cause.
fn tries((record, detail): &(CallRecord, CallDetail)) -> Vec<(usize, u32, u64, Option<Cause>)> {
    let all = detail.attempts().iter().map(|attempt| {
        let (leg, seconds) = (attempt.circuits, (attempt.began - record.began).as_secs());
        (leg.trunk.index(), leg.cic.0, seconds, attempt.cause)
    });
    all.collect()
}

impl Bench {
    #[track_caller]
    fn only_record(&self) -> (CallRecord, CallDetail) {
        let [only] = self.node.take_details().try_into().unwrap();
        only
    }
}

#[test]
fn the_numbers_are_there_as_they_came_and_as_they_left() {
    DETAILED.run(|b| {
        let calling = (Code::CALLING_NUMBER, &*number([4, 0x13], "349"));
        let redirecting = (Code::REDIRECTING_NUMBER, &*number([3, 0x14], "555"));
        b.through(with(iam("7012"), &[calling, redirecting, (Code::CALLING_CATEGORY, "0f")]));
        let (record, detail) = b.only_record();
        let called = [&record.called, &detail.called_normal, &detail.matched, &detail.called_out];
        assert_eq!(called.map(digits), ["7012", "7012", "7012", "99012"]);
        let others = [&detail.calling_out, &detail.redirecting, &detail.routing_number];
        assert_eq!(others.map(digits), ["349", "555", "none"]);
        assert_eq!((detail.prefix_len, detail.category), (2, Category(15)));
        b.refuses(iam("99"), Cause::NO_ROUTE);
        let (_, detail) = b.only_record();
        assert_eq!((detail.route, &*digits(&detail.called_out)), (None, "none"));
        assert!(detail.attempts().is_empty() && detail.location.is_some());
    });
}

#[test]
fn digits_that_come_before_and_after_the_iam_has_left_are_in_every_form() {
    DETAILED.run(|b| {
        let sam = |digits| message(M::SAM, &[(Code::SUBSEQUENT_NUMBER, digits)]);
        b.east.send(1, with(iam(""), &[(Code::CALLED_NUMBER, &number([4, 0x10], "7"))]));
        b.east.send(1, sam("0010"));
        let out = b.west.expect(M::IAM).cic;
        for digits in ["0032", "00f4"] {
            pass((&b.east, 1), (&b.west, out), sam(digits));
        }
        b.backward((1, out), acm());
        b.clear((1, out));
        let (record, detail) = b.only_record();
        let called = [&record.called, &detail.called_normal, &detail.matched, &detail.called_out];
        assert_eq!(called.map(digits), ["701234", "701234", "701234", "9901234"]);
        assert_eq!((detail.route.is_some(), detail.prefix_len), (true, 2));
    });
}

#[test]
fn a_rerouted_call_lists_each_try_and_says_where_its_cause_arose() {
    DETAILED.run(|b| {
        let first = b.offer(iam("701")).cic;
        b.seconds(3);
        b.west.send(first, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        let second = b.north.expect(M::IAM).cic;
        b.north.send(second, message(M::REL, &[(Code::CAUSE, "8491")]));
        b.north.expect(M::RLC);
        released(&b.east, 1, Cause::USER_BUSY);
        let call = b.only_record();
        let expected = [(WEST, first, 0, Some(Cause::NO_CIRCUIT)), (NORTH, second, 3, None)];
        assert_eq!(tries(&call), expected);
        assert_eq!((call.0.cause, call.1.location), (Cause::USER_BUSY, Some(Location(4))));
        assert_eq!((&*digits(&call.1.called_out), call.1.prefix_len), ("9901", 2));
    });
}

#[test]
fn a_trunk_that_is_silent_for_t7_is_a_failed_try() {
    DETAILED.run(|b| {
        let first = b.offer(iam("701")).cic;
        b.wait(default(Timer::T7));
        released(&b.west, first, Cause::NORMAL_UNSPECIFIED);
        let second = b.north.expect(M::IAM).cic;
        pass((&b.north, second), (&b.east, 1), acm());
        b.east.send(1, message(M::REL, &[(Code::CAUSE, "8290")]));
        b.east.expect(M::RLC);
        released(&b.north, second, Cause::NORMAL_CLEARING);
        let (call, t7) = (b.only_record(), default(Timer::T7).as_secs());
        let silent = (WEST, first, 0, Some(Cause::NORMAL_UNSPECIFIED));
        assert_eq!(tries(&call), [silent, (NORTH, second, t7, None)]);
        assert_eq!(call.1.location, Some(Location(2)));
    });
}

#[test]
fn a_long_call_leaves_interim_records_from_its_answer_to_its_end() {
    DETAILED.run(|b| {
        let out = b.ring(1);
        b.seconds(20);
        b.backward((1, out), plain(M::ANM));
        b.seconds(40 * 60);
        b.reload_edited(DETAILED, |text| text.replace("prefix = '34'", "prefix = '35'"));
        b.seconds(30 * 60);
        b.clear((1, out));
        b.seconds(60 * 60);
        let all = b.node.take_details();
        let minutes = |(record, detail): &(CallRecord, CallDetail)| {
            (detail.is_interim, (record.ended - record.answered).as_secs_f64() / 60.0)
        };
        assert!(all.iter().map(minutes).eq([(true, 30.0), (true, 60.0), (false, 70.0)]), "{all:?}");
        let id = |(_, detail): &(_, CallDetail)| (detail.worker, detail.serial);
        assert!(all.iter().all(|call| id(call) == id(&all[0]) && call.0.to == all[0].0.to));
    });
}

#[test]
fn no_two_calls_share_a_worker_and_a_serial_number() {
    DETAILED.run(|b| {
        (1..=31).chain(33..=63).for_each(|cic| b.clear((cic, b.connect(cic))));
        let all = b.node.take_details();
        let ids = BTreeSet::from_iter(all.iter().map(|(_, detail)| (detail.worker, detail.serial)));
        assert_eq!((all.len(), ids.len()), (62, 62));
        assert!(
            all.iter().all(|(record, detail)| record.to == Some(detail.attempts()[0].circuits))
        );
    });
}
