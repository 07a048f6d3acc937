"""The faults of the soak. A seed fixes their order and sizes, though not the calls that they meet."""

import random
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Callable

from node_file import CIRCUITS, TRUNKS, VPCIS, Edition, Trunk
from rig import Failure, Rig

# The shorter stops are ridden out, and the longer ones lose the associations.
STOP_SECONDS = (0.3, 1.0, 2.0, 4.0, 9.0)
MOST_BLOCKS = 4
KILL = "generator killed"


class Faults:
    def __init__(self, rig: Rig, seed: int) -> None:
        self.rig, self.random = rig, random.Random(seed)
        self.counts: Counter[str] = Counter()
        # The arguments of each block that stands.
        self.blocks: list[list[str]] = []
        self.kinds: dict[str, tuple[Callable[[], None], int]] = {
            "status request": (self.ask, 6),
            "trace": (self.trace, 3),
            "reload": (self.reload, 4),
            "block": (self.block, 4),
            "unblock": (self.unblock, 3),
            "reset": (self.reset, 4),
            "generator stopped": (lambda: self.stop(self.rig.generator), 1),
            "node stopped": (lambda: self.stop(self.rig.node), 1),
            KILL: (self.kill, 1),
        }

    def inject(self, may_kill: bool) -> None:
        """Each kind comes once, so that the warm-up has seen them all, and then by its weight."""
        kinds = [kind for kind in self.kinds if may_kill or kind != KILL]
        unseen = [kind for kind in kinds if kind not in self.counts]
        kind = unseen[0] if unseen else self.random.choices(kinds, [self.kinds[kind][1] for kind in kinds])[0]
        self.kinds[kind][0]()
        self.counts[kind] += 1
        time.sleep(self.random.uniform(0.1, 1.5))

    def end(self) -> None:
        while self.blocks:
            self.unblock()
        self.rig.write(Edition())
        self.rig.must("reload")

    def ask(self) -> None:
        for subject in ("links", "trunks", "paths", "circuits", "calls", "alarms", "counters", "workers"):
            self.rig.must("show", subject)
        for path in ("/metrics", "/status.json"):
            self.rig.get(path)

    def trace(self) -> None:
        trunk = self.random.choice(TRUNKS)
        subject = self.random.choice([[], ["--trunk", trunk.name], ["--link", trunk.side]])
        self.rig.must("trace", *subject, "--duration", "500ms")

    def reload(self) -> None:
        self.rig.write(Edition(self.random.random() < 0.5, self.random.randrange(200), self.random.randint(20, 30)))
        self.rig.must("reload")

    def some_of(self, trunk: Trunk) -> str:
        if trunk.protocol == "bisup":
            return str(self.random.choice(VPCIS))
        first = trunk.first_code + self.random.randrange(CIRCUITS - 200)
        return f"{first}-{first + self.random.choice((0, 1, 30, 199))}"

    def maintain(self, *arguments: str) -> None:
        """The neighbour may be away, and the node then goes on asking. So only a refusal is a failure."""
        ended = self.rig.command(*arguments, "--wait", "2s")
        if ended.returncode != 0 and "neighbour" not in ended.stderr:
            self.rig.check_node()
            raise Failure(f"`{' '.join(arguments)}` failed: {ended.stderr.strip()}")

    def block(self) -> None:
        if len(self.blocks) == MOST_BLOCKS:
            self.unblock()
        trunk = self.random.choice(TRUNKS)
        self.blocks.append([trunk.name, self.some_of(trunk), *self.random.choice([[], [], ["--hardware"]])])
        self.maintain("block", *self.blocks[-1])

    def unblock(self) -> None:
        if not self.blocks:
            self.block()
        self.maintain("unblock", *self.blocks.pop(0))

    def reset(self) -> None:
        trunk = self.random.choice(TRUNKS)
        self.maintain("reset", trunk.name, self.some_of(trunk))

    def stop(self, process: subprocess.Popen[bytes]) -> None:
        process.send_signal(signal.SIGSTOP)
        time.sleep(self.random.choice(STOP_SECONDS))
        process.send_signal(signal.SIGCONT)

    def kill(self) -> None:
        self.rig.generator.kill()
        self.rig.generator.wait()
        time.sleep(self.random.choice(STOP_SECONDS))
        self.rig.start_traffic()
