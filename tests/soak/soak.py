"""A node under calls and faults for a long time. scripts/soak-dpdk runs this."""

import argparse
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import audit
from faults import Faults
from memory import Memory
from records import Collector
from rig import Failure, Rig

# A new generator resets every circuit, which would free a stuck one. So the last one has this share of
# the run, and the audit is made before it goes.
LAST_GENERATORS_SHARE = 0.25
LAST_CALLS = 3000
PROGRESS_SECONDS = 60
UNITS = {"": 1, "s": 1, "m": 60, "h": 3600}


def seconds_of(text: str) -> int:
    written = re.fullmatch(r"(\d+)([smh]?)", text)
    if not written or int(written[1]) * UNITS[written[2]] < 60:
        raise argparse.ArgumentTypeError("write a time of at least a minute, such as 90s, 30m or 2h")
    return int(written[1]) * UNITS[written[2]]


def listed(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in sorted(counts.items()))


class Soak:
    def __init__(self, rig: Rig, seed: int) -> None:
        self.rig, self.faults = rig, Faults(rig, seed)
        self.memory, self.records = Memory(rig.node.pid), Collector(rig.directory / "state/records")

    def disturb(self, seconds: int) -> None:
        began, next_line = time.monotonic(), PROGRESS_SECONDS
        while (elapsed := time.monotonic() - began) < seconds:
            self.rig.check_node()
            if self.rig.generator.poll() is not None:
                raise Failure(f"the generator has ended with status {self.rig.generator.returncode}")
            self.memory.sample(elapsed / seconds)
            if elapsed >= next_line:
                next_line += PROGRESS_SECONDS
                resident = self.memory.samples[-1].resident_mib
                print(f"{elapsed:.0f} s: {self.records.count:,} records, {resident:.1f} MiB", file=sys.stderr)
            self.faults.inject(may_kill=elapsed < seconds * (1 - LAST_GENERATORS_SHARE))
            self.records.collect()

    def settle(self) -> None:
        self.faults.end()
        quiet_since = time.monotonic()
        self.rig.wait_for(lambda: audit.unsettled(self.rig, time.monotonic() - quiet_since))
        self.rig.generator.send_signal(signal.SIGINT)
        self.rig.report()
        self.rig.wait_for(lambda: audit.in_use(self.rig), seconds=5)

    def call_again(self) -> None:
        self.rig.start_generator("--calls", str(LAST_CALLS))
        report = self.rig.report()
        if report["completed"] != LAST_CALLS:
            raise Failure(f"new calls do not complete: {report}")

    def finish(self) -> None:
        counters = self.rig.show("counters")
        attempts = counters["calls_in"] + counters["calls_rejected"]
        self.rig.stop_node()
        self.records.collect()
        print(f"calls      {attempts:,} came, {counters['calls_answered']:,} were answered")
        print(f"completed  {listed(self.records.completed)}")
        print(f"records    {self.records.count:,}")
        print(f"faults     {listed(self.faults.counts)}")
        print(f"links      {counters['sctp_established']} associations, {counters['lost_unacknowledged']:,} messages in doubt")
        print(f"memory     {self.memory.describe()}")
        if self.records.count != attempts - counters["calls_no_record"]:
            raise Failure("the records are not one for each call")
        self.memory.check()


def run(rig: Rig, seconds: int, seed: int) -> None:
    rig.start()
    soak = Soak(rig, seed)
    soak.disturb(seconds)
    soak.settle()
    soak.call_again()
    soak.finish()


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/soak-dpdk", description=__doc__)
    parser.add_argument("duration", nargs="?", type=seconds_of, default="30m", help="how long the faults go on (30m)")
    parser.add_argument("--binary", type=Path, required=True, help="a build with DPDK; without it, one is made")
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults (1)")
    arguments = parser.parse_args()
    rig = Rig(arguments.binary.resolve(), Path(tempfile.mkdtemp(prefix="trunkline-soak-")))
    try:
        run(rig, arguments.duration, arguments.seed)
    except (Failure, OSError, subprocess.TimeoutExpired) as failure:
        sys.exit(f"FAILED with seed {arguments.seed}: {failure}\nThe logs are in {rig.directory}")
    finally:
        rig.close()
    shutil.rmtree(rig.directory)
    print(f"passed with seed {arguments.seed}: no circuit is stuck, the pools are full and memory is flat")


if __name__ == "__main__":
    main()
