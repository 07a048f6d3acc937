//! The command line of `trunkline demo`.

use std::path::PathBuf;

use serde::Serialize;

use crate::commands::load::Offer;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The protocol between the nodes; bicc starts two serving nodes and a simulated bearer network
    #[arg(long, value_name = "P", default_value = "isup")]
    pub(super) protocol: Protocol,
    /// The driver: dpdk joins the processes by memif [default: dpdk if it can be had; else, and for bicc, udp]
    #[arg(long)]
    pub(super) port: Option<Driver>,
    /// The node's workers
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..=64))]
    pub(super) workers: u16,
    #[command(flatten)]
    pub(super) offer: Offer,
    /// Write every frame to a pcap file, which slows the generator
    #[arg(long, value_name = "FILE")]
    pub(super) capture: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Protocol {
    Isup,
    Q767,
    Bicc,
    Bisup,
}

impl Protocol {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Isup => "isup",
            Self::Q767 => "q767",
            Self::Bicc => "bicc",
            Self::Bisup => "bisup",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Driver {
    Dpdk,
    Udp,
}
