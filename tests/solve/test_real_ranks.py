"""Scripts over the reals, on several ranks and through checkpoints."""
import json
import random
import unittest
from fractions import Fraction
from itertools import combinations

from program import ProgramTest

# Rank 0 only coordinates, so every solution has to travel.
EAGER = ["--coordinate-from=2", "--solo-seconds=0", "--race-seconds=0", "--slice-seconds=0.001"]


def sequencing(seed, relation, jobs=8):
    """Jobs on one machine, and the least weighted sum of their starts, by Smith's rule."""
    draw = random.Random(seed)
    tasks = [(Fraction(draw.randint(1, 20), 7), draw.randint(1, 9)) for _ in range(jobs)]

    def before(a, b):
        duration = tasks[a][0]
        return f"({relation} (+ s{a} (/ {duration.numerator} {duration.denominator})) s{b})"

    lines = [f"(declare-const s{a} Real)(assert (>= s{a} 0.5))" for a in range(jobs)]
    for a, b in combinations(range(jobs), 2):
        lines.append(f"(assert (or {before(a, b)} {before(b, a)}))")
    costs = " ".join(f"(* {weight} s{a})" for a, (_, weight) in enumerate(tasks))
    start, optimum = Fraction(1, 2), 0
    for duration, weight in sorted(tasks, key=lambda task: task[0] / task[1]):
        optimum += weight * start
        start += duration
    return "\n".join([*lines, f"(minimize (+ {costs}))", "(check-sat)"]), optimum


class RealRanks(ProgramTest):
    def solve(self, path, *flags, **how):
        self.coppice("solve", path, "--json=report.json", *flags, **how)
        return json.loads((self.folder / "report.json").read_text())

    def assert_optimum(self, report, optimum, relation):
        self.assertEqual(report["status"], "optimal")
        self.assertEqual(Fraction(report["exact_objective"]), optimum)
        self.assertEqual(report.get("approached", False), relation == "<")
        self.assertAlmostEqual(report["objective"], float(optimum))
        self.assertAlmostEqual(report["bound"], float(optimum))

    def test_three_ranks_find_the_exact_optimum(self):
        cases = [("<=", []), ("<", []), ("<", ["--deterministic"])]
        for seed, (relation, flags) in enumerate(cases):
            script, optimum = sequencing(seed, relation)
            report = self.solve(self.write("jobs.smt2", script), *EAGER, *flags, ranks=3)
            self.assert_optimum(report, optimum, relation)
            self.assertGreater(sum(rank["leases"] for rank in report["ranks"][1:]), 0)

    def test_a_checkpoint_keeps_a_rational_incumbent(self):
        for relation in ("<=", "<"):
            script, optimum = sequencing(5, relation)
            path = self.write("jobs.smt2", script)
            whole = self.solve(path)
            limit = f"--work-limit={whole['work_seconds'] / 2}"
            stopped = self.solve(path, limit, "--checkpoint=saved")
            self.assertEqual(stopped["status"], "feasible")
            kept = self.solve(path, "--resume=saved", "--node-limit=0")
            for member in ("exact_objective", "approached"):
                self.assertEqual(kept.get(member), stopped.get(member))
            resumed = self.solve(path, "--resume=saved")
            self.assert_optimum(resumed, optimum, relation)
            self.assertGreater(resumed["earlier_seconds"], 0)

    def test_the_log_says_whether_the_optimum_is_reached(self):
        for relation, mark in (("<=", ""), ("<", " (approached, not reached)")):
            model = f"coppice 2\nexact\nreal x 0 inf 1\nwide w {relation} -1 -3 x\nend\n"
            log, _ = self.coppice("solve", self.write("third.cop", model))
            self.assertIn(f"Objective  1/3{mark}\n", log)


if __name__ == "__main__":
    unittest.main()
