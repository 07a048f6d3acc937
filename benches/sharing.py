"""The cache lines that more than one worker writes, from valgrind's trace of every store of a real node."""

import re
import socket
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from node import started

WORKERS, CALLS = 3, 300
LINE_BITS = 6
# Where valgrind loads a position-independent program on x86-64.
LOAD_ADDRESS = 0x108000
# The code of the rings, of their batches, and of the bell that wakes their reader.
RINGS = re.compile(r"rtrb|dataplane/src/queue/(rings|doorbell)\.rs")


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def node_file() -> str:
    """Each worker has a link, and circuits of every trunk."""
    text = f"[node]\nname = 'sharing'\npoint_code = 1\nworkers = {WORKERS}\ncores = []\ndrain = '0s'\nshed_after = '1h'\n"
    text += f"[[port]]\nname = 'lab'\ndriver = 'udp'\naddress = '127.0.0.1:{free_port()}'\n"
    for place in range(WORKERS):
        text += (
            f"[[link]]\nname = 't{place}'\nport = 'lab'\nrole = 'server'\nrouting_context = 1\n"
            f"remote = {{ addresses = '127.0.0.1', udp_port = {free_port()}, sctp_port = {3000 + place} }}\n"
            "timers = { rto_min = '5s', rto_initial = '5s', rto_max = '10s', heartbeat = '10s' }\n"
            f"[[trunk]]\nname = 't{place}'\npoint_code = {2 + place}\nlinks = 't{place}'\ncircuits = '1-95'\n"
        )
    return text + f"[[route]]\nprefix = '44'\ntrunks = {[f't{place}' for place in range(1, WORKERS)]}\nweights = {[1] * (WORKERS - 1)}\n"


def stores(trace: IO[bytes]) -> dict[int, dict[bytes, set[bytes]]]:
    """For each line, the threads that wrote it, each with the instructions that did."""
    lines: dict[int, dict[bytes, set[bytes]]] = defaultdict(lambda: defaultdict(set))
    thread, instruction = b"1", b""
    for entry in trace:
        if entry[0] == ord("I"):
            instruction = entry
        elif entry[1] in b"SM":
            if thread != b"1":
                address, size = entry[3:].split(b",")
                for octet in (int(address, 16), int(address, 16) + int(size) - 1):
                    lines[octet >> LINE_BITS][thread].add(instruction)
        elif entry[0] == ord("-") and (switch := re.search(rb"SCHED\[(\d+)\]: +acquired lock", entry)):
            thread = switch[1]
    return lines


def sources(binary: str, instructions: set[bytes]) -> dict[bytes, list[str]]:
    """The source lines of each instruction, from the innermost function outward."""
    ordered = sorted(instructions)
    offsets = [hex(int(entry[3:].split(b",")[0], 16) - LOAD_ADDRESS) for entry in ordered]
    said = subprocess.run(["addr2line", "-a", "-i", "-e", binary], input="\n".join(offsets), capture_output=True, text=True, check=True)
    parts = re.split(r"^0x[0-9a-f]+\n", said.stdout, flags=re.MULTILINE)[1:]
    return {entry: part.splitlines() for entry, part in zip(ordered, parts)}


def traced(binary: str) -> dict[int, dict[bytes, set[bytes]]]:
    with tempfile.TemporaryDirectory() as name:
        file = Path(name, "node.toml")
        file.write_text(node_file())
        options = ["--tool=lackey", "--basic-counts=no", "--trace-mem=yes", "--trace-sched=yes", "--log-fd=1"]
        with started("valgrind", *options, binary, "run", file, stdout=subprocess.PIPE, text=False) as node:
            load = f"{binary} load {file} --calls {CALLS} --held 20 --window 20 --wait 200s >{name}/report 2>&1 && touch {name}/done; kill {node.pid}"
            with started("sh", "-c", load):
                lines = stores(node.stdout)
        if not Path(name, "done").exists():
            raise SystemExit("the calls failed:\n" + Path(name, "report").read_text())
        return lines


def figures(binary: str) -> Iterator[tuple[str, float]]:
    lines = traced(binary)
    places = sources(binary, {entry for threads in lines.values() for entries in threads.values() for entry in entries})
    in_step = {entry for entry, where in places.items() if any(re.search(r"(sigtran|exchange|dataplane)/src/(?!threads|vital|memory)", line) for line in where)}
    workers = {thread for threads in lines.values() for thread, entries in threads.items() if entries & in_step}
    if len(workers) != WORKERS:
        raise SystemExit(f"the trace shows {len(workers)} workers")
    of_rings, others = 0, Counter()
    for threads in lines.values():
        writers = [entries & in_step for thread, entries in threads.items() if thread in workers]
        if sum(map(bool, writers)) > 1:
            strange = [entry for entries in writers for entry in entries if not any(map(RINGS.search, places[entry]))]
            of_rings += not strange
            others.update([frozenset(next(line for line in places[entry] if "/library/" not in line) for entry in strange)] * bool(strange))
    for where in others:
        print("two workers write one cache line at", *sorted(where), file=sys.stderr)
    yield "cache lines that two workers write, of the rings", of_rings
    yield "cache lines that two workers write, others", others.total()
