//! The parts of a node file.
//!
//! The node has point code 1000. Calls come from `east`, 500, and those to 44 go to `west`, 2000.

/// A whole file, around its ports and links. Both trunks use every link in `links`.
pub(crate) fn transit(tables: &str, links: &[&str], circuits: u32) -> String {
    transit_over(tables, [links, links], circuits)
}

/// The same, with other links for each trunk.
pub(crate) fn transit_over(tables: &str, [east, west]: [&[&str]; 2], circuits: u32) -> String {
    format!(
        "
        [node]
        name = 'transit'
        point_code = 1000
        workers = 1
        cores = []

        {tables}

        [[trunk]]
        name = 'east'
        point_code = 500
        links = {east:?}
        circuits = '1-{circuits}'

        [[trunk]]
        name = 'west'
        point_code = 2000
        links = {west:?}
        circuits = '1-{circuits}'

        [[route]]
        prefix = '44'
        trunks = 'west'
        "
    )
}

/// A `udp` or `raw` port.
pub(crate) fn kernel_port(name: &str, driver: &str, address: &str) -> String {
    format!(
        "
        [[port]]
        name = '{name}'
        driver = '{driver}'
        address = '{address}'
        "
    )
}

/// A `dpdk` port on the interface of the same name. More keys may follow it.
#[cfg(feature = "dpdk")]
pub(crate) fn dpdk_port(name: &str, address: &str) -> String {
    format!(
        "
        [[port]]
        name = '{name}'
        driver = 'dpdk'
        device = 'net_af_packet_{name},iface={name}'
        address = '{address}'
        "
    )
}

/// A link with routing context 10. More keys may follow it.
pub(crate) fn link(name: &str, role: &str, ports: &[&str], remote: &[&str]) -> String {
    format!(
        "
        [[link]]
        name = '{name}'
        port = {ports:?}
        role = '{role}'
        routing_context = 10
        remote.addresses = {remote:?}
        "
    )
}
