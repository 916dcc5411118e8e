#!/usr/bin/env python3
"""A server over TCP, on three hosts that are network namespaces of this test's own. Only the first
can see the state folder.

It is not part of ./run test. It needs root, iproute2, and a build of the server.
"""
import collections
import os
import signal
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

import check_namespaces as hosts  # noqa: E402
from runs import split_problem  # noqa: E402
from serving import ENDLESS, SMALL, Server, until  # noqa: E402

AGENT = f"""#!/bin/sh
host=$1; shift
exec ip netns exec {hosts.PREFIX}$host unshare --uts --mount sh -c "hostname host${{host##*.}}
mount -t tmpfs hidden $(dirname "$0")/state; $*"
"""


class ServerOnHosts(hosts.Namespaces):
    def serve(self, *options):
        self.write("agent", AGENT)
        (self.folder / "state").mkdir()
        settings = {"plm_rsh_agent": self.folder / "agent", "pml": "ob1", "btl": "self,tcp"}
        launcher = [
            *("ip", "netns", "exec", hosts.PREFIX + hosts.ADDRESSES[0]),
            *("mpirun", "--hostfile", self.folder / "hosts", "--bind-to", "none"),
            "--enable-recovery",
            *(word for name, value in settings.items() for word in ("--mca", name, str(value))),
        ]
        server = Server(self.folder / "state", *options, ranks=3, launcher=launcher)
        self.addCleanup(server.process.wait, 60)
        self.addCleanup(os.kill, server.process.pid, signal.SIGUSR2)
        return server

    def connect_third_host(self, connected):
        master = ("master", "switch0") if connected else ("nomaster",)
        hosts.ip("-n", hosts.PREFIX + "switch", "link", "set", "port2", *master)

    def check_leaders_spread_and_a_cut_loses_no_job(self):
        server = self.serve("--rank-timeout", 4, "--checkpoint-every", 0.2)
        long = [server.submit(ENDLESS) for _ in range(3)]
        for number in long:
            until((server.state / f"jobs/{number}/checkpoint").exists)
        problems = [split_problem(rows=4, columns=27, seed=seed) for seed in range(6)]
        finite = [server.submit(model.encode()) for model, _ in problems]
        places = {number: server.when(number, lambda job: job["machine"])["machine"]
                  for number in long + finite}
        self.assertEqual(sorted(collections.Counter(places.values()).values()), [3, 3, 3])

        self.connect_third_host(False)
        try:
            for number, (_, optimum) in zip(finite, problems):
                job = server.wait(number)
                self.assertEqual((job["status"], job["objective"], job["crashes"]),
                                 ("optimal", optimum, 0))
            (moved,) = [number for number in long if places[number] == "host3"]
            server.when(moved, lambda job: job["machine"] != "host3" and job["workers"] > 0)
            self.assertRegex(server.log(moved), "(?s)rank 2, which does not.*from the checkpoint")
            self.assertEqual(server.records().count("which does not answer"), 3)
        finally:
            self.connect_third_host(True)

        until(lambda: not any(machine["lost"] for machine in server.get("/v1/cluster")["machines"]))
        self.assertEqual(server.wait(number := server.submit(SMALL))["status"], "optimal")
        self.assertIn("started on host3", server.log(number))
        for number in long:
            job = server.cancel(number)
            self.assertEqual((job["status"], job["crashes"]), ("feasible", 0))


if __name__ == "__main__":
    loader = unittest.TestLoader()
    loader.testMethodPrefix = "check"  # and not the tests that it inherits
    unittest.main(testLoader=loader)
