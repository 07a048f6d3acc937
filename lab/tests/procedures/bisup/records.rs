//! The channels in records of version 2.

use trunkline_control::config::NodeConfig;
use trunkline_exchange::Circuits;

use super::*;

#[test]
fn a_record_has_both_channels_whichever_end_assigned_them() {
    for west in [OURS, THEIRS] {
        Setup { west, tables: "[records]\nversion = 2", ..BROADBAND }.run(|b| {
            let exchange = NodeConfig::parse(&Setup { west, ..BROADBAND }.file(1), "node".as_ref());
            let exchange = exchange.unwrap().blueprint.plan;
            let channel = |leg: Circuits| {
                leg.channel(&exchange).map(|channel| (channel.vpci.0, channel.vci.0))
            };
            b.hang_up(b.answered(&[]));
            let [(record, detail)] = b.node.take_details()[..] else { panic!() };
            let [attempt] = detail.attempts() else { panic!() };
            let legs = [record.from, record.to.unwrap(), attempt.circuits];
            assert_eq!(legs.map(channel), [Some((1, 32)); 3]);
            assert_eq!(detail.called_out.get().unwrap().digits.to_string(), "4420F");

            b.rejects(&[(N::CellRate, &peak(2000, 100))], Cause::CELL_RATE);
            let [(record, detail)] = b.node.take_details()[..] else { panic!() };
            assert_eq!((channel(record.from), record.to), (None, None));
            assert!(detail.attempts().is_empty() && detail.serial > 0);
            let calls = &b.node.trunks()[0].traffic.incoming;
            assert_eq!((calls.attempts, calls.answered, calls.causes.len()), (2, 1, 2));
        });
    }
}
