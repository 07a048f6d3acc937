"""The instructions that a call takes in the node's workers, on the simulated network, by callgrind."""

import argparse
import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from node import output_of
from scenario import Scenario

RECORDED = Path(__file__).with_name("instructions.json")
TOLERANCE = 1.05
BASE = Scenario()
CASES = {
    "isup": BASE,
    "bicc": replace(BASE, protocol="bicc"),
    "bisup": replace(BASE, protocol="bisup"),
    "policy": replace(BASE, policy=True),
    "one message a packet": replace(BASE, bundle=False),
    "998 idle links": replace(BASE, idle_links=998),
    "two workers": replace(BASE, workers=2),
}


def count(steps: Path, scenario: Scenario, keep: Path | None = None) -> int:
    with tempfile.TemporaryDirectory() as name:
        file, profile = scenario.write(Path(name)), keep or Path(name, "profile")
        file.write_text(file.read_text() + "duration = '1h'\n")
        options = ["--tool=callgrind", "--collect-atstart=no", "--toggle-collect=*counted_step*"]
        said = output_of("valgrind", *options, f"--callgrind-out-file={profile}", steps, file, *scenario.calling())
        total = int(re.search(r"^(?:summary|totals): (\d+)", profile.read_text(), re.MULTILINE)[1])
    if total == 0:
        raise SystemExit("callgrind counted nothing")
    return round(total / json.loads(said)["calls"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", required=True, type=Path)
    parser.add_argument("--record", action="store_true", help="take the counts as the recorded figures")
    parser.add_argument("--profile", type=Path, help="keep callgrind's file of the last case here")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} [default: the recorded ones]")
    options = parser.parse_args()

    recorded = json.loads(RECORDED.read_text())
    counts = {name: count(options.steps, CASES[name], options.profile) for name in options.cases or recorded}
    for name, figure in counts.items():
        print(f"{name}: {figure:,} instructions a call; recorded: {recorded.get(name)}")
    if options.record:
        RECORDED.write_text(json.dumps(recorded | counts, indent=2) + "\n")
    elif risen := [name for name in counts if counts[name] > TOLERANCE * recorded.get(name, counts[name])]:
        raise SystemExit(f"more than 5% over the recorded figure: {', '.join(risen)}")


if __name__ == "__main__":
    main()
