"""coppice.milp, under SciPy's own tests of milp from where SciPy is installed, and against it."""
import contextlib
import io
import os
import sys
import unittest
from unittest import mock

import package
import numpy as np
from program import ProgramTest

import coppice

package.require("scipy", "pytest", "scipy.optimize.tests.test_milp")

import pytest  # noqa: E402
from scipy import optimize, sparse  # noqa: E402

# Those of SciPy's tests that do not run here, by the start of their names.
LEFT_OUT = {
    "test_milp_options": "it reads HiGHS's log, and SciPy does not run it either",
    "test_milp_timeout_16545[options0": "it waits for a time limit; its twin has a node limit",
    "test_mip_rel_gap_passdown": "it needs three searches to stop at three gaps, which is luck",
    "test_presolve_gh18907": "of equal optima, it expects the same one with and without presolve",
}
# SciPy's tests look for HiGHS's numbers in the message. All else in those tests is checked.
HIGHS_NUMBERS = {"Optimization": 7, "Time": 13, "Iteration": 14, "infeasible": 8, "unbounded": 10}


def milp_in_the_words_of_highs(*arguments, **keywords):
    result = coppice.milp(*arguments, **keywords)
    start = result.message.partition(" (Coppice: ")[0]
    number = next(number for word, number in HIGHS_NUMBERS.items() if word in start)
    result["message"] = f"{start} (HiGHS Status {number}: )"
    return result


class Substitution:
    def __init__(self):
        self.passed = 0

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if not item.name.startswith(tuple(LEFT_OUT))]
        for item in items:
            item.module.milp = milp_in_the_words_of_highs

    def pytest_runtest_logreport(self, report):
        self.passed += report.when == "call" and report.passed


class Milp(ProgramTest):
    def test_scipys_tests_pass(self):
        substitution = Substitution()
        with (mock.patch.dict(os.environ, SCIPY_XSLOW="1"),
              contextlib.redirect_stdout(io.StringIO()) as printed,
              mock.patch("scipy.optimize.milp", milp_in_the_words_of_highs)):
            status = pytest.main(["--pyargs", "scipy.optimize.tests.test_milp", "-qra", "--tb=line",
                                  "-p", "no:cacheprovider", "-W", "ignore",
                                  f"--rootdir={self.folder}"], [substitution])
        self.assertEqual(status, 0, printed.getvalue())
        self.assertGreaterEqual(substitution.passed, 12)
        print(f"SciPy's tests: {printed.getvalue()}", file=sys.stderr)

    def test_random_models_agree_with_scipy(self):
        for seed, _ in package.rounds(40):
            draw = np.random.default_rng(seed)
            matrix = draw.integers(-4, 5, (3, 6)).astype(float)
            form = [np.array, sparse.csr_matrix, sparse.csc_matrix][seed % 3]
            problem = dict(
                c=draw.integers(-5, 6, 6), integrality=draw.integers(0, 4, 6),
                bounds=optimize.Bounds(draw.integers(1, 3, 6), draw.integers(3, 7, 6)),
                constraints=[optimize.LinearConstraint(form(matrix[:2]), -3, [2, 5]),
                             (matrix[2], -np.inf, 4)])
            ours = coppice.milp(**problem)
            theirs = optimize.milp(**problem, options={"presolve": False})
            self.assertIsInstance(ours, optimize.OptimizeResult)
            self.assertEqual((ours.status, set(ours)), (theirs.status, set(theirs)), seed)
            if ours.success:
                self.assertAlmostEqual(ours.fun, theirs.fun, 4, seed)

    def test_options_are_scipys_or_coppices(self):
        with self.assertWarnsRegex(RuntimeWarning, "Unrecognized options detected: {'ekki'}"):
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                coppice.milp(1, options={"ekki": 1, "disp": True, "presolve": False, "seed": 2,
                                         "mip_rel_gap": 0.1})
        self.assertIn("Status     optimal", printed.getvalue())
        self.assertEqual(coppice.milp(-1, bounds=(0, 1), ranks=2).fun, -1)

    def test_it_needs_no_scipy(self):
        script = ("import sys; sys.modules['scipy'] = None; import coppice\n"
                  "print(coppice.milp([-1, -2], constraints=([[1, 1]], 0, 2.5), integrality=1).x)")
        self.assertEqual(package.finish_script(package.start_script(script, self.folder)),
                         "[0. 2.]\n")


if __name__ == "__main__":
    unittest.main()
