"""The scaling sweep, on local ranks."""
import csv
import json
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

    def lines_of(self, name):
        with (self.folder / "out" / name).open() as lines:
            return list(csv.DictReader(lines))

    def assert_ranks_and_integrals(self):
        ranks = self.lines_of("ranks.csv")
        self.assertEqual([(r["ranks"], r["rank"]) for r in ranks][1:], [("2", "0"), ("2", "1")])
        self.assertGreater(int(ranks[0]["peak_memory"]), 1e6)
        self.assertGreater(float(ranks[0]["role_tree"]), 0)
        # Every run finds the optimum, so the sweep's reference is the report's own.
        run = self.lines_of("runs.csv")[0]
        report = json.loads(next(self.folder.glob("out/reports/*-1-0-*")).read_text())
        for name in "primal_integral", "dual_integral":
            self.assertGreater(report[name], 0)
            self.assertAlmostEqual(float(run[name]), report[name])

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
        runs = [(r["file"], r["workers"], float(r["objective"])) for r in self.lines_of("runs.csv")]
        self.assertEqual(runs, [("'=small.lp", "1", optimum), ("'=small.lp", "2", optimum)])
        self.assert_ranks_and_integrals()
        if "no plots" not in result.stderr:
            for name in "speedup", "efficiency", "time", "roles":
                self.assertIn("=small.lp", (self.folder / "out" / f"{name}.svg").read_text())

    def test_bad_usage(self):
        self.assertIn("no such file", self.sweep("--ranks", "1").stderr)
        self.assertEqual(self.sweep("--ranks", "0,2").returncode, 2)


if __name__ == "__main__":
    unittest.main()
