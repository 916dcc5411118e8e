"""The side-by-side runner."""
import csv
import os
import shutil
import subprocess
import sys
import unittest

from program import EXAMPLES, PROGRAM, ROOT, ProgramTest

sys.path.append(str(ROOT / "bench"))
from compare import contradict, shifted_mean  # noqa: E402
from solvers import Answer, script_answer  # noqa: E402


class Compare(ProgramTest):
    def compare(self, *words):
        return subprocess.run(
            [sys.executable, ROOT / "bench/compare.py", ".", "--out", "out/all", *words],
            cwd=self.folder,
            env={**os.environ, "COPPICE": PROGRAM},
            capture_output=True,
            text=True,
        )

    def rows(self):
        with open(self.folder / "out/all.csv", newline="") as file:
            return list(csv.DictReader(file))

    def test_solvers_agree_and_a_second_call_adds_only_what_is_new(self):
        shutil.copy(EXAMPLES / "depots.mps", self.folder / "=depots.mps")
        shutil.copy(EXAMPLES / "shifts.smt2", self.folder)
        solvers = ["--solver", "coppice", "--solver", "cbc", "--solver", "z3"]
        done = self.compare(*solvers)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("| `coppice` | 2/2 |", done.stdout)
        self.assertEqual(
            [(row["file"], row["solver"], float(row["objective"])) for row in self.rows()],
            [
                ("'=depots.mps", "coppice", 274.5),
                ("'=depots.mps", "cbc", 274.5),
                ("shifts.smt2", "coppice", 149),
                ("shifts.smt2", "z3", 149),
            ],
        )
        self.assertIn(
            "| `coppice --no-cuts` | 2/2 |", self.compare(*solvers, "--without", "cuts").stdout
        )
        self.assertEqual(len(self.rows()), 6)

    def test_a_twin_with_another_optimum_is_reported(self):
        shutil.copy(EXAMPLES / "shifts.smt2", self.folder)
        self.write("shifts.lp", "Minimize\n obj: x\nSubject To\n c: x >= 5\nGeneral\n x\nEnd\n")
        done = self.compare("--solver", "coppice", "--solver", "cbc")
        self.assertEqual(done.returncode, 1)
        self.assertIn("coppice says sat 149.0, cbc says optimal 5.0", done.stdout)

    def test_judging(self):
        self.assertTrue(contradict(Answer("sat unknown unsat"), Answer("sat sat sat")))
        self.assertTrue(contradict(Answer("feasible", 1), Answer("infeasible")))
        self.assertFalse(contradict(Answer("feasible", 2), Answer("optimal", 1)))
        self.assertFalse(contradict(Answer("unknown"), Answer("unsat")))
        self.assertEqual(
            script_answer("sat\n(objectives\n ((+ x\n  2)\n (- 3))\n (y 4)\n)\n").objective, -3
        )
        self.assertAlmostEqual(shifted_mean([1, None], 7, 1), 3)


if __name__ == "__main__":
    unittest.main()
