"""The node of the soak: a trunk in and a trunk out for each protocol, over one memif."""

from dataclasses import dataclass
from pathlib import Path

PROTOCOLS = ("isup", "bicc", "bisup")
CIRCUITS = 2000
# The circuits that a reload adds to a trunk, and a later one removes. The neighbour has them all.
EXTRA_CIRCUITS = 64
VPCIS = (1, 2, 3, 4)
CALLS_A_SECOND = 1000
HELD = 1500


@dataclass(frozen=True)
class Trunk:
    protocol: str
    side: str

    @property
    def name(self) -> str:
        return f"{self.protocol}-{self.side}"

    @property
    def first_code(self) -> int:
        return 100_001 if self.protocol == "bicc" else 1


TRUNKS = [Trunk(protocol, side) for side in ("east", "west") for protocol in PROTOCOLS]
CALLING = [trunk for trunk in TRUNKS if trunk.side == "east"]


@dataclass(frozen=True)
class Edition:
    """What reloads change."""

    has_extra_circuits: bool = True
    prefixes: int = 0
    t7_seconds: int = 20


def link(side: str, sctp_port: int) -> str:
    return (
        f"[[link]]\nname = '{side}'\nport = 'memif'\nrole = 'server'\nrouting_context = {sctp_port}\n"
        f"remote = {{ addresses = '192.0.2.2', sctp_port = {sctp_port} }}\n"
    )


def trunk_table(trunk: Trunk, edition: Edition) -> str:
    text = (
        f"[[trunk]]\nname = '{trunk.name}'\nprotocol = '{trunk.protocol}'\n"
        f"point_code = {1000 + TRUNKS.index(trunk)}\nlinks = '{trunk.side}'\n"
    )
    if trunk.protocol == "bisup":
        last = 31 + CIRCUITS // 2
        return text + "".join(f"[[trunk.path]]\nvpci = {vpci}\nvci = '32-{last}'\nbandwidth = 1000000\n" for vpci in VPCIS)
    # A neighbour that restarts has forgotten what was removed, so only the node's outgoing side changes.
    count = CIRCUITS + EXTRA_CIRCUITS * (edition.has_extra_circuits and trunk.side == "west")
    return text + f"circuits = '{trunk.first_code}-{trunk.first_code + count - 1}'\n"


def route(prefixes: list[str], protocol_in: str, protocol_out: str) -> str:
    return f"[[route]]\nprefix = {prefixes}\nfrom = '{protocol_in}-east'\ntrunks = '{protocol_out}-west'\n"


def routes(edition: Edition) -> str:
    """Calls to 44 keep their protocol. Those to 45 cross between ISUP and B-ISUP."""
    kept = ["44", *(str(900_000 + place) for place in range(edition.prefixes))]
    text = "".join(route(kept, protocol, protocol) for protocol in PROTOCOLS)
    return text + route(["45"], "isup", "bisup") + route(["45"], "bisup", "isup") + route(["45"], "bicc", "bicc")


def text(directory: Path, http_port: int, edition: Edition) -> str:
    return (
        f"[node]\nname = 'soak'\npoint_code = 1\ncores = []\nhttp = '127.0.0.1:{http_port}'\n"
        # Sharing a core with the generator is no overload.
        "shed_after = '1s'\n"
        f"[timers]\nT7 = '{edition.t7_seconds}s'\n"
        # The ring of records becomes resident as it is first gone round, which must be within the warm-up.
        "[records]\nrotate_every = '10s'\nbacklog = 8192\n"
        "[[port]]\nname = 'memif'\ndriver = 'dpdk'\naddress = '192.0.2.1/24'\n"
        f"device = 'net_memif0,role=server,socket={directory}/memif,socket-abstract=no'\n"
        + link("east", 2906)
        + link("west", 2907)
        + "".join(trunk_table(trunk, edition) for trunk in TRUNKS)
        + routes(edition)
        + "[load]\nprefix = ['44', '45']\n"
    )
