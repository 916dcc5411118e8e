"""Sharing the workers, and surviving restarts, under mpirun."""
import http.client
import os
import random
import sqlite3
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from program import coin_sample
from serving import ENDLESS, ServerTest, until

ROUNDS = int(os.environ.get("COPPICE_ROUNDS", 96))


def knapsack(seed):
    """An LP file, and its optimum by dynamic programming."""
    draw = random.Random(seed)
    items = [(draw.randint(10, 99), draw.randint(10, 99)) for _ in range(20)]
    best = [0] * 401
    for value, weight in items:
        best = [max(b, best[c - weight] + value) if c >= weight else b for c, b in enumerate(best)]
    values, weights = (" + ".join(f"{c} x{i}" for i, c in enumerate(row)) for row in zip(*items))
    names = " ".join(f"x{i}" for i in range(len(items)))
    text = f"Maximize\n{values}\nSubject To\n{weights} <= 400\nBinary\n{names}\nEnd\n"
    return text.encode(), best[-1]


def two_checks():
    """A script whose first check is quick, and whose second takes hours."""
    draw, names = random.Random(1), [f"x{i}" for i in range(60)]
    lines = [f"(declare-const {x} Int) (assert (<= 0 {x} 1))" for x in names]
    for check in (1, 7):
        lines.append("(push 1)")
        for _ in range(check):
            weights = [draw.randrange(100) for _ in names]
            terms = " ".join(f"(* {weight} {x})" for weight, x in zip(weights, names))
            lines.append(f"(assert (= (+ {terms}) {sum(weights) // 2}))")
        lines.append("(check-sat) (pop 1)")
    return "\n".join(lines).encode()


def worker_seconds(caller):
    return sum(job["worker_seconds"] for job in caller.get("/v1/jobs")["jobs"])


