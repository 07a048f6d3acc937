//! Network namespaces, and cables between them.

use std::ffi::OsStr;
use std::process::Command;

use serde_json::Value;

use super::process::{Process, command, output_of};
use super::wait_until;

/// A network namespace. It has no name, so it goes away with the processes that are in it.
pub(crate) struct Namespace {
    holder: Process,
}

/// One end of a cable: its namespace, the interface's name, and the kernel's address on it with
/// the prefix length. An interface that DPDK drives has no address.
pub(crate) type End<'a> = (&'a Namespace, &'a str, Option<&'a str>);

impl Namespace {
    pub(crate) fn new() -> Self {
        let mut hold = command("unshare");
        hold.args(["--net", "sh", "-c", "echo made; exec sleep 900"]);
        let mut holder = Process::start("a namespace", &mut hold);
        // Until then, entering the holder's namespace would enter the machine's own.
        holder.wait_for_log("made");
        holder.is_shown = false;
        Self { holder }
    }

    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut enter = command("nsenter");
        enter.args(["--net", "--target", &self.holder.id().to_string()]).arg(program);
        enter
    }

    /// Runs a line of shell, which must succeed, and returns its output.
    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        output_of(self.command("sh").args(["-ec", line]))
    }

    fn interface(&self, name: &str) -> Value {
        let json = self.run(&format!("ip -json -statistics link show dev {name}"));
        serde_json::from_str::<Value>(&json).unwrap()[0].take()
    }
}

/// Joins two namespaces with a veth pair.
pub(crate) fn join(near: End, far: End) {
    let (name, peer, target) = (near.1, far.1, far.0.holder.id());
    near.0.run(&format!("ip link add name {name} type veth peer name {peer} netns {target}"));
    for (namespace, name, address) in [near, far] {
        // With offload on, the kernel hands veth its packets with unfinished checksums.
        namespace.run(&format!("ethtool -K {name} tx off"));
        namespace.run(&format!("ip link set dev {name} addrgenmode none"));
        namespace.run(&format!("ip link set dev {name} up; ip link set dev lo up"));
        if let Some(address) = address {
            let flags = if address.contains(':') { "nodad" } else { "" };
            namespace.run(&format!("ip address add {address} dev {name} {flags}"));
        }
    }
    for (namespace, name, _) in [near, far] {
        wait_until("the veth is up", || namespace.interface(name)["operstate"] == "UP");
    }
}

/// A way through a switch, so that it can be cut without either end losing its carrier.
pub(crate) struct Cable {
    switch: Namespace,
}

impl Cable {
    pub(crate) fn new(near: End, far: End) -> Self {
        let switch = Namespace::new();
        join(near, (&switch, "near", None));
        join(far, (&switch, "far", None));
        switch.run("ip link add name switch up type bridge; ip link set dev near master switch");
        let cable = Self { switch };
        cable.restore();
        cable
    }

    pub(crate) fn cut(&self) {
        self.switch.run("ip link set dev far nomaster");
    }

    pub(crate) fn restore(&self) {
        self.switch.run("ip link set dev far master switch");
    }

    /// The octets that the near end has sent into it.
    pub(crate) fn octets(&self) -> u64 {
        self.switch.interface("near")["stats64"]["rx"]["bytes"].as_u64().unwrap()
    }
}
