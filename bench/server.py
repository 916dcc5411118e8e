#!/usr/bin/env python3
"""Measures a server: many small jobs, a small job beside a long one, and one job against solve."""
import argparse
import http.client
import json
import socket
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

CLIENTS = 8
REPEATS = 3


class Server:
    def __init__(self, launch: list[str], state: Path) -> None:
        self.socket = str(state / "socket")
        self.process = subprocess.Popen(
            [*launch, "serve", "--state", str(state)], stderr=subprocess.PIPE
        )
        assert self.process.stderr
        greeting = ""
        while "serving" not in greeting:
            if not (line := self.process.stderr.readline().decode()):
                raise SystemExit(greeting)
            greeting += line
        with closing(self.connect()) as peer:
            credentials = peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        self.pid = memoryview(credentials).cast("i")[0]

    def connect(self) -> socket.socket:
        peer = socket.socket(socket.AF_UNIX)
        peer.connect(self.socket)
        return peer

    def call(self, method: str, path: str, body: bytes | None = None) -> Any:
        with closing(http.client.HTTPConnection("localhost")) as connection:
            connection.sock = self.connect()
            connection.request(method, f"/v1/jobs{path}", body)
            return json.load(connection.getresponse())

    def submit(self, model: Path, seed: int = 0) -> int:
        return int(self.call("POST", f"?name={model.name}&seed={seed}", model.read_bytes())["id"])

    def solve(self, model: Path, seed: int = 0, pause: float = 0.02) -> Any:
        number = self.submit(model, seed)
        while not (job := self.call("GET", f"/{number}"))["finished"]:
            time.sleep(pause)
        if job["status"] != "optimal":
            raise SystemExit(f"{model} was not solved: {job}")
        return job

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1000

    def close(self) -> None:
        subprocess.run(["kill", str(self.pid)], check=True)
        self.process.communicate()


def many_small(server: Server, model: Path) -> None:
    jobs: list[Any] = []
    start = time.monotonic()
    with ThreadPoolExecutor(CLIENTS) as pool:
        for count in (100, 1000):
            jobs += pool.map(server.solve, [model] * (count - len(jobs)))
            print(f"memory after {count} jobs: {server.megabytes():.1f} MB")
    print(f"small jobs a second: {len(jobs) / (time.monotonic() - start):.0f}")
    waits = [1000 * ((job["first_work"] or job["finished"]) - job["submitted"]) for job in jobs]
    cuts = statistics.quantiles(waits, n=100)
    print(f"to first work: median {cuts[49]:.0f} ms, 99th percentile {cuts[98]:.0f} ms")


def beside_long(server: Server, small: Path, long: Path, ranks: int) -> None:
    number, times = server.submit(long), []
    for _ in range(REPEATS):
        time.sleep(0.3)
        while server.call("GET", f"/{number}")["workers"] < ranks:
            time.sleep(0.05)
        start = time.monotonic()
        server.solve(small, pause=0.002)
        times.append(time.monotonic() - start)
    server.call("POST", f"/{number}/cancel")
    print(f"{small.name} beside {long.name}: at most {max(times):.3f} s")


def against_solve(server: Server, launch: list[str], model: Path) -> None:
    for seed in range(REPEATS):
        job = server.solve(model, seed, pause=0.1)
        command = [*launch, "solve", str(model), "--seed", str(seed), "--json", "-"]
        report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        print(f"{model.name}, seed {seed}: {job['finished'] - job['submitted']:.2f} s on the "
              f"server, {report['seconds']:.2f} s by solve")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small", type=Path, help="a model that takes a small time")
    for name in ("medium", "long"):
        parser.add_argument(name, type=Path, nargs="?", help=f"one that takes a {name} time")
    parser.add_argument("--ranks", type=int, default=2, help="below 16, so that each is a worker")
    parser.add_argument("--program", default=str(Path(__file__).parents[1] / "build" / "coppice"))
    arguments = parser.parse_args()
    launch = ["mpirun", "--oversubscribe", "-np", str(arguments.ranks), arguments.program]
    with tempfile.TemporaryDirectory() as state, closing(Server(launch, Path(state))) as server:
        many_small(server, arguments.small)
        if arguments.long:
            beside_long(server, arguments.small, arguments.long, arguments.ranks)
        if arguments.medium:
            against_solve(server, launch, arguments.medium)


if __name__ == "__main__":
    main()
