"""The node files of the benchmarks: one worker between two groups of neighbours, over memif."""

from dataclasses import dataclass
from pathlib import Path

PREFIXES = 100_000
MOST_CIRCUITS = 4095
PORTED = 100_000
NODE_POLICY = "country_code = '44'\nnetwork = 'national'\n"
TRUNK_POLICY = {
    "east": "dialling = { international_prefix = '00', national_prefix = '0' }\ncalling.home = 'restrict'\n",
    "west": "format = { called = 'international', prefix = '77' }\nmax_duration = '6h'\n",
}


@dataclass(frozen=True)
class Scenario:
    protocol: str = "isup"
    held: int = 4000
    # Enough calls under way that the node and the generator both always have work.
    window: int = 1024
    # The links that carry calls on each side, and those that are up and carry none.
    links: int = 1
    idle_links: int = 0
    bundle: bool = True
    records: bool = False
    # A dialling plan, screening, ported numbers, a format and a limit on duration.
    policy: bool = False
    sheds: bool = False
    workers: int = 1

    def trunks(self) -> tuple[int, int]:
        """How many carry calls on each side, and the circuits of each. Routing spreads calls unevenly."""
        needed = self.held * 11 // 10 + 4 * self.window
        count = max(self.links, -(-needed // MOST_CIRCUITS))
        return count, min(MOST_CIRCUITS, needed // count + 100)

    def calling(self) -> list[str]:
        return [f"east{place}" for place in range(self.trunks()[0])]

    def link(self, name: str, port: int) -> str:
        return (
            f"[[link]]\nname = '{name}'\nport = 'memif'\nrole = 'server'\nrouting_context = {port}\n"
            f"bundle = {str(self.bundle).lower()}\nremote = {{ addresses = '192.0.2.2', sctp_port = {port} }}\n"
        )

    def trunk(self, name: str, point_code: int, link: str, circuits: int) -> str:
        text = f"[[trunk]]\nname = '{name}'\npoint_code = {point_code}\nlinks = '{link}'\nprotocol = '{self.protocol}'\n"
        text += TRUNK_POLICY.get(name[:4], "") * self.policy
        if self.protocol != "bisup":
            return text + f"circuits = '1-{circuits}'\n"
        path = "[[trunk.path]]\nvpci = {}\nvci = '32-{}'\nbandwidth = 16000000\n"
        return text + "".join(path.format(vpci, 31 + circuits) for vpci in (1, 2))

    def write(self, directory: Path) -> Path:
        (count, circuits), table = self.trunks(), directory / "routes.csv"
        text = (
            f"[node]\nname = 'bench'\npoint_code = 1\nworkers = {self.workers}\nroutes = '{table}'\ndrain = '0s'\n"
            + ("" if self.sheds else "shed_after = '1h'\n")
            + NODE_POLICY * self.policy
            + "[[port]]\nname = 'memif'\ndriver = 'dpdk'\naddress = '192.0.2.1/24'\n"
            + f"device = 'net_memif0,role=server,socket={directory}/memif,socket-abstract=no'\n"
        )
        for side, first in (("east", 1000), ("west", 2000)):
            text += "".join(self.link(f"{side}{place}", first + place) for place in range(self.links))
            for place in range(count):
                text += self.trunk(f"{side}{place}", first + place, f"{side}{place % self.links}", circuits)
        for place in range(self.idle_links):
            text += self.link(f"idle{place}", 3000 + place) + self.trunk(f"idle{place}", 3000 + place, f"idle{place}", 31)
        text += "[records]\n" * self.records
        if self.policy:
            (directory / "ported.csv").write_text("".join(f"44{n * 9973:010},D1\n" for n in range(PORTED)))
            text += f"[portability]\nfile = '{directory}/ported.csv'\n[[route]]\nprefix = '44D1'\ntrunks = 'west0'\n"
        text += f"[load]\nheld = {self.held}\nwindow = {self.window}\nprefix = {[str(stem) for stem in range(40, 50)]}\n"
        table.write_text("prefix,trunks\n" + "".join(f"{400_000 + n},west{n % count}\n" for n in range(PREFIXES)))
        (directory / "node.toml").write_text(text)
        return directory / "node.toml"
