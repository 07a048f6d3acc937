"""The node and its baselines, run in turn so that all meet the same machine."""

import argparse
import json
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import baselines
import decode
import instructions
import node
import plots
import sharing
from scenario import Scenario

BASE = Scenario()
SECONDS = ("--duration", "3s")
MILLION = 1_000_000
# Shares of the top rate.
LOADS = (0.1, 0.3, 0.5, 0.7, 0.9)
OFFERS = (0.5, 1, 2, 3, 5)

Figures = Iterator[tuple[str, float]]


def rates(binary: str, tools: Path) -> Figures:
    top = node.run(binary, BASE, *SECONDS)
    best, held = (baselines.libss7(tools / "libss7_calls", *size) for size in ((1, 500_000), (BASE.held, 20_000)))
    yield "calls/s, 4,000 held", top.rate()
    yield "calls/s by the node's busy time", top.busy_rate()
    yield "libss7 calls/s, 1 held", best
    yield "libss7 calls/s, 4,000 held", held
    yield "times libss7, 1 held", top.rate() / best
    yield "times libss7, 1 held, by busy time", top.busy_rate() / best
    yield "times libss7, 4,000 held", top.rate() / held

    # A B-ISUP call has IAA as a sixth message.
    for protocol, messages in (("bicc", 5), ("bisup", 6)):
        other = node.run(binary, replace(BASE, protocol=protocol), *SECONDS)
        yield f"{protocol} busy time a message, times ISUP's", top.busy_rate() * 5 / (other.busy_rate() * messages)

    recorded = node.run(binary, replace(BASE, records=True), *SECONDS, may_fail=True)
    yield "calls/s with records", recorded.rate()
    yield "% of the rate, with records", 100 * recorded.rate() / top.rate()
    refused = recorded.counters["calls_no_record"]
    yield "% refused while records waited", 100 * refused / recorded.report["attempted"]
    yield "records lost", recorded.report["attempted"] - refused - recorded.records

    full = node.run(binary, replace(BASE, held=MILLION), "--calls", 5 * MILLION, weighs=True)
    # The seconds in which all were held: after the first call ended, and before the last began.
    steady = [rate for (_, ended, _), (begun, _, rate) in pairwise(full.progress) if ended > 0 and begun < 5 * MILLION]
    yield "% of the rate, 1,000,000 held", 100 * statistics.mean(steady) / top.rate()
    yield "bytes a held call", (full.resident_bytes - top.resident_bytes) / MILLION

    for name, links in (("998 idle links", 1), ("100 of 1,000 links active", 50)):
        many = node.run(binary, replace(BASE, links=links, idle_links=1000 - 2 * links), *SECONDS)
        yield f"% of the rate, {name}", 100 * many.rate() / top.rate()


def packets(binary: str, tools: Path) -> Figures:
    single = node.run(binary, replace(BASE, bundle=False), *SECONDS)
    ours = single.counters["sctp_packets_in"] / single.report["completed"] * single.rate()
    theirs = baselines.macswap(tools / "memif_probe", 0)["per_second"]
    yield "packets/s received, one message each", ours
    yield "testpmd macswap packets/s", theirs
    yield "% of testpmd's packets", 100 * ours / theirs


def codec(_: str, tools: Path) -> Figures:
    ours, theirs = baselines.iam_nanoseconds(tools / "examples/parts")
    yield "ns to decode an IAM", ours
    yield "itu-isup ns", theirs
    yield "times as fast as itu-isup", theirs / ours


def latency(binary: str, tools: Path) -> Figures:
    top = node.run(binary, BASE, *SECONDS).rate()
    for load in LOADS:
        found = node.run(binary, BASE, "--duration", "2s", "--rate", top * load, may_fail=True).report["latency_us"]
        yield from ((f"IAM to ANM at {load:.0%} load, {key} µs", found[key]) for key in ("p50", "p99"))
        if load == 0.5:
            bare = baselines.macswap(tools / "memif_probe", top * load)["p99_us"]
            yield "two bare round trips, p99 µs", bare
            yield "times the bare p99", found["p99"] / bare


def overload(binary: str, _: Path) -> Figures:
    """The node has a tenth of its core, so that the generator can outrun it."""
    sheds = replace(BASE, window=4096, sheds=True)

    def top_rate() -> float:
        return node.run(binary, replace(sheds, sheds=False), *SECONDS, has_share=True).rate()

    # The machine's speed drifts, so each offer is judged by the top rates just before and after it.
    after = top_rate()
    yield "calls/s on a tenth of a core", after
    for offer in OFFERS:
        report = node.run(binary, sheds, "--duration", "8s", "--rate", after * offer, has_share=True, may_fail=True).report
        before, after = after, top_rate()
        top = (before + after) / 2
        refused = sum(report["failures"].get(key, 0) for key in ("cause_42", "kept_back", "no_circuit", "cause_34"))
        yield f"% of the top rate completed, offered {offer:g} times", 100 * report["calls_per_second"] / top
        if offer in (2, 5):
            yield f"calls lost in progress, offered {offer:g} times", report["failed"] - refused


GROUPS: dict[str, Callable[[str, Path], Figures]] = {group.__name__: group for group in (rates, packets, codec, latency, overload)}
ONCE = ("instructions", "sharing", "decode")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", required=True)
    parser.add_argument("--tools", required=True, type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--plots", type=Path, metavar="DIRECTORY", help="write latency.svg and overload.svg")
    parser.add_argument("--only", action="append", choices=[*GROUPS, *ONCE])
    options = parser.parse_args()

    rounds: dict[str, list[float]] = defaultdict(list)
    chosen = options.only or [*GROUPS, *ONCE]
    for number in range(options.rounds):
        for name in filter(GROUPS.__contains__, chosen):
            print(f"round {number + 1}: {name}", file=sys.stderr)
            for measure, figure in GROUPS[name](options.binary, options.tools):
                rounds[measure].append(figure)
    # These count the same each time, or have rounds of their own.
    for name, case in instructions.CASES.items() if "instructions" in chosen else ():
        rounds[f"instructions a call, {name}"].append(instructions.count(options.tools / "examples/steps", case))
    for measure, figure in sharing.figures(options.binary) if "sharing" in chosen else ():
        rounds[measure].append(figure)
    for measure, figure in decode.figures(options.binary, options.rounds) if "decode" in chosen else ():
        rounds[measure].append(figure)

    rows = {name: {"median": statistics.median(each), "least": min(each), "most": max(each)} for name, each in rounds.items()}
    if options.plots:
        plots.write(options.plots, rows, LOADS, OFFERS)
    if options.json:
        print(json.dumps(rows))
        return
    print(f"{'':56}{'median':>12}{'least':>12}{'most':>12}")
    for name, row in rows.items():
        print(f"{name:56}" + "".join(f"{value:12,.{2 if 0 < value < 100 else 0}f}" for value in row.values()))


if __name__ == "__main__":
    main()
