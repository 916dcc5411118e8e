"""Real ranks under mpirun: what they report, and what they survive."""
import json
import os
import signal
import unittest

from program import PROGRAM, SANITIZED, ProgramTest, market_split, mpirun
from runs import rank_processes, split_problem, user_ticks, wait_until

MODEL, OPTIMUM = split_problem(columns=29 if SANITIZED else 30)
SMALL_MODEL, SMALL_OPTIMUM = split_problem(rows=3, columns=26)


class Ranks(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("small.lp", SMALL_MODEL)

    def test_the_report_accounts_for_each_rank(self):
        report = self.report("small.lp", "--deterministic", ranks=3)
        self.assertEqual((report["objective"], report["workers"]), (SMALL_OPTIMUM, 3))
        leader, *others = ranks = report["ranks"]
        self.assertEqual(sum(rank["nodes"] for rank in ranks), report["nodes"])
        self.assertEqual(sum(rank["bytes_sent"] for rank in others), leader["bytes_received"])
        for rank in ranks:
            self.assertTrue(rank["nodes"] and rank["busy"] and rank["messages_sent"])
        bounds = [point["bound"] for point in report["course"] if point["bound"] is not None]
        self.assertEqual(bounds, sorted(bounds))
        self.assertEqual(bounds[-1], SMALL_OPTIMUM)

        again = self.report("small.lp", "--deterministic", ranks=3)
        self.assertEqual([r["nodes"] for r in again["ranks"]], [r["nodes"] for r in ranks])

    def test_rank_0_can_leave_the_search_to_the_others(self):
        report = self.report("small.lp", "--coordinate-from", 3, ranks=3)
        self.assertEqual((report["objective"], report["workers"]), (SMALL_OPTIMUM, 2))

    def test_nodes_spill_past_the_memory_limit(self):
        report = self.report("small.lp", "--memory-limit", 0.001, "--spill-directory", ".")
        self.assertEqual(report["objective"], SMALL_OPTIMUM)
        self.assertGreater(report["statistics"]["spills, nodes"]["successes"], 0)
        self.assertEqual(os.listdir(self.folder), ["small.lp"])


class Checkpoints(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("small.lp", SMALL_MODEL)

    def test_a_limit_leaves_a_checkpoint_for_any_number_of_ranks(self):
        first = self.report("small.lp", "--node-limit", 300, "--checkpoint", "saved")
        self.assertEqual(first["reason"], "node limit")
        report = self.report("small.lp", "--resume", "saved", ranks=2)
        self.assertEqual((report["status"], report["objective"]), ("optimal", SMALL_OPTIMUM))
        searched = sum(rank["nodes"] for rank in report["ranks"])
        self.assertEqual(report["nodes"], first["nodes"] + searched)

    def test_bad_checkpoints_are_refused_with_the_cause(self):
        self.report("small.lp", "--node-limit", 300, "--checkpoint", "saved")
        good = (self.folder / "saved").read_bytes()
        self.write("other.lp", MODEL)
        self.assertIn("another model", self.refusal("solve", "other.lp", "--resume", "saved"))
        for content, cause in (
            (b"", "not a Coppice checkpoint"),
            (good[:-5], "cut short"),
            (good[:40] + bytes([good[40] ^ 1]) + good[41:], "checksum"),
            (good[:19] + b"\x63" + good[20:], "format 99"),
        ):
            self.write("saved", content)
            self.assertIn(cause, self.refusal("solve", "small.lp", "--resume", "saved"))
        self.assertIn("No such file", self.refusal("solve", "small.lp", "--resume", "x", ranks=2))

    def test_a_full_disk_does_not_end_the_run(self):
        (self.folder / "saved.partial").symlink_to("/dev/full")
        words = "--checkpoint", "saved", "--checkpoint-every", 0.01
        out, err = self.coppice("solve", "small.lp", *words)
        self.assertIn("cannot write the checkpoint saved: No space left on device", err)
        self.assertRegex(out, "Status +optimal")

    def test_a_script_resumes_at_the_check_that_was_stopped(self):
        names = [f"x{j}" for j in range(26)]
        lines = [f"(declare-const {x} Int) (assert (<= 0 {x} 1))" for x in names] + ["(check-sat)"]
        for row in SMALL_MODEL.splitlines()[3:6]:
            terms, target = row.split(" = ")
            products = " ".join(f"(* {term})" for term in terms.split(" + "))
            lines.append(f"(assert (= (+ {products}) {target}))")
        lines += [f"(minimize (+ {' '.join(names)}))", "(check-sat)"]
        self.write("two.smt2", "\n".join(lines))
        out, _ = self.coppice("solve", "two.smt2", "--node-limit", 100, "--checkpoint", "saved")
        self.assertEqual(out.split(), ["sat", "unknown"])
        out, _ = self.coppice("solve", "two.smt2", "--resume", "saved", "--json", "out.json")
        self.assertEqual(out.split(), ["sat", "sat"])
        self.assertGreater(json.loads((self.folder / "out.json").read_text())["earlier_seconds"], 0)


class Losses(ProgramTest):
    def start_on_three_ranks(self, model):
        """Returns mpirun and its ranks, once the search is under way."""
        self.write("model.lp", model)
        words = ["--json", "out.json", "--checkpoint", "saved", "--checkpoint-every", 0.05]
        launcher = [*mpirun(3), "--enable-recovery", PROGRAM]
        process = self.start(
            "solve", "model.lp", *words, "--worker-timeout", 0.8, ranks=3, launcher=launcher
        )
        wait_until((self.folder / "saved").exists, "a checkpoint")
        ranks = rank_processes(process)
        before = {pid: user_ticks(pid) for pid in ranks.values()}
        wait_until(lambda: all(user_ticks(p) > before[p] + 3 for p in before), "every rank to work")
        return process, ranks

    def assert_optimal_without(self, process, rank):
        _, err = self.finish(process)
        self.assertIn(f"worker {rank} does not answer", err)
        report = json.loads((self.folder / "out.json").read_text())
        self.assertEqual((report["status"], report["objective"]), ("optimal", OPTIMUM))
        self.assertTrue(report["ranks"][rank]["lost"])

    def test_a_killed_worker(self):
        process, ranks = self.start_on_three_ranks(MODEL)
        os.kill(ranks[1], signal.SIGKILL)
        self.assert_optimal_without(process, 1)

    def test_a_hung_worker(self):
        process, ranks = self.start_on_three_ranks(MODEL)
        os.kill(ranks[2], signal.SIGSTOP)
        try:
            wait_until((self.folder / "out.json").exists, "the report")
        finally:
            os.kill(ranks[2], signal.SIGCONT)  # mpirun waits for every process
        self.assert_optimal_without(process, 2)

    def test_a_killed_job_is_resumed_on_other_ranks(self):
        process, ranks = self.start_on_three_ranks(MODEL)
        for rank in ranks.values():
            os.kill(rank, signal.SIGKILL)
        process.communicate()
        report = self.report("model.lp", "--resume", "saved", ranks=2)
        self.assertEqual((report["status"], report["objective"]), ("optimal", OPTIMUM))
        self.assertGreater(report["earlier_seconds"], 0)

    def test_workers_do_not_outlive_a_killed_leader(self):
        process, ranks = self.start_on_three_ranks(market_split())
        os.kill(ranks[0], signal.SIGKILL)
        self.assertIn("has not heard from rank 0", process.communicate(timeout=120)[1])


if __name__ == "__main__":
    unittest.main()
