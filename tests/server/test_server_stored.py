"""The job store that the first release wrote."""
import json
import shutil
import unittest

from program import ROOT
from serving import ServerTest

STORED = ROOT / "tests" / "stored" / "release-1"
SAID = json.loads((STORED / "state.json").read_text())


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


if __name__ == "__main__":
    unittest.main()
