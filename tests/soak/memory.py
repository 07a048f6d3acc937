"""What the node holds of the system as time goes on."""

import os
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from rig import Failure

MEBIBYTE = 1 << 20
# The first share of the run is the warm-up. The share after it is compared with the last.
SHARE = 0.25
# The allocator takes memory in huge pages of 2 MiB and gives it back late, so it swings by several.
TOLERANCE_MIB = 8.0


@dataclass(frozen=True)
class Sample:
    progress: float
    resident_mib: float
    descriptors: int


class Memory:
    def __init__(self, pid: int) -> None:
        self.process = Path(f"/proc/{pid}")
        self.samples: list[Sample] = []

    def sample(self, progress: float) -> None:
        resident = int((self.process / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        self.samples.append(Sample(progress, resident / MEBIBYTE, len(os.listdir(self.process / "fd"))))

    def during(self, start: float) -> Sample:
        """The least memory of one share. A leak raises that, and a trace or a listing does not."""
        samples = [sample for sample in self.samples if start <= sample.progress < start + SHARE]
        if not samples:
            raise Failure("the run is too short to show whether memory is flat")
        descriptors = round(median(sample.descriptors for sample in samples))
        return Sample(start, min(sample.resident_mib for sample in samples), descriptors)

    def describe(self) -> str:
        early, late = self.during(SHARE), self.during(1 - SHARE)
        peak = max(sample.resident_mib for sample in self.samples)
        return (
            f"at least {early.resident_mib:.1f} MiB resident after the warm-up, {late.resident_mib:.1f} MiB at the end "
            f"({late.resident_mib - early.resident_mib:+.1f}, of {TOLERANCE_MIB:.1f} allowed), {peak:.1f} MiB at most; "
            f"{early.descriptors} descriptors, then {late.descriptors}"
        )

    def check(self) -> None:
        early, late = self.during(SHARE), self.during(1 - SHARE)
        # One may be a client's that is just being closed.
        if late.resident_mib > early.resident_mib + TOLERANCE_MIB or late.descriptors > early.descriptors + 1:
            raise Failure(f"the node grows: {self.describe()}")
