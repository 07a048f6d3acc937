//! Finds DPDK with pkg-config, generates the binding, and compiles DPDK's inline functions.

use std::error::Error;
use std::path::PathBuf;
use std::process::Command;

const FUNCTIONS: &str = "trunkline_.*|rte_eal_init|rte_strerror|rte_lcore_id|rte_thread_register\
    |rte_pktmbuf_(pool_create|alloc|append|free|free_bulk)\
    |rte_eth_dev_(get_port_by_name|info_get|configure|adjust_nb_rx_tx_desc|socket_id|start|stop|close)\
    |rte_eth_(rx|tx)_(queue_setup|burst)|rte_eth_(macaddr_get|allmulticast_enable)";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=wrapper.h");
    pkg_config::Config::new().atleast_version("22.11").probe("libdpdk").map_err(|error| {
        format!("DPDK 22.11 or later was not found; on Debian, install libdpdk-dev\n{error}")
    })?;
    // The headers need all of the flags, `-march` and `-include` too, which the crate leaves out.
    let flags = Command::new("pkg-config").args(["--cflags", "libdpdk"]).output()?.stdout;
    let flags = String::from_utf8(flags)?;

    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    bindgen::builder()
        .header("wrapper.h")
        .clang_args(flags.split_whitespace())
        .allowlist_function(FUNCTIONS)
        .allowlist_var("TRUNKLINE_.*|RTE_PKTMBUF_HEADROOM")
        .opaque_type("rte_mbuf|rte_mempool")
        .derive_default(true)
        .generate_comments(false)
        .layout_tests(false)
        .wrap_static_fns(true)
        .wrap_static_fns_path(out.join("inline"))
        .generate()?
        .write_to_file(out.join("bindings.rs"))?;

    let mut inline = cc::Build::new();
    inline.file(out.join("inline.c")).include(".").opt_level(3).warnings(false);
    inline.flags(flags.split_whitespace()).compile("dpdk_inline");
    Ok(())
}
