#!/usr/bin/env python3
"""The scripts of cluster/ under a real Slurm of one node, on loopback, from a scratch folder.

It is not part of ./run test. It needs root, Debian's slurm-wlm, and ./run build, and takes about
a minute, most of it spent waiting for Slurm to look at the time limit.
"""
import csv
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

from program import MPI_ENVIRONMENT, PROGRAM, ROOT, market_split  # noqa: E402
from runs import processes_with, split_problem, wait_until  # noqa: E402

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Slurm(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = folder = Path(scratch.name)
        folder.chmod(0o755)
        host = socket.gethostname().partition(".")[0]
        ports = free_port(), free_port()
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=ports, folder=folder)
        )
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        cls.environment = {
            **MPI_ENVIRONMENT,
            "SLURM_CONF": str(folder / "slurm.conf"),
            "COPPICE": PROGRAM,
            "OMPI_MCA_hwloc_base_binding_policy": "none",
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,vader",
        }
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        cls.daemon("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munged")
        cls.daemon("slurmctld", "-D")
        cls.daemon("slurmd", "-D")
        wait_until(lambda: cls.slurm("sinfo", "-h", "-o", "%t") == "idle", "the node")
        cls.addClassCleanup(wait_until, lambda: not cls.slurm("squeue", "-h"), "the queue to empty")
        cls.addClassCleanup(cls.slurm, "scancel", "--partition=all")

    @classmethod
    def daemon(cls, *command):
        with (cls.folder / f"{command[0]}.log").open("w") as log:
            process = subprocess.Popen(command, env=cls.environment, stdout=log, stderr=log)
        cls.addClassCleanup(process.wait)
        cls.addClassCleanup(process.terminate)

    @classmethod
    def slurm(cls, *command):
        return subprocess.run(
            list(map(str, command)), env=cls.environment, cwd=ROOT, capture_output=True, text=True
        ).stdout.strip()

    def submit(self, *words):
        log = self.folder / "%j.log"
        return self.slurm("sbatch", "--parsable", f"--output={log}", *words)

    def field(self, job, name):
        words = self.slurm("scontrol", "show", "job", job).split()
        return dict(word.split("=", 1) for word in words if "=" in word).get(name)

    def await_success(self, job):
        wait_until(lambda: self.field(job, "JobState") in ("COMPLETED", "FAILED"), "the job's end")
        log = (self.folder / f"{job}.log").read_text()
        self.assertEqual(self.field(job, "JobState"), "COMPLETED", log)
        return log

    def test_a_solve_is_warned_requeued_and_resumed(self):
        (self.folder / "hard.lp").write_text(market_split())
        state = self.folder / "solve"
        self.environment["COPPICE_STATE"] = str(state)
        settings = self.folder / "settings"
        settings.write_text("")
        words = [self.folder / "hard.lp", "--config", settings, "--checkpoint-every", 0.2]
        job = self.submit("--ntasks=2", "--time=30", "cluster/solve.sh", *words)
        wait_until((state / "checkpoint").exists, "a checkpoint")
        # With less time left than the script asks to be warned of, Slurm warns at its next look.
        self.slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2")
        wait_until(lambda: self.field(job, "Restarts") == "1", "the requeue")
        settings.write_text("time_limit = 1\n")
        self.assertIn("requeueing", self.await_success(job))
        report = json.loads((state / "report.json").read_text())
        self.assertEqual((report["reason"], report["workers"]), ("time limit", 2))
        self.assertGreater(report["earlier_seconds"], 0)
        self.assertTrue((state / "best.sol").exists())

    def start_long_solve(self, name):
        (self.folder / "hard.lp").write_text(market_split())
        state = self.folder / name
        self.environment["COPPICE_STATE"] = str(state)
        words = [self.folder / "hard.lp", "--checkpoint-every", 0.2]
        job = self.submit("--ntasks=2", "--time=30", "cluster/solve.sh", *words)
        wait_until((state / "checkpoint").exists, "a checkpoint")
        return job, state

    def test_a_cancelled_solve_has_time_for_its_checkpoint_and_report(self):
        job, state = self.start_long_solve("cancelled")
        # A pipe that nobody reads yet stands for a slow disk.
        os.mkfifo(state / "report.json")
        self.slurm("scancel", job)
        time.sleep(5)
        self.assertTrue(processes_with(f"SLURM_JOB_ID={job}", "OMPI_COMM_WORLD_RANK=0"))
        self.assertEqual(json.loads((state / "report.json").read_text())["reason"], "interrupted")
        wait_until(lambda: self.field(job, "JobState") == "CANCELLED", "the job's end")

    def test_a_solve_that_loses_rank_0_is_requeued(self):
        job, _ = self.start_long_solve("lost")
        leader = min(processes_with(f"SLURM_JOB_ID={job}", "OMPI_COMM_WORLD_RANK=0"))
        os.kill(leader, signal.SIGKILL)
        wait_until(lambda: self.field(job, "Restarts") == "1", "the requeue")
        self.assertIn("ended without a report", (self.folder / f"{job}.log").read_text())
        self.slurm("scancel", job)

    def test_what_cannot_start_fails_and_is_not_requeued(self):
        self.environment["COPPICE_STATE"] = str(self.folder / "refused")
        for script, *words in (
            ("cluster/solve.sh", "missing.lp"),
            ("cluster/serve.sh", self.folder / "unstarted", "--listen", "nonsense"),
        ):
            job = self.submit("--ntasks=2", "--time=30", script, *words)
            wait_until(lambda: self.field(job, "JobState") in ("COMPLETED", "FAILED"), "its end")
            self.assertEqual(self.field(job, "JobState"), "FAILED")
            self.assertEqual(self.field(job, "Restarts"), "0")

    def test_a_server_is_warned_requeued_and_goes_on(self):
        (self.folder / "long.lp").write_text(market_split())
        state = self.folder / "server"
        job = self.submit("--ntasks=2", "--time=30", "cluster/serve.sh", state)
        wait_until((state / "socket").exists, "the server")
        number = self.slurm(PROGRAM, "submit", self.folder / "long.lp", "--server", state)
        status = (PROGRAM, "status", number, "--server", state)
        wait_until(lambda: "feasible" in self.slurm(*status), "a solution")
        self.slurm("scancel", "--batch", "--signal=USR2", job)
        log = (PROGRAM, "log", number, "--server", state)
        wait_until(lambda: "from the checkpoint" in self.slurm(*log), "the job to go on")
        self.assertEqual(self.field(job, "Restarts"), "1")
        self.slurm("scancel", job)

    def test_a_sweep_runs_its_steps_through_srun(self):
        model, optimum = split_problem(rows=3, columns=26)
        (self.folder / "small.lp").write_text(model)
        words = [self.folder / "small.lp", "--ranks", "1,3", "--out", self.folder / "sweep"]
        self.await_success(self.submit("--ntasks=3", "--time=30", "cluster/sweep.sh", *words))
        with (self.folder / "sweep" / "runs.csv").open() as lines:
            runs = [(int(row["workers"]), float(row["objective"])) for row in csv.DictReader(lines)]
        self.assertEqual(runs, [(1, optimum), (3, optimum)])


if __name__ == "__main__":
    unittest.main()
