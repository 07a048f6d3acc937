//! From DPDK's error numbers to words.

use std::ffi::CStr;

use ::trunkline_dpdk_sys as sys;

use crate::port::error::Problem;

/// The problem of a step that failed with the error number `code`, of either sign.
pub(super) fn failure(step: &str, code: i32) -> Problem {
    // SAFETY: `rte_strerror` takes any number.
    let text = unsafe { sys::rte_strerror(code.abs()) };
    // SAFETY: it returns a terminated string in a buffer of this thread, which is copied at once.
    let reason = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    Problem::Dpdk(format!("{step}: {reason}"))
}

/// The problem of a step that left its reason in `rte_errno`.
pub(super) fn last_failure(step: &str) -> Problem {
    // SAFETY: it reads a variable of this thread.
    failure(step, unsafe { sys::trunkline_errno() })
}

pub(super) fn check(step: &str, status: i32) -> Result<(), Problem> {
    if status < 0 { Err(failure(step, status)) } else { Ok(()) }
}
