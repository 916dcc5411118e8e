#!/usr/bin/env python3
"""A solve over TCP, with each rank on a host of its own: network namespaces that this test makes.

It is not part of ./run test. It needs root, iproute2, and ./run build.
"""
import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

from program import PROGRAM, ProgramTest  # noqa: E402
from runs import split_problem, wait_until  # noqa: E402

MODEL, OPTIMUM = split_problem()
ADDRESSES = [f"10.77.0.{host}" for host in (1, 2, 3)]
PREFIX = f"coppice-{os.getpid()}-"

# In place of ssh. Each host gets a name of its own, or Open MPI would take them for one.
AGENT = f"""#!/bin/sh
host=$1; shift
exec ip netns exec {PREFIX}$host unshare --uts sh -c "hostname host${{host##*.}}; $*"
"""


def ip(*words):
    return subprocess.check_output(["ip", *words], text=True)


class Namespaces(ProgramTest):
    def add_namespace(self, name):
        ip("netns", "add", PREFIX + name)
        self.addCleanup(ip, "netns", "delete", PREFIX + name)
        return PREFIX + name

    def setUp(self):
        super().setUp()
        switch = self.add_namespace("switch")
        ip("-n", switch, "link", "add", "switch0", "up", "type", "bridge")
        for index, address in enumerate(ADDRESSES):
            host, port = self.add_namespace(address), f"port{index}"
            ip("-n", switch, "link", "add", port, "type", "veth", "peer", "eth0", "netns", host)
            ip("-n", switch, "link", "set", port, "master", "switch0", "up")
            ip("-n", host, "address", "add", f"{address}/24", "dev", "eth0")
            ip("-n", host, "link", "set", "eth0", "up")
            ip("-n", host, "link", "set", "lo", "up")
        self.write("agent", AGENT).chmod(0o755)
        self.write("hosts", "".join(f"{address} slots=1\n" for address in ADDRESSES))
        self.write("model.lp", MODEL)

    def bytes_sent_by(self, address):
        link = json.loads(ip("-n", PREFIX + address, "-json", "-stats", "link", "show", "eth0"))
        return link[0]["stats64"]["tx"]["bytes"]

    def launch(self, *words):
        settings = {"plm_rsh_agent": self.folder / "agent", "pml": "ob1", "btl": "self,tcp"}
        launcher = [
            *("ip", "netns", "exec", PREFIX + ADDRESSES[0]),
            *("mpirun", "--hostfile", "hosts", "--bind-to", "none", "--enable-recovery"),
            *(word for name, value in settings.items() for word in ("--mca", name, str(value))),
            PROGRAM,
        ]
        solve = ["solve", "model.lp", "--json", "out.json", *words]
        return self.start(*solve, ranks=3, launcher=launcher)

    def optimal_report(self, process):
        self.finish(process)
        report = json.loads((self.folder / "out.json").read_text())
        self.assertEqual((report["status"], report["objective"]), ("optimal", OPTIMUM))
        return report

    def test_the_nodes_cross_the_network(self):
        report = self.optimal_report(self.launch())
        for address, rank in zip(ADDRESSES, report["ranks"]):
            self.assertGreater(rank["nodes"], 0)
            self.assertGreater(self.bytes_sent_by(address), rank["bytes_sent"])

    def test_a_host_is_cut_off_until_the_end(self):
        process = self.launch("--worker-timeout", 2)
        wait_until(lambda: self.bytes_sent_by(ADDRESSES[2]) > 40000, "the third host to report")
        ip("-n", PREFIX + "switch", "link", "set", "port2", "nomaster")
        try:
            wait_until((self.folder / "out.json").exists, "the report")
        finally:
            ip("-n", PREFIX + "switch", "link", "set", "port2", "master", "switch0")
        self.assertTrue(self.optimal_report(process)["ranks"][2]["lost"])


if __name__ == "__main__":
    unittest.main()
