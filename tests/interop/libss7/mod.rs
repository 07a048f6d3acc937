//! libss7, Asterisk's ISUP, as both neighbours of the node.
//!
//! The scenarios are written in the messages of `peers/libss7_exchange.c`. Each starts with the
//! node's GRS to both neighbours, and ends by checking that nobody found a fault.

mod calls;
mod exchange;
mod neighbour;
mod operator;
mod transit;

/// Makes a test of each scenario, with this protocol on both trunks.
macro_rules! tests {
    ($protocol:ident: $($module:ident::$scenario:ident),+ $(,)?) => {
        mod $protocol {
            $(#[test]
            fn $scenario() {
                super::transit::run(stringify!($protocol), super::$module::$scenario);
            })+
        }
    };
}

/// The same for both protocols, with more for `isup`.
macro_rules! tests_of_both {
    ([$($both:tt)+], isup: [$($isup:tt)+]) => {
        tests!(isup: $($both)+ $($isup)+);
        tests!(q767: $($both)+);
    };
}

tests_of_both!(
    [
        calls::calls_cross_both_ways_with_their_numbers_and_causes,
        calls::progress_suspension_and_resumption_pass,
        neighbour::circuits_that_libss7_blocks_are_not_chosen,
        neighbour::only_a_hardware_block_from_libss7_ends_a_call,
        neighbour::a_reset_from_libss7_ends_calls_and_its_blocks,
        operator::libss7_acknowledges_the_operators_blocks,
        operator::libss7_acknowledges_the_operators_resets,
    ],
    isup: [operator::a_query_compares_libss7s_states_with_ours]
);
