"""Collects the node's closed files of records, as a billing system would, and checks each line."""

import json
from collections import Counter
from pathlib import Path

from rig import Failure

NORMAL_CLEARING = 16


class Collector:
    def __init__(self, directory: Path) -> None:
        self.directory, self.count = directory, 0
        # The calls that were answered and cleared normally, by their two trunks.
        self.completed: Counter[str] = Counter()

    def collect(self) -> None:
        for path in sorted(self.directory.glob("*.jsonl")):
            with path.open() as lines:
                for line in lines:
                    self.take(path, line)
            path.unlink()

    def take(self, path: Path, line: str) -> None:
        try:
            record = json.loads(line)
        except ValueError as error:
            raise Failure(f"{path.name} has a line that does not parse: {line!r}") from error
        self.count += 1
        if record["sequence"] != self.count:
            raise Failure(f"{path.name} has record {record['sequence']} where {self.count} is due")
        if record["answered"] and record["cause"] == NORMAL_CLEARING:
            self.completed[f"{record['from_trunk']} to {record['to_trunk']}"] += 1
