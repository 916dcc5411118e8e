"""Real ranks under mpirun: what they report, and what they survive."""
import json
import os
import signal
import unittest
from contextlib import suppress

from program import PROGRAM, SANITIZED, ProgramTest, market_split, mpirun
from runs import rank_processes, split_problem, user_ticks, wait_until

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
        self.write("other.lp", market_split())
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
        """Returns mpirun and its ranks, once the search is under way or over."""
        self.write("model.lp", model)
        report, saved = self.folder / "out.json", self.folder / "saved"
        report.unlink(missing_ok=True)
        saved.unlink(missing_ok=True)
        words = ["--json", report, "--checkpoint", saved, "--checkpoint-every", 0.05]
        launcher = [*mpirun(3), "--enable-recovery", PROGRAM]
        process = self.start(
            "solve", "model.lp", *words, "--worker-timeout", 0.8, ranks=3, launcher=launcher
        )
        wait_until(lambda: saved.exists() or report.exists(), "a checkpoint")
        ranks = {}
        with suppress(FileNotFoundError, ProcessLookupError):
            ranks = rank_processes(process)
            before = {pid: user_ticks(pid) for pid in ranks.values()}
            wait_until(
                lambda: report.exists() or all(user_ticks(p) > before[p] + 3 for p in before),
                "every rank to work",
            )
        return process, ranks

    def searches(self):
        """Searches under way. A lucky one may end before its fault tells, so there are several."""
        for seed in range(1, 13):
            model, optimum = split_problem(columns=30 if SANITIZED else 32, seed=seed)
            yield *self.start_on_three_ranks(model), optimum
        self.fail("every search ended before its fault")

    def send(self, number, ranks, *chosen):
        for rank in chosen:
            with suppress(KeyError, ProcessLookupError):
                os.kill(ranks[rank], number)

    def lose_a_worker(self, rank, number):
        for process, ranks, optimum in self.searches():
            self.send(number, ranks, rank)
            self.addCleanup(self.send, signal.SIGCONT, ranks, rank)
            _, err = self.finish(process)
            report = json.loads((self.folder / "out.json").read_text())
            self.assertEqual((report["status"], report["objective"]), ("optimal", optimum))
            if report["ranks"][rank]["lost"] and f"worker {rank} does not answer" in err:
                return

    def test_a_killed_worker(self):
        self.lose_a_worker(1, signal.SIGKILL)

    def test_a_hung_worker(self):
        self.lose_a_worker(2, signal.SIGSTOP)

    def test_a_killed_job_is_resumed_on_other_ranks(self):
        for process, ranks, optimum in self.searches():
            self.send(signal.SIGKILL, ranks, 0, 1, 2)
            process.communicate()
            if not (self.folder / "out.json").exists():
                break
        report = self.report("model.lp", "--resume", "saved", ranks=2)
        self.assertEqual((report["status"], report["objective"]), ("optimal", optimum))
        self.assertGreater(report["earlier_seconds"], 0)

    def test_workers_do_not_outlive_a_killed_leader(self):
        process, ranks = self.start_on_three_ranks(market_split())
        os.kill(ranks[0], signal.SIGKILL)
        process.communicate(timeout=120)
        self.assertNotEqual(process.returncode, 0)

    def test_workers_give_up_on_a_leader_that_hangs(self):
        process, ranks = self.start_on_three_ranks(market_split())
        os.kill(ranks[0], signal.SIGSTOP)
        self.addCleanup(self.send, signal.SIGKILL, ranks, 0)
        self.assertIn("has not heard from rank 0", process.communicate(timeout=120)[1])
        self.assertNotEqual(process.returncode, 0)


if __name__ == "__main__":
    unittest.main()
