"""The shipped binary as a node on one core, and its generator on another."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from scenario import Scenario

GENERATOR_CORE, NODE_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
# Nothing that a benchmark starts outlives it by more than this many seconds.
LIFETIME = 300


def output_of(*command: object) -> str:
    ended = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if ended.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{ended.stdout}{ended.stderr}")
    return ended.stdout


@contextmanager
def started(*command: object, **options: object) -> Iterator[subprocess.Popen]:
    words = ["timeout", str(LIFETIME), *(str(word) for word in command)]
    with subprocess.Popen(words, **{"stderr": subprocess.DEVNULL, "text": True, **options}) as process:
        try:
            yield process
        finally:
            process.terminate()


@dataclass
class Outcome:
    """The generator's report, and what the node says of itself afterwards."""

    report: dict
    counters: dict[str, int]
    busy_seconds: float
    resident_bytes: int
    records: int
    # The generator's progress each second: calls attempted and completed so far, and calls a second.
    progress: list[tuple[int, ...]]

    def rate(self) -> float:
        return self.report["calls_per_second"]

    def busy_rate(self) -> float:
        return self.report["completed"] / self.busy_seconds


def run(binary: str, scenario: Scenario, *load: object, **options: bool) -> Outcome:
    """DPDK's memif driver can crash the node when the generator leaves, so such a run is made once more."""
    for _ in range(2):
        if outcome := run_once(binary, scenario, *load, **options):
            return outcome
        print("the node crashed as its generator left", file=sys.stderr)
    raise SystemExit(f"the node crashed twice in {scenario}")


def run_once(binary: str, scenario: Scenario, *load: object, has_share: bool = False, may_fail: bool = False, weighs: bool = False) -> Outcome | None:
    """With `has_share` the node runs at nice 10 beside a busy loop, which leaves it a tenth of its core."""
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        file = scenario.write(Path(name))
        node = stack.enter_context(started("nice", "-n", 10 * has_share, binary, "run", file))

        def show(subject: str) -> dict:
            return json.loads(output_of(binary, "show", subject, "--json", "-c", file))[subject]

        while subprocess.run([binary, "show", "workers", "-c", file], capture_output=True, check=False).returncode:
            if node.poll() is not None:
                raise SystemExit("the node did not start:\n" + output_of(binary, "check", file))
            time.sleep(0.05)
        if has_share:
            stack.enter_context(started("taskset", "-c", NODE_CORE, "sh", "-c", "while :; do :; done"))
        calling = [word for trunk in scenario.calling() for word in ("--from", trunk)]
        command = [binary, "load", file, "--json", "--wait", "120s", *calling, *load]
        with tempfile.TemporaryFile("w+") as log, started(*command, stdout=subprocess.PIPE, stderr=log) as generator:
            # The memory is read while the calls are held, before they are all released at once.
            while weighs and generator.poll() is None and show("counters")["calls_answered"] < 2 * scenario.held:
                time.sleep(0.5)
            pid = Path(f"/proc/{node.pid}/task/{node.pid}/children").read_text().split()[0]
            resident = int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024
            report = generator.communicate()[0]
            log.seek(0)
            said = log.read()
            if not report or generator.returncode and not may_fail:
                raise SystemExit(f"calls failed in {scenario}:\n{report}{said[-2000:]}")
        progress = [tuple(map(int, line)) for line in re.findall(r"(\d+) attempted, (\d+) completed, \d+ failed, (\d+) calls/s", said)]
        try:
            counters, busy_seconds = show("counters"), show("workers")[0]["busy_seconds"]
        except SystemExit:
            if node.wait(10) in (-signal.SIGSEGV, 128 + signal.SIGSEGV):
                return None
            raise
        stack.close()
        records = sum(sum(1 for _ in path.open("rb")) for path in Path(name).glob("state/records/*"))
        return Outcome(json.loads(report), counters, busy_seconds, resident, records, progress)
