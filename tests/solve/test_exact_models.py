"""MPS and LP models under --exact."""
import os
import random
import subprocess
import sys
import unittest
from fractions import Fraction

from decimal_models import lot_sizing, optimum, random_model
from program import PROGRAM, ROOT, ProgramTest, coin_sample
from serving import ServerTest

ROUNDS = int(os.environ.get("COPPICE_ROUNDS", 120))
SEED = int(os.environ.get("COPPICE_SEED", 0))
PAGE = (ROOT / "docs/manual/exact.md").read_text().split("```text\n")
PAGE_MODEL, PAGE_SOLUTION = (block.split("```")[0] for block in PAGE[1:3])
# In doubles, the range's lower end is 0.19999999999999998.
RANGE = """NAME
ROWS
 N cost
 L row
COLUMNS
 x cost 1.00000000000000000001 row 1
RHS
 rhs cost -0.1 row 0.3
RANGES
 rng row 0.1
ENDATA
"""


class ExactTest(ProgramTest):
    def solve(self, text, *words, name="model.lp", **how):
        self.write(name, text)
        return self.report(name, "--exact", "--solution", "model.sol", *words, **how)

    def values(self):
        lines = (self.folder / "model.sol").read_text().splitlines()
        return {name: Fraction(value) for name, value in map(str.split, lines)}

    def assert_optimum(self, report, expected):
        self.assertEqual(report["status"], "optimal")
        self.assertEqual(Fraction(report["exact_objective"]), expected)
        self.assertEqual((report["gap"], report["bound"]), (0, report["objective"]))
        self.assertLessEqual(abs(report["objective"] - expected), 1e-15 * abs(expected))

    def assert_solved(self, model, report, expected):
        self.assert_optimum(report, expected)
        self.assertTrue(model.accepts(self.values()))
        self.assertEqual(model.objective(self.values()), expected)


