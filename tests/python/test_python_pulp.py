"""coppice.pulp, under PuLP's own solver tests from where PuLP is installed."""
import contextlib
import io
import tempfile
import unittest

import package
from serving import ServerTest

package.require("pulp")

import pulp  # noqa: E402
from pulp.tests import test_pulp as theirs  # noqa: E402
from pulp.tests.bin_packing_problem import create_bin_packing_problem  # noqa: E402

from coppice.pulp import COPPICE  # noqa: E402


class PulpsOwn(theirs.BaseSolverTest.PuLPTest):
    solveInst = COPPICE

    def setUp(self):
        """They write files, and print."""
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
        self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        super().setUp()


def diet(sense=pulp.LpMinimize):
    problem = pulp.LpProblem("diet", sense)
    x, y = pulp.LpVariable("x", 0, 5), pulp.LpVariable("y", -1, 1)
    z = pulp.LpVariable("z", 0)
    problem += sense * (x + 4 * y + 9 * z + 10)
    rows = [x + y <= 5, x + z >= 10, -y + z == 7]
    for row in rows:
        problem += row
    return problem, (x, y, z), rows


class Ours(ServerTest):
    def test_duals_have_the_usual_signs_wherever_it_is_solved(self):
        """PuLP's tests ask only the solvers that they know for these."""
        for sense, where in ((1, {}), (-1, {}), (1, {"ranks": 2}),
                             (-1, {"server": self.serve().state})):
            problem, variables, rows = diet(sense)
            self.assertEqual(problem.solve(COPPICE(msg=False, **where)), pulp.LpStatusOptimal)
            self.assertAlmostEqual(pulp.value(problem.objective), sense * 64)
            found = [*(each.dj for each in variables), *(each.pi for each in rows)]
            self.assertEqual([round(sense * each, 6) for each in found], [0, 12, 0, 0, 1, 8])
            self.assertEqual([round(each.slack, 6) for each in rows], [2, 0, 0])

    def test_any_name_works(self):
        problem = pulp.LpProblem("names", pulp.LpMaximize)
        names = ["End", "1e5", "a:b", "ü\n\t#", "same", "same", "\\*", "x" * 5000]
        variables = [pulp.LpVariable(name, 0, i, pulp.LpInteger) for i, name in enumerate(names)]
        problem += pulp.lpSum(variables)
        problem += variables[-1] <= 6.5, "Subject:To\n"
        problem.solve(COPPICE(msg=False))
        self.assertEqual([each.varValue for each in variables], [0, 1, 2, 3, 4, 5, 6, 6])

    def test_a_warm_start_is_the_first_incumbent_and_limits_are_passed_on(self):
        problem = create_bin_packing_problem(bins=12, seed=99)
        problem.solve(COPPICE(msg=False, gapRel=0.5, timeLimit=60))
        log = self.folder / "log"
        problem.solve(COPPICE(msg=False, warmStart=True, logPath=log, options=["node_limit=1"]))
        self.assertRegex(log.read_text(), r"Found by\n(  .*\n)*\*.* start\n")
        problem.solve(COPPICE(msg=False, timeLimit=0))
        self.assertEqual((problem.status, problem.variables()[0].varValue),
                         (pulp.LpStatusNotSolved, None))
        with self.assertRaisesRegex(pulp.PulpSolverError, "nonsense"):
            problem.solve(COPPICE(msg=False, nonsense=1))

    def test_sets_are_kept(self):
        problem = pulp.LpProblem("sets", pulp.LpMaximize)
        x = [pulp.LpVariable(f"x{i}", 0, 1) for i in range(3)]
        problem += 3 * x[0] + x[1] + 2 * x[2]
        problem.sos2["curve"] = {each: i + 1 for i, each in enumerate(x)}
        problem.solve(pulp.getSolver("COPPICE", msg=False).copy())
        self.assertEqual(pulp.value(problem.objective), 4)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
