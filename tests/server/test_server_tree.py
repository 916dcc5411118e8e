"""Jobs under a tree of masters. With four slots and a fan-out of 2, the leader has the worker of
slot 0 and a sub-master; that has the worker of slot 1, and a sub-master with the other two."""
import os
import random
import signal
import unittest
from itertools import count

from program import SANITIZED
from runs import split_problem
from serving import ENDLESS, ServerTest, until

ROUNDS = int(os.environ.get("COPPICE_ROUNDS", 6))
SEED = int(os.environ.get("COPPICE_SEED", 0))
TREE = "--fan-out", 2, "--slice-seconds", 0.005
COLUMNS = 28 if SANITIZED else 30


def problem(seed):
    model, optimum = split_problem(columns=COLUMNS, seed=seed)
    return model.encode(), optimum


class Tree(ServerTest):
    def test_all_levels_search_and_leave_no_process(self):
        for ranks, slots in ((0, ("--workers", 4)), (4, ())):
            server = self.serve(*TREE, *slots, ranks=ranks, state=f"state{ranks}")
            number = server.submit(ENDLESS, node_limit=20000)
            for doublings in count(1):  # the lowest level may be slow to start
                job = server.wait(number)
                report = server.get(f"/v1/jobs/{number}/result")["ranks"]
                if all(rank["nodes"] for rank in report if rank["searches"]):
                    break
                self.assertLess(job["nodes"], 5000000)
                server.act(number, "continue", node_limit=20000 << doublings)
            self.assertEqual([rank["master"] for rank in report], [None, 0, 0, 2, 2, 4, 4])
            self.assertEqual([rank["server_rank"] for rank in report], [None, 0, 1, 1, 2, 2, 3])
            self.assertEqual([rank["rank"] for rank in report if rank["searches"]], [1, 3, 5, 6])
            self.assertNotIn("warning", server.log(number))
            until(lambda: not server.job_processes("work") + server.job_processes("coordinate"))
            server.stop()

    def test_a_job_with_a_small_share_needs_no_tree(self):
        server = self.serve("--fan-out", 4, "--workers", 6)
        first = server.submit(ENDLESS, max_workers=2)
        server.when(first, lambda job: job["workers"] == 2)
        second = server.submit(ENDLESS, max_workers=2, node_limit=2000)
        server.wait(second)
        report = server.get(f"/v1/jobs/{second}/result")["ranks"]
        self.assertEqual({rank["master"] for rank in report if rank["nodes"]}, {0})

    def test_ranks_come_and_go(self):
        server = self.serve(*TREE, "--workers", 4)
        draw, optima = random.Random(SEED), {}
        for _ in range(ROUNDS):
            model, optimum = split_problem(rows=3, columns=28, seed=draw.randrange(10**6))
            number = server.submit(model.encode(), max_workers=draw.randint(2, 4))
            optima[number] = optimum
            server.when(number, lambda job: job["nodes"] or job["finished"])
            if draw.random() < 0.3:
                server.call("POST", f"/v1/jobs/{number}/hold")
                server.call("POST", f"/v1/jobs/{number}/release")
        for number, optimum in optima.items():
            job = server.wait(number)
            self.assertEqual((job["status"], job["objective"]), ("optimal", optimum),
                             f"{job}\n{server.log(number)}")
            self.assertNotIn("warning", server.log(number))

    def test_a_script_with_many_checks(self):
        self.serve(*TREE, "--workers", 4)
        lines = ["(declare-const x Int) (declare-const y Int) (assert (<= 0 y 1000))"]
        for k in range(1, 13):
            lines.append(f"(push) (assert (= (+ (* 6 x) (* 9 y)) {k})) (check-sat) (pop)")
        (number,) = self.ids("submit", "-", "--no-presolve", stdin="\n".join(lines))
        self.assertEqual(self.client("wait", number)[0].split(), ["unsat", "unsat", "sat"] * 4)

    def test_a_killed_sub_master_costs_no_crash(self):
        server = self.serve(*TREE, "--worker-timeout", 1.5, ranks=4)
        for seed in range(1, 13):  # a lucky search may end before the fault tells
            model, optimum = problem(seed)
            until(lambda: not server.job_processes("coordinate"))
            number = server.submit(model)
            until(lambda: len(server.job_processes("coordinate")) == 2
                  or server.job(number)["finished"])
            for pid in sorted(server.job_processes("coordinate"))[:1]:
                os.kill(pid, signal.SIGKILL)
            job = server.wait(number)
            self.assertEqual((job["status"], job["objective"]), ("optimal", optimum))
            self.assertEqual(job["crashes"], 0)
            if "the sub-master on rank 1 does not answer" in server.log(number):
                self.assertIn("a sub-master died of signal 9", server.log(number))
                return
        self.fail("every search ended before its fault")

    def test_the_workers_of_a_silent_sub_master_find_another(self):
        server = self.serve(*TREE, "--worker-timeout", 1.5, "--workers", 4)
        number = server.submit(ENDLESS)
        until(lambda: len(server.job_processes("work")) == 4)
        before = set(server.job_processes("work"))
        silent = min(server.job_processes("coordinate"))
        os.kill(silent, signal.SIGSTOP)
        until(lambda: len(set(server.job_processes("work")) - before) == 3)
        os.kill(silent, signal.SIGCONT)
        until(lambda: len(server.job_processes("work")) == 4)
        self.assertIn("the sub-master on rank 1 does not answer", server.log(number))
        self.assertEqual(server.cancel(number)["crashes"], 0)


if __name__ == "__main__":
    unittest.main()
