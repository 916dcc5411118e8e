"""Jobs through the client verbs and the API, and the jobs that go wrong."""
import gzip
import json
import os
import signal
import subprocess
import unittest
from contextlib import suppress

from program import EXAMPLES, PROGRAM, SANITIZED, coin_sample
from serving import ENDLESS, ServerTest, until

P0033 = coin_sample("p0033")
CHECKS = """
(declare-const x Int) (declare-const y Int) (declare-fun f (Int) Int)
(assert (and (< 0 x 9) (< 0 y 9) (= (+ (* 3 x) (* 5 y)) 37) (distinct (f x) (f 3))))
(check-sat) (get-value (x y))
(push 1) (assert (distinct (f x) (f (- y 1)))) (check-sat) (pop 1)
(maximize (+ x y)) (check-sat) (get-objectives)
"""
FAULTY_PLUGIN = """
#include <coppice/theory.h>
#include <signal.h>
static const coppice_symbol symbols[] = {{"fatal", 1, true}};
static bool judge(void *state, coppice_engine *engine) {
    return coppice_atom_count(engine) == 0 || raise(SIGKILL);
}
const coppice_theory coppice_plugin = {COPPICE_THEORY_ABI, "faulty", symbols, 1, .judge = judge};
"""


class Jobs(ServerTest):
    def submit(self, *words, **how):
        out, _ = self.client("submit", *words, **how)
        self.assertRegex(out, r"\A\d+\n\Z")
        return int(out)

    def test_every_format_gets_the_result_of_solve(self):
        self.serve(ranks=2)
        packed = self.write("p0033.mps.gz", gzip.compress(P0033.read_bytes()))
        for path in [packed, *(EXAMPLES / n for n in ("depots.mps", "guards.opb", "workshop.lp"))]:
            number = self.submit(path)
            out, _ = self.client("wait", number, "--json", "-", "--solution", "best.sol")
            served, solved = json.loads(out), self.report(path)
            self.assertEqual(served["status"], solved["status"])
            self.assertAlmostEqual(served["objective"], solved["objective"], places=5)
            self.coppice("check", path, "best.sol")
        number = self.submit("-", stdin=CHECKS)
        responses, _ = self.client("wait", number)
        self.assertEqual(responses, self.coppice("solve", "-", stdin=CHECKS)[0])
        self.assertEqual([line for line in responses.split() if "sat" in line],
                         ["sat", "unsat", "sat"])

    def test_a_running_job_shows_its_best_and_keeps_it_when_cancelled(self):
        server = self.serve()
        model = self.write("split.lp", ENDLESS)
        number = self.submit(model, "--max-workers", 1, "--priority", -3)
        job = server.when(number, lambda job: job["gap"] is not None and job["seconds"] > 0.5)
        self.assertEqual((job["workers"], job["priority"]), (1, -3))
        self.assertRegex(self.client("status")[0], r"1 +\S+ +running +1 +feasible .*%.*split.lp")
        self.assertRegex(self.client("result", number, "--solution", "now.sol")[0], r"gap +\d")
        self.coppice("check", model, "now.sol")
        self.assertIn("cancel it first", self.client("delete", number, status=1)[1])
        self.client("cancel", number)
        self.assertEqual(server.job(number)["state"], "cancelled")
        self.assertEqual(server.get(f"/v1/jobs/{number}/result")["status"], "feasible")
        self.assertIn("cancelled", self.client("log", number)[0])
        self.client("delete", number)
        self.assertIn("no job 1", self.client("status", number, status=1)[1])
        self.assertEqual(list((server.state / "jobs").iterdir()), [])
        self.assertEqual(server.submit(ENDLESS, node_limit=0), number + 1)

    def test_limits_count_running_and_not_waiting(self):
        server = self.serve("--workers", 1)
        numbers = [server.submit(ENDLESS, time_limit=0.7) for _ in range(3)]
        jobs = [server.wait(number) for number in numbers]
        self.assertEqual({job["reason"] for job in jobs}, {"time limit"})
        self.assertGreater(max(job["finished"] for job in jobs) - jobs[0]["submitted"], 1.2)
        job = server.wait(server.submit(ENDLESS, node_limit=50))
        self.assertEqual((job["state"], job["reason"]), ("done", "node limit"))
        server.wait(number := server.submit(CHECKS.encode(), time_limit=0))
        self.assertTrue(server.get(f"/v1/jobs/{number}/output").startswith("unknown\n"))

    def test_a_submission_is_safe_to_retry(self):
        server = self.serve()
        self.assertEqual(self.submit(P0033, "--key", "k"), self.submit(P0033, "--key", "k"))
        _, err = self.client("submit", P0033, "--key", "k", "--seed", 2, status=1)
        self.assertIn("belongs to job 1", err)
        self.assertEqual(len(server.get("/v1/jobs")["jobs"]), 1)

    def test_the_api_pages_and_matches_its_description(self):
        server = self.serve()
        numbers = [server.submit(P0033.read_bytes()) for _ in range(5)]
        jobs = [server.wait(number) for number in numbers]
        pages = [server.get("/v1/jobs", limit=2, state="done")]
        while pages[-1]["next"]:
            pages.append(server.get("/v1/jobs", limit=2, before=pages[-1]["next"]))
        self.assertEqual([[j["id"] for j in page["jobs"]] for page in pages], [[5, 4], [3, 2], [1]])
        self.assertIn('coppice_jobs{state="done"} 5\n', server.get("/metrics"))
        description = server.get("/v1/openapi.json")
        documented = description["components"]["schemas"]["Job"]["properties"]
        optional = "reason", "exact_objective", "approached"
        self.assertEqual({*jobs[0], *optional}, set(documented))
        for path, methods in description["paths"].items():
            for method in ("get", "post", "delete"):
                response, _ = server.fetch(method.upper(), path.replace("{id}", "99"))
                self.assertEqual(response.status != 405, method in methods, (method, path))
        for query in ({"limit": 0}, {"before": "x"}, {"state": "lost"}):
            self.assertEqual(server.call("GET", "/v1/jobs", **query)[0], 400)

    def test_a_malformed_job_fails_with_its_cause(self):
        server = self.serve()
        bad = self.write("bad.lp", "Minimize\nx\nSubject To\nx >= >= 1\nEnd\n")
        self.assertIn("bad.lp:4", self.client("wait", self.submit(bad), status=1)[1])
        self.assertEqual(server.wait(server.submit(b""))["state"], "failed")
        out, _ = self.client("wait", self.submit("-", stdin="(assert z)(check-sat)"), status=1)
        self.assertIn("(error", out)
        self.assertIn("time-limit", self.client("submit", bad, "--time-limit", "x", status=2)[1]
                      .replace("_", "-"))

    def test_a_job_that_kills_its_workers_fails_alone(self):
        server = self.serve(ranks=2)
        bystander = server.submit(ENDLESS, max_workers=1)
        server.when(bystander, lambda job: job["nodes"] > 0)
        spared = set(server.job_processes("work"))
        victim = server.submit(ENDLESS)

        def strike():
            for pid in set(server.job_processes("work")) - spared:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            return server.job(victim)["finished"]

        until(strike)
        job = server.job(victim)
        self.assertEqual((job["state"], job["crashes"]), ("failed", 3))
        self.assertIn("a worker died of signal 9", job["error"])
        job = server.job(bystander)
        self.assertEqual((job["state"], job["crashes"]), ("running", 0))

    def test_small_jobs_share_worker_processes_that_then_go(self):
        server = self.serve("--workers", 1)
        seen = []

        def a_worker_serves_twice():
            self.assertEqual(server.wait(server.submit(P0033.read_bytes()))["objective"], 3089)
            seen.append(server.job_processes("work"))
            return len(seen) > 1 and len(seen[-1]) == 1 and seen[-1] == seen[-2]

        until(a_worker_serves_twice)
        until(lambda: not server.job_processes("work"))

    def test_configurations_combine_as_in_solve(self):
        defaults = self.write("defaults.conf", self.coppice("help", "config")[0])
        first = self.write("first.conf", "seed = 1\ngap = 0.5\nnode_limit = 7\n")
        second = self.write("second.conf", "seed = 2\ngap = 0.25\n")
        server = self.serve("--config", defaults)
        configs = [word for path in (defaults, first, second) for word in ("--config", path)]
        job = server.wait(self.submit(P0033, "--gap", 0, *configs))
        self.assertEqual(job["state"], "done")
        chosen = [job["options"][name] for name in ("node_limit", "seed", "gap")]
        self.assertEqual(chosen, ["7", "2", "0"])
        refusal = self.client("submit", P0033, "--theory", "t.so", status=2)[1]
        self.assertIn("serve --theory", refusal)

    def test_the_operators_plugin_serves_every_job(self):
        server = self.serve("--theory", self.compile("faulty", FAULTY_PLUGIN), ranks=2)
        job = server.wait(server.submit(b"(declare-const x Int) (assert (fatal x)) (check-sat)"))
        self.assertEqual((job["state"], job["crashes"]), ("failed", 3))
        self.assertEqual(server.wait(server.submit(P0033.read_bytes()))["objective"], 3089)

    @unittest.skipIf(SANITIZED, "the sanitizer's own memory is beyond any limit")
    def test_a_job_that_exhausts_its_memory_fails_alone(self):
        server = self.serve()
        rows = "".join(f"x{i} + 2 x{i + 1} >= 1\n" for i in range(300000))
        model = f"Minimize\nx0\nSubject To\n{rows}End\n".encode()
        job = server.wait(server.submit(model, max_memory=16))
        self.assertEqual(job["state"], "failed")
        self.assertIn("out of memory", job["error"])
        self.assertEqual(server.wait(server.submit(P0033.read_bytes()))["objective"], 3089)

    def test_a_leader_that_is_held_up_stalls_nobody(self):
        server = self.serve()
        number = server.submit(ENDLESS)
        (leader,) = until(lambda: server.job_processes("lead"))
        os.kill(leader, signal.SIGSTOP)
        self.assertEqual(server.wait(server.submit(P0033.read_bytes()))["objective"], 3089)
        os.kill(leader, signal.SIGCONT)
        self.assertEqual(server.cancel(number)["state"], "cancelled")

    def test_a_solve_loads_none_of_the_servers_libraries(self):
        libraries = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True).stdout
        self.assertIn("libc.", libraries)
        self.assertNotRegex(libraries, "curl|microhttpd|sqlite|gnutls")


if __name__ == "__main__":
    unittest.main()
