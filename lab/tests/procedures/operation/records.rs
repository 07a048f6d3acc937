//! One record for each attempt.

use trunkline_codec::Time;
use trunkline_exchange::Releaser;

use super::*;

#[test]
fn a_record_has_the_times_circuits_numbers_and_cause() {
    Setup { tables: "[records]", ..PLAIN }.run(|b| {
        let out = b.offer(iam_with(&[(Code::CALLING_NUMBER, &number([4, 0x13], "0349"))])).cic;
        for message in [acm(), plain(M::ANM)] {
            b.seconds(2);
            b.backward((1, out), message);
        }
        b.seconds(60);
        b.clear((1, out));
        let [record] = b.node.take_records()[..] else { panic!() };
        let times = [record.address_complete, record.answered, record.ended];
        assert_eq!(times.map(|time| (time - record.began).as_secs()), [2, 4, 64]);
        assert_eq!((record.from.cic.0, record.to.unwrap().cic.0), (1, out));
        let numbers = [&record.called, &record.calling]
            .map(|number| number.get().unwrap().digits.to_string());
        assert_eq!(numbers, ["4420F", "0349"]);
        assert_eq!((record.cause, record.released_by), (Cause::NORMAL_CLEARING, Releaser::Calling));
    });
}

#[test]
fn it_says_who_released() {
    Setup { tables: "[records]", ..PLAIN }.run(|b| {
        b.refuses(iam("99"), Cause::NO_ROUTE);
        let out = b.call(1);
        b.west.send(out, rel(Cause(17)));
        b.west.expect(M::RLC);
        released(&b.east, 1, Cause(17));
        let out = b.call(1);
        b.east.send(1, plain(M::RSC));
        b.east.expect(M::RLC);
        b.west.expect(M::REL);
        b.west.send(out, plain(M::RLC));
        let records = b.node.take_records();
        let endings: Vec<_> = records.iter().map(|r| (r.released_by, r.to.is_some())).collect();
        assert_eq!(
            endings,
            [(Releaser::Node, false), (Releaser::Called, true), (Releaser::Reset, true)]
        );
        assert!(records.iter().all(|record| record.answered == Time::NEVER));
    });
}
