"""Large and small numbers, gaps and tolerances, as a user of the program meets them."""
import json
import unittest

from program import ProgramTest, market_split

# Too many variables for the trial in exact arithmetic, so the model takes the way of large ones.
PADDING = "Bounds\n" + "".join(f" idle{i} = 0\n" for i in range(101))
WAYS = {"small": "", "padded": PADDING}


def lp(objective, *rows, bounds="", kinds=""):
    body = "".join(f" r{i}: {row}\n" for i, row in enumerate(rows))
    return f"{objective}\nSubject To\n{body}{bounds}{kinds}\nEnd\n"


class Numbers(ProgramTest):
    def solve(self, text, *flags):
        return self.report(self.write("model.lp", text), *flags)

    def assert_optimum(self, text, optimum, *flags):
        report = self.solve(text, *flags)
        self.assertEqual(report["status"], "optimal")
        self.assertAlmostEqual(report["objective"] / optimum, 1, delta=1e-9)

    def each_way(self, objective, rows, kinds, optimum):
        for way, padding in WAYS.items():
            for flags in ([], ["--no-presolve"]):
                with self.subTest(way=way, flags=flags):
                    text = lp(objective, *rows, bounds=padding, kinds=kinds)
                    self.assert_optimum(text, optimum, *flags)

    def test_a_huge_side_is_not_a_ray(self):
        self.each_way("Minimize\n 2 a + 7 b", ["a + 2 b >= 9e12", "a - b <= 3"], "", 2.7e13 - 3)

    def test_nothing_flows_through_a_binary_that_is_nearly_zero(self):
        rows = ["a + b >= 0.4", "a - 1e12 p <= 0", "b - 1e12 q <= 0"]
        self.each_way("Minimize\n a + 3 b + 9 p + 5 q", rows, "Binaries\n p q", 6.2)

    def test_a_big_m_beside_the_side_loses_no_digit(self):
        rows = ["a - b + 1e13 p <= 9999999999997.7", "b - a - 1e13 p <= -4"]
        self.each_way("Minimize\n 2 a + 3 b", rows, "Binaries\n p", 6.9)

    def test_a_tiny_row_counts(self):
        text = lp("Minimize\n a + b", "3e-9 a + 2e-9 b >= 1.3e-8", kinds="Generals\n a b")
        self.assert_optimum(text, 5)

    def test_one_equation_with_large_coefficients(self):
        # Found by enumeration.
        rows = ["12223 a + 12224 b + 36674 c = 89643482"]
        best = min(
            c + count
            for c in range(89643482 // 36674 + 1)
            for count in [-((36674 * c - 89643482) // 12224)]
            if 12223 * count <= 89643482 - 36674 * c
        )
        for way, padding in WAYS.items():
            with self.subTest(way=way):
                text = lp("Minimize\n a + b + c", *rows, bounds=padding, kinds="Generals\n a b c")
                self.assert_optimum(text, best, "--work-limit=5")

    def test_remainders_beside_a_continuous_cost(self):
        moduli = {"a": (997, 3), "b": (991, 40), "c": (983, 500)}
        rows = [f"t - {m} {name} = {r}" for name, (m, r) in moduli.items()] + ["z - 0.5 t >= 0"]
        least = next(t for t in range(3, 10 ** 9, 997) if t % 991 == 40 and t % 983 == 500)
        text = lp("Minimize\n z", *rows, bounds=PADDING, kinds="Generals\n t a b c")
        self.assert_optimum(text, least / 2, "--work-limit=5")

    def test_an_endless_dive_ends_at_the_work_limit(self):
        rows = ["a - 2 b + 0.5 s = 0.7", "a - 2 c + 0.5 s = 1.7", "s <= 0.5"]
        text = lp("Minimize\n 0 a", *rows, kinds="Generals\n a b c")
        report = self.solve(text, "--no-lattice", "--no-presolve", "--no-cuts", "--work-limit=0.1")
        self.assertIn(report.get("reason", report["status"]), ("work limit", "infeasible"))

    def test_a_rounded_coefficient_is_not_taken_at_its_word(self):
        rows = ["0.333333333 a = 1", "b - 1e9 p <= 0", "b - a >= 0"]
        self.assert_optimum(lp("Minimize\n b + p", *rows, kinds="Generals\n a\nBinaries\n p"), 4)

    def test_a_gap_shows_in_the_bound(self):
        row = "3 a + 4 b + 6 c <= 8"
        text = lp("Maximize\n 4 a + 7 b + 8 c + 1000", row, kinds="Binaries\n a b c")
        start = self.write("start.sol", "c 1\n")
        for flag in ("--gap=0.01", "--absolute-gap=10"):
            report = self.solve(text, flag, "--start", start, "--no-presolve", "--no-heuristics")
            self.assertEqual((report["status"], report["objective"]), ("optimal", 1008))
            self.assertTrue(1011 <= report["bound"] <= 1018.1, report["bound"])

    def test_the_default_gap_shows_in_the_bound_and_in_checkpoints(self):
        text = market_split(rows=4).replace("\nSubject To", " + 1e9\nSubject To", 1)
        text = text.replace("\nBinaries", "\n" + PADDING + "Binaries", 1)
        exact = self.solve(text, "--gap=0")
        self.solve(text, "--node-limit=3", "--checkpoint=saved")
        for flags in ([], ["--resume=saved"]):
            report = self.solve(text, *flags)
            self.assertEqual(report["status"], "optimal")
            self.assertLessEqual(report["bound"], exact["objective"])

    def test_a_limit_inside_the_exact_trial_leaves_a_checkpoint(self):
        wide = "\nSubject To\n wide: 1e7 u + v >= 0"
        text = market_split(rows=3).replace("\nSubject To", wide, 1)
        stopped = self.solve(text, "--node-limit=5", "--checkpoint=saved")
        self.assertEqual(stopped["reason"], "node limit")
        kept = self.solve(text, "--node-limit=0", "--resume=saved")
        self.assertEqual(kept["objective"], stopped["objective"])
        resumed = self.solve(text, "--resume=saved")
        self.assertEqual(resumed["status"], "optimal")
        self.assertAlmostEqual(resumed["objective"], self.solve(text)["objective"], delta=1e-5)

    def test_the_feasibility_tolerance_decides_a_near_miss(self):
        text = lp("Minimize\n a + b", "a + b >= 2.0002", "a + 0.5 b <= 1.5", "0.5 a + b <= 1.5")
        self.assertEqual(self.solve(text)["status"], "infeasible")
        for flags in ([], ["--no-presolve"]):
            report = self.solve(text, "--feasibility-tolerance=1e-3", *flags)
            self.assertEqual(report["status"], "optimal")
        text = lp("Minimize\n a", "3 a >= 3.0000005", kinds="Generals\n a")
        self.assert_optimum(text, 1)
        self.assert_optimum(text, 2, "--feasibility-tolerance=1e-8")

    def test_the_tolerances_apply_to_given_solutions(self):
        model = self.write("model.lp", lp("Minimize\n a", "a >= 1", kinds="Generals\n a"))
        solution = self.write("near.sol", "a 1.0001\n")
        self.assertIn("not an integer", self.refusal("check", model, solution))
        self.coppice("check", model, solution, "--integrality-tolerance=1e-3")

    def test_a_wide_span_earns_one_warning(self):
        rows = ["a >= 0.5", "a - 1e11 p <= 0"]
        for padding, words in (("", "exact arithmetic"), (PADDING, "may decide")):
            text = lp("Minimize\n a + p", *rows, bounds=padding, kinds="Binaries\n p")
            out, err = self.coppice("solve", self.write("model.lp", text), "--json", "-")
            self.assertEqual(json.loads(out)["objective"], 1.5)
            self.assertEqual(err.count("numbers span 0.5 to 1e+11"), 1)
            self.assertIn(words, err)
        _, err = self.coppice("solve", self.write("model.lp", lp("Minimize\n a", "a >= 1000")))
        self.assertNotIn("span", err)


if __name__ == "__main__":
    unittest.main()
