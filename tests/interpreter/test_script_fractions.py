"""The report gives an objective with fractions as the script wrote it."""
import json
import unittest
from fractions import Fraction

from program import ProgramTest

BASE = "(declare-const x Int)(declare-const p Bool)(assert (<= 3 x 7))"
CASES = {
    "(minimize (* 0.5 (to_real x)))": "3/2",
    "(maximize (- (/ (to_real x) 4.0) 3.0))": "-5/4",
    "(maximize (/ (to_real x) 7.0))": "1",
    "(assert-soft p :weight 0.25)(assert-soft (not p) :weight 1.5)": "1/4",
    "(push)(minimize (* 0.1 (to_real x)))(check-sat)(pop)(minimize x)": "3",
}


class Fractions(ProgramTest):
    def test_in_first_and_in_later_checks(self):
        for objective, expected in CASES.items():
            for earlier in "", "(check-sat)(check-sat)":
                with self.subTest(objective, earlier=earlier):
                    self.write("s.smt2", BASE + earlier + objective + "(check-sat)")
                    self.coppice("solve", "s.smt2", "--json", "out.json")
                    report = json.loads((self.folder / "out.json").read_text())
                    value = float(Fraction(expected))
                    self.assertEqual(report["exact_objective"], expected)
                    self.assertEqual((report["objective"], report["bound"]), (value, value))

    def test_reals_are_reported_exactly(self):
        self.write("s.smt2", "(declare-const r Real)(declare-const s Real)(declare-const t Real)"
                   "(assert (= (* 3 r) (- 1)))(assert (= s 1.25))"
                   "(assert (< t (/ s 2)))(maximize (/ t 5))(check-sat)")
        self.coppice("solve", "s.smt2", "--json", "out.json", "--solution", "out.sol")
        report = json.loads((self.folder / "out.json").read_text())
        self.assertEqual((report["exact_objective"], report["bound"]), ("1/8", 0.125))
        self.assertIs(report["approached"], True)
        lines = (self.folder / "out.sol").read_text().splitlines()[1:]
        values = {name: Fraction(value) for name, value in map(str.split, lines)}
        self.assertEqual((values["r"], values["s"]), (Fraction(-1, 3), Fraction(5, 4)))
        self.assertLess(values.get("t", 0), Fraction(5, 8))


if __name__ == "__main__":
    unittest.main()
