"""Calls a second of Trunkline and of libss7, run in turn so that both meet the same machine."""

import argparse
import json
import re
import statistics
import subprocess
from dataclasses import dataclass, field

HELD = 4000
CALLS = 2_000_000
# Enough calls under way that the node and the generator both always have work.
WINDOW = 1024

NODE = f"Trunkline, one worker over memif, {HELD:,} held"
NODE_BUSY = "  the same, by the node's busy time"
LIBSS7_BEST = "libss7, in memory, 1 held"
LIBSS7_HELD = f"libss7, in memory, {HELD:,} held"


@dataclass
class Rates:
    rounds: list[float] = field(default_factory=list)

    def summary(self) -> dict[str, int]:
        median = statistics.median(self.rounds)
        return {"median": round(median), "least": round(min(self.rounds)), "most": round(max(self.rounds))}


def output_of(*command: object) -> str:
    ended = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if ended.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{ended.stdout}{ended.stderr}")
    return ended.stdout


def trunkline(binary: str) -> tuple[float, float]:
    options = ["--calls", CALLS, "--held", HELD, "--window", WINDOW]
    report = json.loads(output_of(binary, "demo", "--port", "dpdk", "--json", *options))
    return report["calls_per_second"], report["completed"] / report["node_busy_seconds"]


def libss7(binary: str, held: int, calls: int) -> float:
    found = re.search(r"calls_per_cpu_s=(\d+)", output_of(binary, "itu", "memory", held, calls))
    if found is None:
        raise SystemExit("libss7_calls printed no rate")
    return float(found[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", required=True)
    parser.add_argument("--libss7", required=True)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()

    rates = {name: Rates() for name in (NODE, NODE_BUSY, LIBSS7_BEST, LIBSS7_HELD)}
    for _ in range(options.rounds):
        measured = (*trunkline(options.binary), libss7(options.libss7, 1, 500_000), libss7(options.libss7, HELD, 20_000))
        for rate, value in zip(rates.values(), measured):
            rate.rounds.append(value)

    rows = {name: rate.summary() for name, rate in rates.items()}
    if options.json:
        print(json.dumps({name.strip(): row for name, row in rows.items()}))
        return
    print(f"{'calls/s':48}{'median':>12}{'least':>12}{'most':>12}")
    for name, row in rows.items():
        print(f"{name:48}" + "".join(f"{value:12,}" for value in row.values()))
    for baseline in (LIBSS7_BEST, LIBSS7_HELD):
        print(f"Trunkline carries {rows[NODE]['median'] / rows[baseline]['median']:.2f} times the calls of {baseline}")


if __name__ == "__main__":
    main()
