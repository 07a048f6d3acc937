//! The cores that threads can be pinned to.

/// The cores that this process may run on, in ascending order.
pub fn allowed_cores() -> Vec<usize> {
    core_affinity::get_core_ids().unwrap_or_default().into_iter().map(|core| core.id).collect()
}
