//! The layers below SCTP: Ethernet, ARP, IPv4, IPv6 and ICMP.

pub mod arp;
mod checksum;
pub mod ethernet;
pub mod icmp;
pub mod ip;
