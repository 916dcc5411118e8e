#!/usr/bin/env python3
"""A server on a full disk, and one besieged by slow strangers at its default limits.

It is not part of ./run test. It needs root, to mount a small tmpfs where only it can see that, and
a build of the server.
"""
import errno
import os
import resource
import subprocess
import sys
import time
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

from serving import ENDLESS, LOOPBACK, SMALL, ServerTest, Strangers, until  # noqa: E402
from test_server_sharing import knapsack  # noqa: E402


class FullDisk(ServerTest):
    def setUp(self):
        super().setUp()
        self.disk = self.folder / "state"
        self.disk.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "small", self.disk], check=True)
        self.addCleanup(subprocess.run, ["umount", self.disk], check=True)

    def fill(self):
        with open(self.disk / "filler", "ab", buffering=0) as filler:
            with self.assertRaises(OSError) as caught:
                while True:
                    filler.write(bytes(4096))
        self.assertEqual(caught.exception.errno, errno.ENOSPC)

    def test_nothing_that_was_acknowledged_is_lost(self):
        server = self.serve("--checkpoint-every", 0.1)
        done = server.wait(server.submit(SMALL))
        long = server.submit(ENDLESS, max_workers=1)
        until((self.disk / f"jobs/{long}/checkpoint").exists)
        ending = server.submit(ENDLESS, time_limit=1)
        numbers = {seed: server.submit(knapsack(seed)[0], hold="true") for seed in range(60)}
        for number in numbers.values():
            server.act(number, "release")
        self.fill()
        self.assertEqual(server.call("POST", "/v1/jobs", SMALL)[0], 507)
        for _ in range(30):
            self.fill()
            time.sleep(0.1)
        self.assertEqual(server.job(done["id"]), done)
        server.kill()

        self.fill()
        server = self.serve()
        self.assertEqual(server.get("/v1/jobs/1/result")["status"], "optimal")
        self.assertEqual(len(server.get("/v1/jobs")["jobs"]), 63)
        (self.disk / "filler").unlink()
        server.when(long, lambda job: job["workers"] > 0)
        self.assertIn("going on from the checkpoint", server.log(long))
        self.client("release", "--all")
        self.assertEqual(server.wait(ending)["reason"], "time limit")
        for seed, number in numbers.items():
            self.assertEqual(server.wait(number)["crashes"], 0)
            report = server.get(f"/v1/jobs/{number}/result")
            self.assertEqual(report["objective"], knapsack(seed)[1])

    def test_a_job_that_ends_on_it_runs_again_once_there_is_room(self):
        server = self.serve()
        number = server.submit(ENDLESS, time_limit=1)
        server.when(number, lambda job: job["objective"] is not None)
        self.fill()
        until(lambda: self.fill() or server.job(number)["state"] != "running")
        self.assertEqual(server.job(number)["waiting"], "the server's disk is full")
        (self.disk / "filler").unlink()
        job = server.wait(number)
        self.assertEqual((job["state"], job["status"], job["crashes"]), ("done", "feasible", 0))

    def test_users_can_make_room(self):
        server = self.serve()
        large = b"\\" + b" " * (1 << 20) + b"\n" + SMALL
        numbers = []
        while (answer := server.call("POST", "/v1/jobs", large))[0] == 201:
            numbers.append(server.wait(answer[1]["id"])["id"])
        self.assertEqual(answer[0], 507)
        self.fill()
        self.client("delete", *numbers[:3])
        until(lambda: server.call("POST", "/v1/jobs", SMALL)[0] == 201)
        self.assertEqual(server.wait(numbers[-1] + 1)["status"], "optimal")


class Siege(ServerTest):
    def test_a_user_is_served_within_15_seconds(self):
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
        server = self.serve(*LOOPBACK)
        ada = server.user("ada")
        for count in (320, 2000):
            waits = []
            with Strangers(server.address(), count, pause=2):
                for _ in range(12):
                    start = time.monotonic()
                    ada.get("/v1/jobs")
                    waits.append(time.monotonic() - start)
                    time.sleep(1)
            print(f"{count} strangers: the longest of 12 requests took {max(waits):.2f} s")
            self.assertLess(max(waits), 15)


if __name__ == "__main__":
    if "COPPICE_OWN_MOUNTS" not in os.environ:
        os.execvp("unshare", ["unshare", "--mount", "env", "COPPICE_OWN_MOUNTS=1", sys.executable,
                              *sys.argv])
    unittest.main()
