//! Stopping in order, and refusing calls above a rate.

use super::*;

#[test]
fn calls_drain_for_the_set_time_and_the_rest_are_released() {
    Setup { node: "drain = '5s'", ..PLAIN }.run_from_start(|b| {
        b.neighbours().into_iter().for_each(Neighbour::acknowledge_resets);
        let (early, late) = (b.connect(2), b.connect(3));
        b.node.drain();
        b.refuses(iam("4420"), Cause::TEMPORARY_FAILURE);
        b.clear((2, early));
        b.wait(Duration::from_secs(5));
        assert!(!b.node.is_closed());
        b.both_released((3, late), Cause::TEMPORARY_FAILURE);
        assert!(b.net.run_until(Duration::from_millis(500), || b.node.is_closed()));
    });
}

#[test]
fn a_trunk_takes_no_more_than_its_rate_but_for_priority_calls() {
    Setup { east: "max_rate = 2", ..PLAIN }.run(|b| {
        b.seconds(5);
        let is_taken = || {
            b.east.send(1, iam("99"));
            let cause = b.east.expect(M::REL).cause();
            b.east.send(1, plain(M::RLC));
            b.net.advance(Duration::from_millis(100));
            cause != Cause::CONGESTION
        };
        let taken = (0..100).filter(|_| is_taken()).count() as u64;
        assert!((20..=22).contains(&taken), "{taken}");
        assert_eq!(b.node.counter("calls_over_rate"), 100 - taken);
        for _ in 0..5 {
            b.through(iam_with(&[(Code::CALLING_CATEGORY, "0b")]));
        }
    });
}
