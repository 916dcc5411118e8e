"""A tree of masters on real ranks: 0 has the worker 1 and the sub-master 2, which has 3 and 4."""
import json
import os
import signal
import unittest
from contextlib import suppress

from program import PROGRAM, ROOT, SANITIZED, ProgramTest, mpirun
from runs import rank_processes, split_problem, user_ticks, wait_until

TREE = "--fan-out", 2, "--coordinate-from", 2
MODEL, OPTIMUM = split_problem(rows=3, columns=28)


class Tree(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("model.lp", MODEL)

    def test_the_report_shows_the_tree(self):
        report = self.report("model.lp", *TREE, "--deterministic", ranks=5)
        self.assertEqual((report["objective"], report["workers"]), (OPTIMUM, 3))
        ranks = report["ranks"]
        self.assertEqual([rank["master"] for rank in ranks], [None, 0, 0, 2, 2])
        self.assertEqual([rank["searches"] for rank in ranks], [False, True, False, True, True])
        for rank in ranks:
            if rank["searches"] and rank["leases"]:
                self.assertAlmostEqual(sum(rank["roles"].values()), rank["busy"])
        again = self.report("model.lp", *TREE, "--deterministic", ranks=5)
        self.assertEqual(again["nodes"], report["nodes"])

    def test_a_checkpoint_holds_the_nodes_of_sub_masters(self):
        words = "--node-limit", 1500, "--checkpoint", "saved"
        first = self.report("model.lp", *TREE, *words, ranks=5)
        self.assertEqual(first["reason"], "node limit")
        self.assertEqual(
            self.report("model.lp", "--resume", "saved", "--node-limit", 0)["bound"], first["bound"]
        )
        report = self.report("model.lp", "--resume", "saved")
        self.assertEqual((report["status"], report["objective"]), ("optimal", OPTIMUM))

    def test_a_checkpoint_of_format_1_resumes(self):
        model = ROOT / "tests" / "stored" / "release-1" / "big-m.lp"
        report = self.report(model, *TREE, "--resume", f"{model}.checkpoint", ranks=5)
        self.assertEqual((report["status"], round(report["objective"])), ("optimal", 12))

    def test_a_script_with_many_checks(self):
        lines = ["(declare-const x Int) (declare-const y Int) (assert (<= 0 y 1000))"]
        for k in range(1, 31):
            lines.append(f"(push) (assert (= (+ (* 6 x) (* 9 y)) {k})) (check-sat) (pop)")
        self.write("many.smt2", "\n".join(lines))
        words = "--solo-seconds", 0, "--no-presolve"
        out, _ = self.coppice("solve", "many.smt2", *TREE, *words, ranks=5)
        self.assertEqual(out.split(), ["unsat", "unsat", "sat"] * 10)

    def kill_the_sub_master(self, model):
        """Returns the report and the warnings."""
        self.write("model.lp", model)
        report, saved = self.folder / "out.json", self.folder / "saved"
        report.unlink(missing_ok=True)
        saved.unlink(missing_ok=True)
        words = "--json", report, "--checkpoint", saved, "--checkpoint-every", 0.05
        launcher = [*mpirun(5), "--enable-recovery", PROGRAM]
        process = self.start(
            "solve", "model.lp", *TREE, *words, "--worker-timeout", 0.8, ranks=5, launcher=launcher
        )
        wait_until(lambda: saved.exists() or report.exists(), "a checkpoint")
        with suppress(FileNotFoundError, ProcessLookupError, KeyError):
            ranks = rank_processes(process)
            before = user_ticks(ranks[3])
            wait_until(lambda: report.exists() or user_ticks(ranks[3]) > before + 5, "its worker")
            os.kill(ranks[2], signal.SIGKILL)
        _, err = self.finish(process)
        return json.loads(report.read_text()), err

    def test_a_killed_sub_master(self):
        for seed in range(1, 13):  # a lucky search may end before the fault tells
            model, optimum = split_problem(columns=30 if SANITIZED else 32, seed=seed)
            report, err = self.kill_the_sub_master(model)
            self.assertEqual((report["status"], report["objective"]), ("optimal", optimum))
            if "worker 2 does not answer" in err and report["ranks"][3]["leases"]:
                self.assertTrue(report["ranks"][2]["lost"])
                return
        self.fail("every search ended before its fault")


if __name__ == "__main__":
    unittest.main()