class Sharing(ServerTest):
    def test_a_small_job_borrows_from_a_long_one(self):
        server = self.serve(ranks=3)
        long = server.submit(ENDLESS)
        before = server.when(long, lambda job: job["workers"] == 3)
        small = server.wait(server.submit(coin_sample("p0033").read_bytes()))
        self.assertEqual((small["status"], small["objective"]), ("optimal", 3089))
        server.when(long, lambda job: job["workers"] == 3 and job["nodes"] > before["nodes"])
        self.assertEqual([w["job"] for w in server.get("/v1/cluster")["workers"]], [long] * 3)

    def test_users_get_equal_time_and_no_job_starves(self):
        server = self.serve("--listen", "127.0.0.1:0", ranks=3)
        modest, greedy = server.user("modest"), server.user("greedy")
        numbers = [greedy.submit(ENDLESS, priority=50) for _ in range(10)]
        modest.when(modest.submit(ENDLESS), lambda job: job["workers"] > 1)
        starts = [worker_seconds(user) for user in (modest, greedy)]
        until(lambda: worker_seconds(server) > sum(starts) + 18, pause=0.1)
        times = [worker_seconds(user) - start for user, start in zip((modest, greedy), starts)]
        self.assertLess(max(times), 1.1 * min(times), times)
        for number in numbers:
            greedy.when(number, lambda job: job["nodes"] > 0)

    def test_jobs_beyond_those_in_memory_take_turns(self):
        server = self.serve("--max-running", 1)
        long = server.submit(ENDLESS)
        before = server.when(long, lambda job: job["nodes"] > 0)
        model, optimum = knapsack(0)
        self.assertEqual(server.wait(server.submit(model))["objective"], optimum)
        until(lambda: "from the checkpoint" in server.get(f"/v1/jobs/{long}/log"))
        self.assertGreaterEqual(server.cancel(long)["nodes"], before["nodes"])

    def test_jobs_go_on_after_a_stop_and_a_kill_with_other_ranks(self):
        server = self.serve("--checkpoint-every", 0.1, ranks=2)
        done = server.wait(server.submit(knapsack(1)[0]))
        long = server.submit(ENDLESS)
        before = server.when(long, lambda job: job["nodes"] > 100)
        self.assertIn("another server", self.refusal("serve", "--state", "state"))
        server.when(long, lambda job: job["seconds"] > before["seconds"] + 0.5)
        server.kill()

        server = self.serve(ranks=3)
        self.assertEqual(server.job(done["id"]), done)
        self.assertEqual(server.get(f"/v1/jobs/{done['id']}/result")["status"], "optimal")
        before = server.when(long, lambda job: job["workers"] == 3 and job["nodes"] > 1000)
        self.assertIn("from the checkpoint", server.get(f"/v1/jobs/{long}/log"))
        server.stop()

        server = self.serve()
        after = server.cancel(long)
        self.assertGreaterEqual(after["seconds"], before["seconds"])
        self.assertGreaterEqual(after["nodes"], before["nodes"])
        self.assertLessEqual(after["objective"], before["objective"])
        self.assertEqual(after["crashes"], 0)

    def test_a_script_resumes_in_the_check_that_was_stopped(self):
        server = self.serve()
        number = server.submit(two_checks())
        output = f"/v1/jobs/{number}/output"
        until(lambda: server.call("GET", output)[1] == "sat\n")
        before = server.job(number)
        server.when(number, lambda job: job["seconds"] > before["seconds"] + 0.5)
        server.stop()
        server = self.serve()
        until(lambda: server.call("GET", output)[1] == "sat\n")
        self.assertEqual(server.cancel(number)["crashes"], 0)
        self.assertEqual(server.get(output), "sat\nunknown\n")
        self.assertIn("of a later check", server.get(f"/v1/jobs/{number}/log"))

    def test_a_damaged_checkpoint_and_a_later_schema(self):
        server = self.serve()
        long = server.submit(ENDLESS)
        server.when(long, lambda job: job["nodes"] > 0)
        server.stop()
        (server.state / f"jobs/{long}/checkpoint").write_bytes(b"damaged")
        server = self.serve()
        server.when(long, lambda job: job["crashes"] == 1 and job["workers"] > 0)
        server.stop()
        with closing(sqlite3.connect(server.state / "jobs.db")) as database:
            database.execute("PRAGMA user_version = 99")
        self.assertIn("later release", self.refusal("serve", "--state", "state"))

    def test_every_acknowledged_job_ends_once_despite_kills(self):
        server = self.serve(ranks=2)
        caller, numbers = server, {}

        def attempt(method, path, *rest, **query):
            try:
                status, job = caller.call(method, path, *rest, **query)
            except (OSError, http.client.HTTPException):
                return None
            self.assertLess(status, 300, job)
            return job

        def client(first):
            for seed in range(first, ROUNDS, 8):
                model, key = knapsack(seed)[0], {"Idempotency-Key": str(seed)}
                numbers[seed] = until(lambda: attempt("POST", "/v1/jobs", model, key))["id"]
                until(lambda: (attempt("GET", f"/v1/jobs/{numbers[seed]}") or {}).get("finished"))

        with ThreadPoolExecutor(8) as pool:
            clients = [pool.submit(client, first) for first in range(8)]
            for kill in range(1, 6):
                until(lambda: len(numbers) >= kill * ROUNDS // 6, pause=0.002)
                time.sleep(random.Random(kill).uniform(0, 0.01))
                server.kill()
                server = self.serve(ranks=2 + kill % 2)
            for finished in clients:
                finished.result()
        self.assertEqual(len(set(numbers.values())), ROUNDS)
        self.assertIn(f'coppice_jobs{{state="done"}} {ROUNDS}\n', server.get("/metrics"))
        self.assertEqual(server.get("/v1/jobs", limit=1)["jobs"][0]["id"], ROUNDS)
        for seed, number in numbers.items():
            report = server.get(f"/v1/jobs/{number}/result")
            self.assertEqual(report["status"], "optimal")
            self.assertEqual(report["objective"], knapsack(seed)[1])


if __name__ == "__main__":
    unittest.main()
