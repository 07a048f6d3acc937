"""`trunkline decode --json` and tshark on one capture, run in turn so that both meet the same machine."""

import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

# A call is five messages, and the demo's capture has them on both sides of the node.
MESSAGES_PER_CALL = 10
PCAP_HEADER = 24
PIECE = 1 << 20
# The keys that every JSON object of ours has or may have. Ours also names each parameter's fields.
FIELDS = [
    "frame.number",
    "m3ua.protocol_data_opc",
    "m3ua.protocol_data_dpc",
    "isup.cic",
    "isup.message_type",
    "isup.called",
    "isup.calling",
    "isup.cause_indicator",
    "isup.parameter_type",
]


def run(command: list[str], stdout: int = subprocess.DEVNULL) -> subprocess.CompletedProcess:
    ended = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False)
    if ended.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{ended.stderr}")
    return ended


def seconds(command: list[str]) -> float:
    began = time.perf_counter()
    run(command)
    return time.perf_counter() - began


def messages_in(summary: str) -> int:
    found = re.search(r"messages (\d+)", summary)
    if found is None:
        raise SystemExit(f"decode printed no summary:\n{summary}")
    return int(found[1])


def tshark(capture: Path) -> list[str]:
    # Without TSN analysis it is faster, and it decodes retransmissions as we do.
    options = ["-n", "-o", "sctp.tsn_analysis:FALSE", "-T", "fields"]
    return ["tshark", *options, *(word for name in FIELDS for word in ("-e", name)), "-r", str(capture)]


def messages_of_tshark(capture: Path) -> int:
    column = FIELDS.index("isup.message_type")
    cells = (line.split("\t")[column] for line in run(tshark(capture), subprocess.PIPE).stdout.splitlines())
    return sum(cell.count(",") + 1 for cell in cells if cell)


def peak_memory(binary: str, capture: Path, times: int) -> dict[str, int]:
    """Streams the capture's frames `times` over through standard input."""
    command = [binary, "decode", "--json", "-"]
    with tempfile.TemporaryFile("w+") as summary, capture.open("rb") as source:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=summary) as decode:
            for repeat in range(times):
                source.seek(PCAP_HEADER if repeat else 0)
                while piece := source.read(PIECE):
                    decode.stdin.write(piece)
            decode.stdin.flush()
            # The peak that wait4 gives would count this interpreter, from before the exec.
            status = Path(f"/proc/{decode.pid}/status").read_text()
        summary.seek(0)
        return {"messages": messages_in(summary.read()), "peak_kib": int(re.search(r"VmHWM:\s*(\d+)", status)[1])}


def spread(rounds: list[float]) -> dict[str, float]:
    figures = {"median": statistics.median(rounds), "least": min(rounds), "most": max(rounds)}
    return {name: round(figure, 3) for name, figure in figures.items()}


def measure(binary: str, capture: Path, rounds: int) -> dict:
    ours = [binary, "decode", "--json", str(capture)]
    messages, theirs = messages_in(run(ours).stderr), messages_of_tshark(capture)
    if messages != theirs:
        raise SystemExit(f"decode finds {messages} messages, and tshark {theirs}")
    our_times, their_times = zip(*((seconds(ours), seconds(tshark(capture))) for _ in range(rounds)))
    return {
        "messages": messages,
        "seconds": {"trunkline decode --json": spread(our_times), "tshark -T fields": spread(their_times)},
        "times_as_fast": round(statistics.median(their_times) / statistics.median(our_times), 1),
        "memory": [peak_memory(binary, capture, times) for times in (1, 10)],
        "load_average": round(os.getloadavg()[0], 2),
    }


def show(report: dict) -> None:
    heading = f"seconds for {report['messages']:,} messages"
    print(f"\n{heading:48}{'median':>12}{'least':>12}{'most':>12}")
    for name, row in report["seconds"].items():
        print(f"{name:48}" + "".join(f"{value:12.3f}" for value in row.values()))
    print(f"decode is {report['times_as_fast']} times as fast as tshark, at a load average of {report['load_average']}")
    for row in report["memory"]:
        print(f"decode's peak memory for {row['messages']:,} messages is {row['peak_kib']:,} KiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", required=True)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as directory:
        capture = Path(directory) / "demo.pcap"
        calls = str(1_000_000 // MESSAGES_PER_CALL)
        run([options.binary, "demo", "--port", "udp", "--calls", calls, "--capture", str(capture)])
        report = measure(options.binary, capture, options.rounds)
    if options.json:
        print(json.dumps({"decode": report}))
    else:
        show(report)


if __name__ == "__main__":
    main()
