"""The scaling sweep, on local ranks."""
import csv
import os
import subprocess
import unittest

from program import MPI_ENVIRONMENT, PROGRAM, ROOT, ProgramTest
from runs import split_problem


class Sweep(ProgramTest):
    def sweep(self, *words, program=PROGRAM):
        return subprocess.run(
            [ROOT / "bench" / "scaling.py", "=small.lp", "--out", "out", *words],
            cwd=self.folder,
            env={**MPI_ENVIRONMENT, "COPPICE": program},
            capture_output=True,
            text=True,
        )

    def test_a_sweep_goes_on_where_it_stopped(self):
        model, optimum = split_problem(rows=3, columns=26)
        self.write("=small.lp", model)
        self.assertEqual(self.sweep("--ranks", "1", program="/bin/false").returncode, 1)
        self.assertEqual(os.listdir(self.folder / "out" / "reports"), [])
        self.assertEqual(self.sweep("--ranks", "1").returncode, 0)

        result = self.sweep("--ranks", "1,2")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(result.stderr.count("running"), 1)
        self.assertRegex(result.stdout, r"\| =small.lp \| 1 \| .* \| 1.0 \| 100% \|")
        with (self.folder / "out" / "runs.csv").open() as lines:
            runs = [(r["file"], r["workers"], float(r["objective"])) for r in csv.DictReader(lines)]
        self.assertEqual(runs, [("'=small.lp", "1", optimum), ("'=small.lp", "2", optimum)])
        if "no plots" not in result.stderr:
            for name in "speedup", "efficiency", "time":
                self.assertIn("=small.lp", (self.folder / "out" / f"{name}.svg").read_text())

    def test_bad_usage(self):
        self.assertIn("no such file", self.sweep("--ranks", "1").stderr)
        self.assertEqual(self.sweep("--ranks", "0,2").returncode, 2)


if __name__ == "__main__":
    unittest.main()
