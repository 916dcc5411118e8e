#!/usr/bin/env python3
"""Measures listing and submitting with few and with many finished jobs stored.

Each store is the first release's from tests/stored, with its finished job repeated, so the time of
its migration is measured too. A first server is killed half-way through that.
"""
import argparse
import shutil
import sqlite3
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from server import Server

ROOT = Path(__file__).resolve().parents[1]
STORED = ROOT / "tests" / "stored" / "release-1" / "state"
MODEL = STORED / "jobs" / "1" / "input"
REPEATS = 40

COPIES = """
WITH RECURSIVE counter(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < ?)
INSERT INTO jobs (user, name, state, priority, max_memory, options, turn, submitted, started,
                  first_work, finished, worker_seconds, progress)
SELECT user, 'model' || n || '.lp', state, priority, max_memory, options, turn, submitted, started,
       first_work, finished, worker_seconds, progress FROM counter, jobs WHERE id = 1
"""


def make_store(state: Path, jobs: int) -> None:
    shutil.copytree(STORED, state)
    with closing(sqlite3.connect(state / "jobs.db")) as database, database:
        database.execute("DELETE FROM jobs WHERE id > 1")
        database.execute(COPIES, [jobs - 1])


def kill_migration(program: str, state: Path) -> None:
    """Once it has written a megabyte."""
    log = state / "jobs.db-wal"
    with subprocess.Popen([program, "serve", "--state", state], stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 1 << 20):
            time.sleep(0.001)
        process.kill()
        if b"serving" in process.communicate()[1]:
            raise SystemExit("the migration ended before it could be killed")


def tasks_on(server: Server, program: str) -> dict[str, Callable[[], object]]:
    def command(*words: str) -> object:
        return subprocess.run([program, *words, "--server", server.socket], check=True,
                              capture_output=True)

    return {
        "list": lambda: server.call("GET", ""),
        "list a user's": lambda: server.call("GET", "?user=planning"),
        "list the failed": lambda: server.call("GET", "?state=failed"),
        "list by name": lambda: server.call("GET", "?name=model7.lp"),
        "coppice status": lambda: command("status"),
        "submit": lambda: server.call("POST", "?hold=true", MODEL.read_bytes()),
    }


def seconds_of(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=100000)
    parser.add_argument("--program", default=str(ROOT / "build" / "coppice"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        tasks = []
        for jobs in (100, arguments.jobs):
            state = Path(folder) / str(jobs)
            make_store(state, jobs)
            if jobs > 100:
                kill_migration(arguments.program, state)
            start = time.monotonic()
            server = stack.enter_context(closing(Server([arguments.program], state)))
            print(f"{jobs} jobs: migrated and serving after {time.monotonic() - start:.2f} s")
            usage = [arguments.program, "usage", "--period=all", "--csv=-", "--server", str(state)]
            if f"planning,{jobs},".encode() not in subprocess.check_output(usage):
                raise SystemExit("jobs were lost")
            tasks.append(tasks_on(server, arguments.program))
        for name in tasks[0]:
            pairs = [[seconds_of(side[name]) for side in tasks] for _ in range(REPEATS)]
            few, many = (1000 * statistics.median(times) for times in zip(*pairs))
            print(f"{name}: {few:.2f} ms and {many:.2f} ms, {many / few:.2f} times as long")


if __name__ == "__main__":
    main()
