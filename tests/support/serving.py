"""Starts real servers for the tests, and talks HTTP to them."""
import http.client
import json
import os
import signal
import socket
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode

from program import HANG, MPI_ENVIRONMENT, PROGRAM, ProgramTest, market_split, mpirun

ENDLESS = market_split().encode()


def until(condition, pause=0.02):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + HANG / 2
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(pause)
    return value


def children(pid):
    listed = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True)
    return [int(word) for word in listed.stdout.split()]


def command_of(pid):
    try:
        return Path(f"/proc/{pid}/cmdline").read_text().split("\0")
    except OSError:
        return []


class SocketConnection(http.client.HTTPConnection):
    def __init__(self, path):
        super().__init__("localhost", timeout=HANG)
        self.path = path

    def connect(self):
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.connect(str(self.path))


class Caller:
    def __init__(self, connect, token=None):
        self.connect = connect
        self.token = token
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def call(self, method, path, body=None, headers=None, **query):
        """Returns the status, and the body as JSON or text."""
        with closing(self.connect()) as connection:
            target = f"{path}?{urlencode(query)}" if query else path
            with suppress(BrokenPipeError):  # a refusal need not wait for the body
                connection.request(method, target, body, {**self.headers, **(headers or {})})
            response = connection.getresponse()
            text = response.read().decode()
        is_json = response.getheader("Content-Type") == "application/json"
        return response.status, json.loads(text) if is_json else text

    def get(self, path, **query):
        status, body = self.call("GET", path, **query)
        assert status == 200, body
        return body

    def submit(self, body, **query):
        status, job = self.call("POST", "/v1/jobs", body, **query)
        assert status == 201, job
        return job["id"]

    def job(self, number):
        return self.get(f"/v1/jobs/{number}")

    def when(self, number, condition):
        def look():
            job = self.job(number)
            assert condition(job) or not job["finished"], job
            return condition(job) and job

        return until(look)

    def wait(self, number):
        return self.when(number, lambda job: job["finished"])

    def cancel(self, number):
        self.call("POST", f"/v1/jobs/{number}/cancel")
        return self.wait(number)


class Server(Caller):
    """It is also its owner's client. Ranks of 0 mean no mpirun."""

    def __init__(self, state, *options, ranks=0):
        super().__init__(lambda: SocketConnection(state / "socket"))
        self.state = state
        self.ranks = ranks
        self.messages = state.with_suffix(".messages")
        launcher = mpirun(ranks) if ranks else []
        with self.messages.open("w") as messages:
            self.process = subprocess.Popen(
                [*launcher, PROGRAM, "serve", "--state", str(state), *map(str, options)],
                env=MPI_ENVIRONMENT if ranks else None,
                stdin=subprocess.DEVNULL,
                stderr=messages,
            )
        until(lambda: "serving" in self.messages.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.messages.read_text()
        self.url = self.get("/v1/cluster")["url"]

    def rank_processes(self):
        return children(self.process.pid) if self.ranks else [self.process.pid]

    def job_processes(self, role):
        found = [pid for rank in self.rank_processes() for pid in children(rank)]
        return [pid for pid in found if command_of(pid)[1:2] == [role]]

    def at_port(self, token=None):
        port = int(self.url.rsplit(":", 1)[1])
        return Caller(lambda: http.client.HTTPConnection("127.0.0.1", port, timeout=HANG), token)

    def user(self, name):
        return self.at_port(self.call("POST", "/v1/tokens", user=name)[1]["token"])

    def signal_ranks(self, number):
        for pid in self.rank_processes():
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def kill(self):
        self.signal_ranks(signal.SIGKILL)
        self.process.wait(HANG)

    def stop(self):
        """A leak or a fault that a sanitizer finds shows in the status."""
        if self.process.poll() is None:
            self.signal_ranks(signal.SIGTERM)
            assert self.process.wait(HANG) == 0, self.messages.read_text()
        assert "Sanitizer" not in self.messages.read_text(), self.messages.read_text()


class ServerTest(ProgramTest):
    def serve(self, *options, ranks=0):
        if not ranks and "--workers" not in options:
            options += ("--workers", 2)
        server = Server(self.folder / "state", *options, ranks=ranks)
        self.addCleanup(server.stop)
        return server

    def client(self, verb, *words, **how):
        return self.coppice(verb, "--server", "state/socket", *words, **how)
