"""Leaders on other machines than rank 0's. Here each rank only goes by a name of its own;
../cluster/check_server_namespaces.py parts them by a network."""
import os
import random
import re
import signal
import time
import unittest
from pathlib import Path

from runs import split_problem
from serving import ENDLESS, SMALL, ServerTest, children, until
from test_server_jobs import CHECKS

ROUNDS = int(os.environ.get("COPPICE_ROUNDS", 60))
SEED = int(os.environ.get("COPPICE_SEED", 0))
APART = 'COPPICE_MACHINE=m$OMPI_COMM_WORLD_RANK exec "$@"'


class Machines(ServerTest):
    def serve_apart(self, *options, ranks):
        (self.folder / "scratch").mkdir(exist_ok=True)
        prefix = ["env", f"TMPDIR={self.folder}/scratch", "sh", "-c", APART, "sh"]
        return self.serve(*options, ranks=ranks, prefix=prefix)

    def scratch_folders(self):
        return list((self.folder / "scratch").glob("coppice-leader-*"))

    def test_a_distant_leader_gets_its_files_and_sends_its_results(self):
        server = self.serve_apart(ranks=2)
        server.when(server.submit(ENDLESS, max_workers=1), lambda job: job["machine"] == "m0")
        text, optimum = split_problem(rows=3, columns=24)
        model = self.write("split.lp", ("\\" + " " * 99 + "\n") * 40000 + text)
        (number,) = self.ids("submit", model, "--node-limit", 5)
        self.assertEqual(server.wait(number)["reason"], "node limit")
        server.act(number, "continue", time_limit=200)
        self.assertEqual(server.wait(number)["objective"], optimum)
        self.assertRegex(server.log(number), "(?s)(started on m1.*){2}from the checkpoint")
        self.client("result", number, "--solution", "best.sol")
        self.coppice("check", model, "best.sol")
        ranks = server.get(f"/v1/jobs/{number}/result")["ranks"]
        self.assertEqual([rank["server_rank"] for rank in ranks], [None, 0, 1])

        (number,) = self.ids("submit", model, "--start", "best.sol", "--node-limit", 0)
        self.assertEqual(server.wait(number)["objective"], optimum)
        (number,) = self.ids("submit", "-", stdin=CHECKS)
        responses, _ = self.coppice("solve", "-", stdin=CHECKS)
        self.assertEqual(self.client("wait", number)[0], responses)
        job = server.wait(server.submit(b"Minimize\n<=", name="bad.lp"))
        self.assertIn("bad.lp:2", job["error"])
        self.assertEqual(server.records().count("started on m1"), 5)
        until(lambda: not self.scratch_folders())

    def test_a_flood_is_admitted_by_memory(self):
        """Each is reckoned at 28 MiB, so that a machine has room for two."""
        server = self.serve_apart("--leader-memory", 60, ranks=3)
        model = b"\\" + b" " * (1 << 20) + b"\n" + ENDLESS
        numbers = [server.submit(model, time_limit=0.1, hold="true") for _ in range(12)]
        server.call("POST", "/v1/drain")
        self.client("release", *numbers)
        server.call("DELETE", "/v1/drain")
        for number in numbers:
            self.assertEqual(server.wait(number)["state"], "done")
        places, most = {}, {}
        events = re.findall(r"job (\d+) of \S+ (?:started on (\w+)|done|susp)", server.records())
        for number, machine in events:
            places[number] = machine
            if machine:
                most[machine] = max(most.get(machine, 0), list(places.values()).count(machine))
        self.assertEqual(most, {"m0": 2, "m1": 2, "m2": 2})

    def test_whatever_is_done_to_jobs_they_reach_their_optima(self):
        server = self.serve_apart("--max-running", 3, "--checkpoint-every", 0.02, ranks=2)
        draw, optima = random.Random(SEED), {}
        for turn in range(ROUNDS):
            if turn % 12 == 0:
                model, optimum = split_problem(rows=3, columns=22, seed=draw.randrange(10**6))
                optima[server.submit(model.encode(), node_limit=draw.randrange(200))] = optimum
            job = f"jobs/{draw.choice(list(optima)[-3:])}"
            path = draw.choice([f"{job}/hold", f"{job}/release", f"{job}/release", f"{job}/cancel",
                                f"{job}/continue", f"{job}/continue", "drain?now=true", "backup"])
            self.assertIn(server.fetch("POST", f"/v1/{path}")[0].status, (200, 409))
            server.call("DELETE", "/v1/drain")
            time.sleep(draw.uniform(0, 0.02))
        for number, optimum in optima.items():
            while (job := server.job(number))["state"] != "done" or job["continuable"]:
                self.assertEqual(job["crashes"], 0, server.log(number))
                server.call("POST", f"/v1/jobs/{number}/release")
                server.call("POST", f"/v1/jobs/{number}/continue", time_limit=200)
                time.sleep(0.02)
            self.assertEqual((job["status"], job["objective"]), ("optimal", optimum))
            self.assertNotIn("failed", server.log(number))

    def test_a_job_too_large_for_any_machine_gets_one_to_itself(self):
        server = self.serve("--leader-memory", 1)
        long = server.submit(ENDLESS)
        server.when(long, lambda job: job["nodes"] > 0)
        self.assertEqual(server.wait(server.submit(SMALL))["status"], "optimal")
        self.assertIn("suspended", server.log(long))

    def test_a_lost_leaders_job_goes_on_from_its_checkpoint(self):
        server = self.serve_apart("--rank-timeout", 2, "--checkpoint-every", 0.05,
                                  "--worker-timeout", 1, ranks=2)
        near = server.submit(ENDLESS)
        server.when(near, lambda job: job["workers"] == 2 and job["nodes"] > 0)
        far = server.submit(ENDLESS)
        until((server.state / f"jobs/{far}/checkpoint").exists)
        self.assertEqual(server.job(far)["machine"], "m1")
        (rank,) = [pid for pid in server.rank_processes()
                   if b"COPPICE_MACHINE=m1" in Path(f"/proc/{pid}/environ").read_bytes()]
        (stale,) = set(children(rank)) & set(server.job_processes("lead"))
        os.kill(rank, signal.SIGSTOP)
        try:
            job = server.when(far, lambda job: job["machine"] == "m0" and job["workers"] > 0)
            machines = server.get("/v1/cluster")["machines"]
            self.assertEqual([machine["lost"] for machine in machines], [False, True])
        finally:
            os.kill(rank, signal.SIGCONT)
        self.assertEqual(job["crashes"], 0)
        self.assertRegex(server.log(far), "(?s)rank 1, which does not answer.*from the checkpoint")
        self.assertIn("rank 1 does not answer", server.records())
        logs = server.log(near) + server.log(far)
        self.assertEqual(set(re.findall(r"(\w+ \d+) does not answer", logs)), {"rank 1"})
        until(lambda: stale not in children(rank) and not self.scratch_folders())
        self.assertEqual(server.wait(number := server.submit(SMALL))["status"], "optimal")
        self.assertIn("started on m1", server.log(number))


if __name__ == "__main__":
    unittest.main()
