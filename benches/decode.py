"""`trunkline decode --json` and tshark on one capture, run in turn so that both meet the same machine."""

import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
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


def peak_kib(binary: str, capture: Path, times: int, messages: int) -> int:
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
        if messages_in(summary.read()) != times * messages:
            raise SystemExit("decode did not read the whole stream")
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def figures(binary: str, rounds: int) -> Iterator[tuple[str, float]]:
    with tempfile.TemporaryDirectory() as directory:
        capture = Path(directory) / "demo.pcap"
        calls = str(1_000_000 // MESSAGES_PER_CALL)
        run([binary, "demo", "--port", "udp", "--calls", calls, "--capture", str(capture)])
        ours = [binary, "decode", "--json", str(capture)]
        messages, theirs = messages_in(run(ours).stderr), messages_of_tshark(capture)
        if messages != theirs:
            raise SystemExit(f"decode finds {messages} messages, and tshark {theirs}")
        yield "messages in the capture", messages
        for _ in range(rounds):
            our_time, their_time = seconds(ours), seconds(tshark(capture))
            yield "decode --json, seconds", our_time
            yield "tshark -T fields, seconds", their_time
            yield "times as fast as tshark", their_time / our_time
        for times in (1, 10):
            yield f"decode's peak KiB, {times} times the capture", peak_kib(binary, capture, times, messages)
