"""The judge of the random scripts takes right replies, and no wrong ones."""
import unittest

from oracle import ORACLES, Judge
from random_scripts import BOOL, REAL, Command, Script, Term

CHECK = Command("check-sat-assuming")


def script(fact, *objectives, priority="lex", checks=1):
    commands = [Command("assert", (Term(BOOL, fact),)),
                *(Command(sense, (Term(REAL, term),)) for sense, term in objectives)]
    return Script({"x": (REAL,), "y": (REAL,)}, (*commands, *[CHECK] * checks), priority)


def sat(x, y, *optima):
    listed = "".join(f"(t {optimum})" for optimum in optima)
    return (f'sat (objectives {listed}) (:reason-unknown "")'
            f"((define-fun x () Real {x}) (define-fun y () Real {y}))")


UNSAT = 'unsat (objectives) (:reason-unknown "") ()'
LEAST, MOST, BOTH = ("minimize", "x"), ("maximize", "x"), [("minimize", "x"), ("minimize", "y")]
CORNERS = "(or (and (>= x 0) (>= y 1)) (and (>= x 1) (>= y 0)))"
FIRST, SECOND = sat("0.0", "1.0", 0, 1), sat("1.0", "0.0", 1, 0)
# Each has a script, its right replies, and then wrong ones.
CASES = [
    (script("(< 0 x y)"), sat("0.5", "1.0"), sat("1.0", "1.0"), sat("1", "2.0"), UNSAT),
    (script("(< x y x)"), UNSAT, sat("0.0", "0.0")),
    (script("(>= x 2)", LEAST), sat("2.0", "0.0", 2), sat("3.0", "0.0", 3), sat("3.0", "0.0", 2),
     sat("3.0", "0.0", "(+ 2.0 epsilon)"), sat("2.0", "0.0", "(* (- 1) oo)")),
    (script("(< x 2)", MOST), sat("0.0", "0.0", "(+ 2.0 (* (- 1.0) epsilon))"),
     sat("0.0", "0.0", 2), sat("0.0", "0.0", "(+ 2.0 epsilon)"),
     sat("0.0", "0.0", "(+ 2.000001 (* (- 1.0) epsilon))"), sat("0.0", "0.0", "oo")),
    (script(CORNERS, *BOTH), FIRST, SECOND, sat("0.0", "1.0", 0, 0), sat("0.0", "2.0", 0, 2)),
    (script(CORNERS, *BOTH, priority="box"), sat("0.0", "1.0", 0, 0), FIRST,
     sat("0.0", "1.0", 0, "(- 1)")),
    (script(CORNERS, *BOTH, priority="pareto", checks=3), FIRST + SECOND + UNSAT,
     FIRST + FIRST + SECOND, FIRST + UNSAT + SECOND, sat("1.0", "1.0", 1, 1) + FIRST + SECOND),
]


def kind_of(case, replies):
    judge = Judge()
    verdict, questions = judge.hear(case, replies, late=False)
    return next(iter(judge.doubt(questions).values()), verdict.kind)


@unittest.skipUnless(ORACLES, "neither z3 nor cvc5 is installed")
class Judging(unittest.TestCase):
    def test_only_right_replies_agree(self):
        for case, right, *wrong in CASES:
            self.assertEqual(kind_of(case, right), "agreed", right)
            for replies in wrong:
                self.assertEqual(kind_of(case, replies), "wrong", replies)


if __name__ == "__main__":
    unittest.main()
