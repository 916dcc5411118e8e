"""Starts real servers for the tests, and talks HTTP to them."""
import http.client
import json
import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode

from program import (EXAMPLES, HANG, MPI_ENVIRONMENT, PROGRAM, ROOT, ProgramTest, market_split,
                     mpirun)

ENDLESS = market_split().encode()
SMALL = (EXAMPLES / "workshop.lp").read_bytes()
LOOPBACK = ("--listen", "127.0.0.1:0")
THIRDS_SCRIPT = b"""(declare-const x Real)
(assert (< (/ 1 7) x (/ 1 3)))
(maximize x)
(check-sat)
"""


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

    def fetch(self, method, path, body=None, headers=None, **query):
        """Returns the response, and its bytes."""
        with closing(self.connect()) as connection:
            target = f"{path}?{urlencode(query)}" if query else path
            connection.request(method, target, body, {**self.headers, **(headers or {})})
            response = connection.getresponse()
            return response, response.read()

    def call(self, method, path, body=None, headers=None, **query):
        """Returns the status, and the body as JSON or text."""
        response, data = self.fetch(method, path, body, headers, **query)
        is_json = response.getheader("Content-Type") == "application/json"
        return response.status, json.loads(data) if is_json else data.decode()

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

    def log(self, number):
        return self.get(f"/v1/jobs/{number}/log")

    def act(self, number, action, **query):
        status, job = self.call("POST", f"/v1/jobs/{number}/{action}", **query)
        assert status == 200, job
        return job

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


class Strangers:
    """Clients without a token, who send a byte of a header at times, and come back if cut off."""

    def __init__(self, address, count, pause):
        self.address, self.pause = address, pause
        self.peers = [self.connect() for _ in range(count)]
        self.ending = threading.Event()
        self.thread = threading.Thread(target=self.trickle)

    def connect(self):
        peer = socket.create_connection(self.address, HANG)
        peer.sendall(b"GET / HTTP/1.1\r\nX: ")
        return peer

    def trickle(self):
        while not self.ending.wait(self.pause):
            for index, peer in enumerate(self.peers):
                try:
                    peer.sendall(b"x")
                except OSError:
                    peer.close()
                    self.peers[index] = self.connect()

    def __enter__(self):
        self.thread.start()

    def __exit__(self, *_):
        self.ending.set()
        self.thread.join()
        for peer in self.peers:
            peer.close()


class Server(Caller):
    """It is also its owner's client. Ranks of 0 mean no mpirun; `prefix` is run in each rank."""

    def __init__(self, state, *options, ranks=0, prefix=(), launcher=None, program=PROGRAM):
        super().__init__(lambda: SocketConnection(state / "socket"))
        self.state = state
        self.ranks = ranks
        self.messages = state.with_suffix(".messages")
        launcher = [*(launcher or (mpirun(ranks) if ranks else [])), *prefix]
        with self.messages.open("w") as messages:
            self.process = subprocess.Popen(
                [*launcher, program, "serve", "--state", str(state), *map(str, options)],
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

    def address(self):
        return "127.0.0.1", int(self.url.rsplit(":", 1)[1])

    def at_port(self, token=None):
        return Caller(lambda: http.client.HTTPConnection(*self.address(), timeout=HANG), token)

    def records(self):
        return (self.state / "server.log").read_text()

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
    def serve(self, *options, ranks=0, state="state", **how):
        if not ranks and "--workers" not in options:
            options += ("--workers", 2)
        server = Server(self.folder / state, *options, ranks=ranks, **how)
        self.addCleanup(server.stop)
        return server

    def client(self, verb, *words, **how):
        return self.coppice(verb, "--server", "state/socket", *words, **how)

    def ids(self, verb, *words, **how):
        return [int(line) for line in self.client(verb, *words, **how)[0].splitlines()]

    def compile(self, name, source):
        """Returns the path of a shared object."""
        self.write(f"{name}.c", source)
        command = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include", f"{name}.c", "-o", f"{name}.so"]
        subprocess.run(command, cwd=self.folder, check=True)
        return self.folder / f"{name}.so"

    def certify(self):
        """Makes cert.pem for the loopback address, and returns the options that use it."""
        subprocess.run(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=t "
            "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem".split(),
            cwd=self.folder, check=True, capture_output=True)
        return "--tls-cert", self.folder / "cert.pem", "--tls-key", self.folder / "key.pem"
