//! Suspend and resume (Q.784 3.5, 3.6, 5.2.4, 5.2.5; Q.767 D.2.5).

use crate::bench::*;

const BY_USER: &str = "00";
const BY_NETWORK: &str = "01";

fn suspend(by: &str) -> Draft {
    message(M::SUS, &[(Code::SUSPEND_RESUME, by)])
}

fn resume(by: &str) -> Draft {
    message(M::RES, &[(Code::SUSPEND_RESUME, by)])
}

#[test]
fn a_transit_exchange_passes_suspensions_on_and_times_none() {
    run(|b| {
        let out = b.connect(1);
        for (from, to, by) in [
            ((&b.east, 1), (&b.west, out), BY_USER),
            ((&b.west, out), (&b.east, 1), BY_USER),
            ((&b.west, out), (&b.east, 1), BY_NETWORK),
        ] {
            pass(from, to, suspend(by));
            b.wait(default(Timer::T2) * 2);
            pass(from, to, resume(by));
        }
        b.clear((1, out));
    });
}

#[test]
fn t6_at_a_gateway_releases_a_call_that_the_network_suspended() {
    Setup { east: Q767, west: NATIONAL, ..PLAIN }.run(|b| {
        let call = (1, b.connect(1));
        b.backward(call, suspend(BY_NETWORK));
        b.wait(default(Timer::T6) / 2);
        b.backward(call, resume(BY_NETWORK));
        b.wait(default(Timer::T6));
        b.backward(call, suspend(BY_NETWORK));
        b.wait(default(Timer::T6));
        b.both_released(call, Cause::TIMER_EXPIRED);
    });
}

#[test]
fn t2_releases_a_call_that_a_user_suspended_where_the_node_controls_it() {
    Setup { east: "controls_suspension = true", ..PLAIN }.run(|b| {
        let out = b.connect(1);
        pass((&b.east, 1), (&b.west, out), suspend(BY_USER));
        b.wait(default(Timer::T2));
        b.both_released((1, out), Cause::TIMER_EXPIRED);
    });
}

#[test]
fn suspensions_that_make_no_sense_are_discarded() {
    run(|b| {
        let call = (1, b.ring(1));
        b.west.send(call.1, suspend(BY_NETWORK));
        b.backward(call, plain(M::ANM));
        b.west.send(call.1, resume(BY_NETWORK));
        b.east.send(1, suspend(BY_NETWORK));
        b.backward(call, suspend(BY_NETWORK));
        b.west.send(call.1, suspend(BY_NETWORK));
        b.west.send(call.1, resume(BY_USER));
        assert_eq!(b.node.counter("drop_isup_unexpected"), 5);
        b.clear(call);
    });
}

#[test]
fn a_users_suspension_stops_at_a_network_that_lacks_it() {
    Setup { west: "unsupported = 'terminal-portability'", ..PLAIN }.run(|b| {
        let call = (1, b.connect(1));
        b.east.send(1, suspend(BY_USER));
        b.east.send(1, resume(BY_USER));
        assert_eq!(b.node.counter("drop_isup_not_passed_on"), 2);
        b.clear(call);
    });
}
