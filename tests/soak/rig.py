"""The two processes of the soak, and the ways to ask the node."""

import http.client
import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import node_file
from node_file import CALLING, CALLS_A_SECOND, HELD, Edition

# It outlasts the timers that end what a fault has left: T9, or T5 and a repeat of the reset.
TIMEOUT_SECONDS = 150


class Failure(Exception):
    """A promise that the node has broken."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Rig:
    def __init__(self, binary: Path, directory: Path) -> None:
        self.binary, self.directory, self.http_port = binary, directory, free_port()
        self.file, self.neighbours_file = directory / "node.toml", directory / "neighbours.toml"
        self.write(Edition())
        self.neighbours_file.write_text(self.file.read_text())
        self.processes: list[subprocess.Popen[bytes]] = []

    def write(self, edition: Edition) -> None:
        self.file.write_text(node_file.text(self.directory, self.http_port, edition))

    def start(self) -> None:
        self.node = self.spawn("node", "run", str(self.file))
        self.wait_for(lambda: "the node does not answer" if self.command("show", "links").returncode else None)
        self.start_traffic()
        self.wait_for(lambda: "the calls are not up" if self.counter("calls_answered") < HELD else None)

    def spawn(self, name: str, *arguments: str) -> subprocess.Popen[bytes]:
        """It is killed if this program is, even while it is stopped."""
        command = ["setpriv", "--pdeathsig", "KILL", str(self.binary), *arguments]
        environment = {**os.environ, "RUNTIME_DIRECTORY": str(self.directory)}
        with (self.directory / f"{name}.out").open("w") as output, (self.directory / f"{name}.log").open("a") as log:
            self.processes.append(subprocess.Popen(command, stdout=output, stderr=log, env=environment))
        return self.processes[-1]

    def start_generator(self, *options: str) -> None:
        calling = [word for trunk in CALLING for word in ("--from", trunk.name)]
        common = ["--json", "--wait", f"{TIMEOUT_SECONDS}s", "--rate", str(CALLS_A_SECOND), *calling]
        self.generator = self.spawn("generator", "load", str(self.neighbours_file), *common, *options)

    def start_traffic(self) -> None:
        self.start_generator("--duration", "7d", "--held", str(HELD))

    def report(self) -> dict[str, Any]:
        """Waits for the generator to end."""
        self.wait_for(lambda: "the generator's calls do not end" if self.generator.poll() is None else None)
        text = (self.directory / "generator.out").read_text()
        if not text:
            raise Failure(f"the generator ended with status {self.generator.returncode} and no report")
        return dict(json.loads(text))

    def command(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        words = [str(self.binary), *arguments, "-c", str(self.file)]
        return subprocess.run(words, capture_output=True, text=True, check=False, timeout=TIMEOUT_SECONDS)

    def must(self, *arguments: str) -> str:
        ended = self.command(*arguments)
        if ended.returncode != 0:
            self.check_node()
            raise Failure(f"`{' '.join(arguments)}` failed: {ended.stderr.strip()}")
        return ended.stdout

    def show(self, subject: str) -> Any:
        return json.loads(self.must("show", subject, "--json"))[subject]

    def counter(self, name: str) -> int:
        return int(self.show("counters")[name])

    def get(self, path: str) -> None:
        connection = http.client.HTTPConnection("127.0.0.1", self.http_port, timeout=TIMEOUT_SECONDS)
        connection.request("GET", path)
        response = connection.getresponse()
        body = response.read()
        connection.close()
        if response.status != http.HTTPStatus.OK:
            raise Failure(f"GET {path} got {response.status}: {body.decode()}")

    def check_node(self) -> None:
        if self.node.poll() is not None:
            raise Failure(f"the node has ended with status {self.node.returncode}")

    def wait_for(self, problem: Callable[[], str | None], seconds: float = TIMEOUT_SECONDS) -> None:
        """Waits until there is no problem, and fails with the one that stays."""
        deadline = time.monotonic() + seconds
        while (found := problem()) is not None:
            self.check_node()
            if time.monotonic() > deadline:
                raise Failure(found)
            time.sleep(0.25)

    def stop_node(self) -> None:
        self.node.send_signal(signal.SIGTERM)
        if self.node.wait(TIMEOUT_SECONDS) != 0:
            raise Failure(f"the node stopped with status {self.node.returncode}")

    def close(self) -> None:
        for process in self.processes:
            process.kill()
            process.wait()
