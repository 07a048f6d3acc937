//! Unsuccessful call set-up (Q.784 4).

use crate::bench::*;

#[test]
fn a_number_with_no_route_gets_cause_3() {
    run(|b| {
        b.east.send(1, iam("99"));
        released(&b.east, 1, Cause::NO_ROUTE);
        assert_eq!(b.node.counter("calls_no_route"), 1);
    });
}

#[test]
fn a_refusal_from_further_on_comes_back() {
    run(|b| {
        let out = b.call(1);
        b.west.send(out, rel(Cause::USER_BUSY));
        b.west.expect_on(out, M::RLC);
        released(&b.east, 1, Cause::USER_BUSY);
    });
}

#[test]
fn calls_on_one_worker_fill_every_outgoing_circuit_before_cause_34() {
    // Every fourth block is the first worker's, whether there are one, two or four.
    let cics: Vec<u32> = (0..6).flat_map(|block| block * 128 + 1..block * 128 + 32).collect();
    Setup { east: "circuits = '1-767'", west: "circuits = '1-159'", ..PLAIN }.run(|b| {
        let calls: Vec<_> = cics[..159].iter().map(|&cic| (cic, b.connect(cic))).collect();
        assert_eq!(b.node.trunks()[1].outgoing, 159);
        b.east.send(cics[159], iam("4420"));
        released(&b.east, cics[159], Cause::NO_CIRCUIT);
        calls.into_iter().for_each(|call| b.clear(call));
    });
}

#[test]
fn a_burst_of_calls_fills_every_outgoing_circuit_and_no_more() {
    Setup { east: "circuits = '1-127'", west: "circuits = '1-100'", ..PLAIN }.run(|b| {
        (1..=127).for_each(|cic| b.east.queue(cic, iam("4420")));
        let (seized, refused) = (b.west.take_all(), b.east.take_all());
        assert_eq!((seized.len(), refused.len()), (100, 27));
        assert!(refused.iter().all(|rel| rel.cause() == Cause::NO_CIRCUIT));
        seized.iter().for_each(|iam| b.west.send(iam.cic, rel(Cause::USER_BUSY)));
        assert_eq!(b.west.take_all().len(), 100);
        refused
            .iter()
            .chain(&b.east.take_all())
            .for_each(|rel| b.east.send(rel.cic, plain(M::RLC)));
    });
}