class RandomModels(ExactTest):
    def test_they_agree_with_enumeration(self):
        ways = [[], ["--no-presolve"], ["--no-heuristics"], ["--lead", "conflicts"]]
        for seed in range(SEED, SEED + ROUNDS):
            model = random_model(random.Random(seed))
            status, expected = optimum(model)
            with self.subTest(seed=seed, model=model.text()):
                report = self.solve(model.text(), *ways[seed % len(ways)])
                self.assertEqual(report["status"], status)
                if status == "optimal":
                    self.assert_solved(model, report, expected)
                    out, _ = self.coppice("check", "model.lp", "model.sol", "--exact")
                    self.assertEqual(out, f"feasible, objective {expected}\n")

    def test_no_cut_loses_the_optimum(self):
        cuts = 0
        for seed in range(SEED, SEED + max(ROUNDS // 12, 1)):
            model = lot_sizing(random.Random(seed), long=seed % 3 == 2)
            with self.subTest(seed=seed):
                plain = self.solve(model.text(), "--no-cuts")
                (self.folder / "model.sol").rename(self.folder / "known.sol")
                words = "--no-heuristics", "--debug-solution", "known.sol"
                report = self.solve(model.text(), *words)
                self.assert_solved(model, report, Fraction(plain["exact_objective"]))
                cuts += report["statistics"]["cut selection"]["successes"]
        self.assertGreater(cuts, 0)

    def test_a_plateau_of_optima_needs_no_enumeration(self):
        rows = "".join(f" x{i} - 0.7 b{i} <= 0\n" for i in range(60))
        flows, switches = (" + ".join(f"{letter}{i}" for i in range(60)) for letter in "xb")
        text = (
            f"Minimize\n 0.3 z\nst\n{rows} {flows} - 3 z <= 0\n {flows} >= 10.1\n"
            f" {switches} <= 30\nBinary\n {switches.replace('+', '')}\nEnd\n"
        )
        report = self.solve(text, "--node-limit", 500)
        self.assert_optimum(report, Fraction(101, 100))

    def test_columns_that_only_an_lp_can_bound_leave_a_bound(self):
        rng = random.Random(5)

        def total(shift):
            return " + ".join(f"{rng.randint(1, 999) / 100 + shift:.2f} n{j}" for j in range(20))

        rows = "".join(f" {total(-1.5)} <= {rng.randint(100, 200)}\n" for _ in range(12))
        names = " ".join(f"n{j}" for j in range(20))
        text = f"Maximize\n {total(0)}\nst\n{rows}General\n {names}\nEnd\n"
        report = self.solve(text, "--node-limit", 1, "--no-heuristics")
        self.assertLessEqual(self.report("model.lp")["objective"], report["bound"])


class Numbers(ExactTest):
    def test_the_manuals_example(self):
        self.solve(PAGE_MODEL)
        self.assertEqual((self.folder / "model.sol").read_text(), PAGE_SOLUTION)

    def test_tolerances_would_give_another_answer(self):
        for rows, status, loose in [
            ("x + y >= 1.0000001\n x + y <= 1", "infeasible", "optimal"),
            ("0.3333333 n + 0.3333333 m = 1", "infeasible", "optimal"),
            ("x - 0.99999999999999999999 y >= 1\n x - y <= 0", "optimal", "infeasible"),
        ]:
            text = f"Minimize\n x\nSubject To\n {rows}\nGeneral\n n m\nEnd\n"
            self.assertEqual(self.solve(text)["status"], status)
            self.assertEqual(self.report("model.lp", "--exact-lps", "never")["status"], loose)

    def test_a_range_and_the_objective_keep_every_digit(self):
        expected = Fraction("1.00000000000000000001") / 5 + Fraction(1, 10)
        self.assert_optimum(self.solve(RANGE, name="model.mps"), expected)

    def test_constants_and_repeated_terms_add_up_exactly(self):
        text = "Maximize\n 0.1 x + 0.2 x + 0.7 + 0.1\nst\n 0.1 x + 0.7 x + 0.1 <= 0.3\nEnd\n"
        self.assert_optimum(self.solve(text), Fraction(3, 40) + Fraction(4, 5))

    def test_numbers_that_share_a_double_stay_apart(self):
        rows = "".join(f" x{i} <= 0.1{'0' * 30}{i}\n" for i in range(1, 10))
        total = " + ".join(f"x{i}" for i in range(1, 10))
        self.assert_optimum(
            self.solve(f"Maximize\n {total}\nst\n{rows}End\n"),
            Fraction(9, 10) + Fraction(45, 10**32),
        )

    def test_huge_and_tiny_numbers(self):
        text = (
            "Maximize\n 1e19 n + 1e-310 x\nst\n x - n <= 0.5\n"
            "Bounds\n n <= 12345678901234567891.5\nGeneral\n n\nEnd\n"
        )
        n = 12345678901234567891
        self.assert_optimum(self.solve(text), 10**19 * n + (n + Fraction(1, 2)) / 10**310)

    def test_weights_order_a_set_by_all_their_digits(self):
        text = (
            "Maximize\n a + b + 0.5 c\nst\nBounds\n a <= 1\n b <= 1\n c <= 1\nSOS\n s: S2:: "
            "a:1.00000000000000000001 b:1.00000000000000000003 c:1.00000000000000000002\nEnd\n"
        )
        self.assert_optimum(self.solve(text), Fraction(3, 2))

    def test_too_many_digits_are_refused(self):
        self.write("model.lp", f"Minimize\n x\nst\n x >= 0.{'3' * 1001}\nEnd\n")
        self.assertRegex(self.refusal("solve", "model.lp", "--exact"), "model.lp:4: .* of 1000")

    def test_unbounded_integers_with_no_solution(self):
        text = (
            "Minimize\n 0.5 x\nst\n 2 n - 2 m + x = 1\n"
            "Bounds\n x <= 0.5\n n free\n m free\nGeneral\n n m\nEnd\n"
        )
        self.assertEqual(self.solve(text)["status"], "infeasible")


class AroundTheSolve(ExactTest):
    def test_the_check_allows_no_error(self):
        self.write("model.lp", PAGE_MODEL)
        self.write("near.sol", "x 0.2666666633333334\nn 2\n")
        self.coppice("check", "model.lp", "near.sol")
        self.assertIn("'room'", self.refusal("check", "model.lp", "near.sol", "--exact"))
        self.write("bad.sol", "x 1/0\n")
        self.assertIn("bad.sol:1: '1/0'", self.refusal("check", "model.lp", "bad.sol", "--exact"))
        self.write("exact.sol", PAGE_SOLUTION)
        self.coppice("check", "model.lp", "exact.sol")

    def test_a_start_is_read_exactly(self):
        self.write("start.sol", "x 1/7\nn 1\n")
        report = self.solve(PAGE_MODEL, "--start", "start.sol", "--node-limit", 0)
        self.assertGreaterEqual(Fraction(report["exact_objective"]), Fraction(17, 70))

    def test_several_solutions_are_in_the_users_units(self):
        report = self.solve(PAGE_MODEL, "--solutions", 3, "--prove-solutions")
        for n, solution in zip((2, 1, 0), report["solutions"], strict=True):
            self.assertAlmostEqual(solution["objective"], (0.99999999 + 0.2 * n) / 3, places=12)

    def test_ranks_and_checkpoints(self):
        model = lot_sizing(random.Random(1), items=5, periods=8)
        expected = Fraction(self.solve(model.text())["exact_objective"])
        slow = "--no-gomory-cuts", "--no-mixing-cuts"
        report = self.solve(model.text(), *slow, "--solo-seconds", 0, ranks=3)
        self.assert_solved(model, report, expected)
        stopped = self.solve(model.text(), "--no-cuts", "--node-limit", 20, "--checkpoint", "saved")
        self.assertEqual(stopped["status"], "feasible")
        self.assertLess(expected / 2, stopped["bound"])
        self.assertLess(stopped["bound"], expected)
        self.assert_solved(model, self.solve(model.text(), "--resume", "saved"), expected)

    def test_explain_says_that_it_cannot(self):
        self.write("model.lp", PAGE_MODEL)
        self.assertIn("exact", self.refusal("explain", "model.lp", "--exact", status=2))


class Server(ServerTest):
    def test_a_job_takes_the_option(self):
        server = self.serve()
        job = server.wait(server.submit(PAGE_MODEL, exact="true"))
        self.assertEqual(job["status"], "optimal")
        self.assertEqual(server.get(f"/v1/jobs/{job['id']}/solution"), PAGE_SOLUTION)


class Bench(ProgramTest):
    def bench(self, answer):
        self.write("p0033.mps", coin_sample("p0033").read_text())
        self.write("range.mps", RANGE)
        self.write("answers.tsv", f"p0033.mps\toptimal\t{answer}\n")
        return subprocess.run(
            [sys.executable, ROOT / "bench/exact.py", self.folder],
            env={**os.environ, "COPPICE": PROGRAM}, capture_output=True, text=True,
        )

    def test_it_checks_and_compares(self):
        self.assertIn("2 of 2 solved and checked, 0 wrong", self.bench(3089).stdout)
        wrong = self.bench(3088)
        self.assertEqual((wrong.returncode, wrong.stdout.count("WRONG")), (1, 1))


if __name__ == "__main__":
    unittest.main()
