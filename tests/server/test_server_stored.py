"""The job store that the first release wrote."""
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import unittest
from contextlib import closing

from program import PROGRAM, ROOT
from serving import ENDLESS, LOOPBACK, SMALL, ServerTest, until

STORED = ROOT / "tests" / "stored" / "release-1"
SAID = json.loads((STORED / "state.json").read_text())
RELEASED = os.environ.get("COPPICE_RELEASED")


class Store(ServerTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(STORED / "state", self.folder / "state")
        self.server = self.serve("--listen", "127.0.0.1:0")
        self.user = self.server.at_port(SAID["token"])

    def assert_includes(self, new, old):
        self.assertEqual({key: new.get(key) for key in old}, old)

    def test_tokens_jobs_and_their_files_are_all_there(self):
        (token,) = self.server.get("/v1/tokens")["tokens"]
        self.assert_includes(token, SAID["tokens"]["tokens"][0])
        for job in SAID["jobs"]:
            self.assert_includes(self.user.job(job["id"]), job)
        files = STORED / "state" / "jobs" / "1"
        report = json.loads((files / "report.json").read_text())
        self.assert_includes(self.user.get("/v1/jobs/1/result"), report)
        for name in ("solution", "log"):
            self.assertEqual(self.user.get(f"/v1/jobs/1/{name}"), (files / name).read_text())

    def test_retry_keys_hold_and_new_jobs_follow(self):
        body = (STORED / "state" / "jobs" / "1" / "input").read_bytes()
        key = {"Idempotency-Key": "first"}
        _, again = self.user.call("POST", "/v1/jobs", body, key, name="workshop.lp")
        self.assertEqual(again["id"], 1)
        self.assertEqual(self.user.submit(body, name="workshop.lp"), 4)

    def test_queued_jobs_run_to_their_optima(self):
        for number, optimum in ((2, 0), (3, 7)):
            job = self.user.wait(number)
            self.assertEqual((job["status"], job["crashes"]), ("optimal", 0))
            self.assertAlmostEqual(job["objective"], optimum, delta=1e-5)
        log = self.user.get("/v1/jobs/2/log")
        self.assertIn("going on from the checkpoint", log)
        self.assertNotIn("warning", log)

    def test_its_jobs_count_towards_usage_and_disk(self):
        (row,) = self.user.get("/v1/usage", period="all")["usage"]
        self.assertEqual((row["user"], row["jobs"]), ("planning", 3))
        self.assertGreaterEqual(row["worker_hours"] * 3600, SAID["jobs"][0]["worker_seconds"])
        # A folder, and four files of which one has two blocks.
        self.assertEqual(self.user.job(1)["disk_bytes"], 6 * 4096)


class KilledMigration(ServerTest):
    def contents(self):
        """The schema's version and the rows, read from a copy so that nothing is recovered."""
        copy = self.folder / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(self.folder / "state", copy, ignore=shutil.ignore_patterns("socket"))
        with closing(sqlite3.connect(copy / "jobs.db")) as database:
            self.assertEqual(database.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
            return [database.execute(query).fetchall() for query in (
                "PRAGMA user_version", "SELECT * FROM jobs", "SELECT * FROM tokens")]

    def test_a_death_at_any_write_leaves_the_store_as_it_was(self):
        """A limit on the size of files kills the server at the write that would pass it."""
        shutil.copytree(STORED / "state", self.folder / "state")
        before, deaths = self.contents(), 0
        for size in range(100, 1 << 20, 6000):
            limits = ["prlimit", f"--fsize={size}", "--core=0"]
            process = self.start("serve", "--state", "state", launcher=[*limits, PROGRAM],
                                 stdin=subprocess.DEVNULL)
            self.assertIn("from schema 1 to 2", process.stderr.readline())
            until(lambda: process.poll() is not None)
            self.assertEqual(process.returncode, -signal.SIGXFSZ)
            if self.contents()[0] != [(1,)]:
                break
            self.assertEqual(self.contents(), before)
            deaths += 1
        self.assertGreater(deaths, 5)
        user = self.serve("--listen", "127.0.0.1:0").at_port(SAID["token"])
        self.assertEqual([user.wait(number)["status"] for number in (1, 2, 3)], ["optimal"] * 3)
        self.assertIn("going on from the checkpoint", user.log(2))


@unittest.skipUnless(RELEASED, "COPPICE_RELEASED does not name the first release's program")
class LiveRelease(ServerTest):
    def test_its_server_is_killed_and_its_client_goes_on_with_this_one(self):
        old = self.serve(*LOOPBACK, "--checkpoint-every", 0.05, program=RELEASED)
        ada = old.user("ada")
        done = ada.wait(ada.submit(SMALL))
        stopped, running = ada.submit(ENDLESS, node_limit=100), ada.submit(ENDLESS)
        best = ada.wait(stopped)["objective"]
        until((old.state / f"jobs/{running}/checkpoint").exists)
        old.kill()

        ada = self.serve(*LOOPBACK).at_port(ada.token)
        self.assertEqual({key: ada.job(done["id"])[key] for key in done}, done)
        ada.when(running, lambda job: job["workers"] > 0)
        self.assertIn("going on from the checkpoint", ada.log(running))
        ada.act(stopped, "continue", node_limit=1)
        self.assertLessEqual(ada.wait(stopped)["objective"], best)

        def released(*words):
            return self.client(*words, launcher=[RELEASED])[0]

        released("cancel", running)
        number = int(released("submit", self.write("small.lp", SMALL)))
        self.assertRegex(released("wait", number), "status +optimal")
        self.assertRegex(released("status"), r"\n3 +ada +cancelled")


if __name__ == "__main__":
    unittest.main()
