"""What the node is compared with: libss7, testpmd and the crate itu-isup."""

import json
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from node import GENERATOR_CORE, NODE_CORE, output_of, started

# The mean of a call's five messages, each alone in an Ethernet frame.
FRAME_SIZE = 108


def libss7(binary: Path, held: int, calls: int) -> float:
    found = re.search(r"calls_per_cpu_s=(\d+)", output_of(binary, "itu", "memory", held, calls))
    if found is None:
        raise SystemExit("libss7_calls printed no rate")
    return float(found[1])


def macswap(probe: Path, rate: float) -> dict[str, float]:
    """testpmd in the node's place, and `memif_probe` in the generator's."""
    with tempfile.TemporaryDirectory() as name:
        options = {"stdin": subprocess.PIPE, "env": {**os.environ, "RUNTIME_DIRECTORY": name}}

        def eal(role: str, cores: str) -> list[str]:
            device = f"net_memif0,role={role},socket={name}/memif,socket-abstract=no"
            return ["--no-huge", "-m", "256", "--no-pci", "--no-shconf", "--no-telemetry", "--lcores", cores, "--vdev", device]

        forward = ["--", "--forward-mode=macswap", "--total-num-mbufs=8192"]
        cores = f"0@{GENERATOR_CORE},1@{NODE_CORE}"
        with started("dpdk-testpmd", *eal("server", cores), *forward, stdout=subprocess.DEVNULL, **options) as server:
            while not Path(name, "memif").exists() and server.poll() is None:
                time.sleep(0.05)
            time.sleep(0.5)
            command = [probe, *eal("client", f"0@{GENERATOR_CORE}"), "--", FRAME_SIZE, 2, rate]
            with started(*command, stdout=subprocess.PIPE, **options) as client:
                line = next((line for line in client.stdout if line.startswith("{")), None)
                server.communicate("\n")
    if line is None:
        raise SystemExit("memif_probe printed nothing")
    return json.loads(line)


def iam_nanoseconds(parts: Path) -> list[float]:
    """Ours, and that of itu-isup, by criterion."""
    timing = ["--warm-up-time", 0.3, "--measurement-time", 0.7, "--discard-baseline", "--output-format", "bencher"]
    text = output_of(parts, "--bench", "iam/(trunkline|itu)", *timing)
    return [float(figure.replace(",", "")) for figure in re.findall(r"bench:\s*([\d,.]+) ns", text)]
