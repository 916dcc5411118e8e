"""Duals, explanations, starts and several solutions."""
import itertools
import unittest

import package
import numpy as np
import samples
from program import ProgramTest

import coppice
from coppice import Model


class Answers(ProgramTest):
    def test_duals_prove_the_optimum(self):
        for seed, _ in package.rounds(30):
            draw = np.random.default_rng(seed)
            matrix, costs = draw.integers(-3, 6, (4, 5)), draw.integers(-4, 9, 5)
            sides, model = draw.integers(1, 20, 4), Model()
            x = model.variables(5, upper=7)
            rows = model.add_all(matrix @ x + 1 <= sides + 1)
            model.maximize(costs @ x)
            result = model.solve(duals=True)
            duals = np.array([result.dual(row) for row in rows])
            reduced = np.array([result.reduced_cost(each) for each in x])
            self.assertGreaterEqual(duals.min(), -1e-9, seed)
            np.testing.assert_allclose(reduced, costs - duals @ matrix, atol=1e-7)
            np.testing.assert_allclose(result.activities, matrix @ result[x], atol=1e-7)
            self.assertAlmostEqual(duals @ sides + 7 * reduced.clip(0).sum(), result.objective, 6)
        with self.assertRaisesRegex(coppice.NoSolutionError, "duals=True"):
            model.solve().dual(rows[0])

    def test_an_explanation_names_the_conflict_and_is_a_model(self):
        model = samples.workshop()
        self.assertEqual(model.explain(write=self.folder / "no.lp").status, "feasible")
        model.add(model.variable_named("shelves") >= 9, "order")
        found = model.explain(write=self.folder / "why.lp")
        self.assertEqual((found.status, found.irreducible), ("infeasible", True))
        self.assertEqual({(each.kind, each.name) for each in found},
                         {("row", "order"), ("upper", "shelves")})
        self.assertIn("order: shelves >= 9", str(found))
        self.assertEqual([path.name for path in self.folder.iterdir()], ["why.lp"])
        self.assertEqual(Model.read(self.folder / "why.lp").solve().status, "infeasible")

    def test_an_explanation_covers_calls(self):
        model = Model()
        f, (x, y) = model.function("f"), model.integers(2)
        model.add_all([x == y, f(x) >= 1, f(y) <= 0, x <= 9], "r")
        self.assertEqual(sorted(each.name for each in model.explain()),
                         ["f", "f", "r[0]", "r[1]", "r[2]"])

    def first_incumbent(self, model, **how):
        seen = []
        model.solve(on_progress=lambda now: now.improved and seen.append(now), node_limit=1, **how)
        return seen[0].source, seen[0].objective

    def test_a_start_is_taken_whole_in_part_or_from_a_file(self):
        model = samples.market_split(4)
        best = model.solve(node_limit=2000, solution=self.folder / "best.sol")
        choices = model.all_variables()[:30]
        for start in best, dict(zip(choices, best[choices])), self.folder / "best.sol":
            self.assertEqual(self.first_incumbent(model, start=start), ("start", best.objective))
        self.assertNotEqual(self.first_incumbent(model)[0], "start")

    def test_a_start_that_cannot_be_mended_gets_a_warning(self):
        model = Model()
        x = model.integers(2, upper=9)
        model.add(2 * x[0] + 4 * x[1] == 7)
        with self.assertWarnsRegex(coppice.SolverWarning, "start") as heard:
            self.assertEqual(model.solve(start={x[0]: 1, x[1]: 1}).status, "infeasible")
        self.assertEqual(heard.filename, __file__)

    def test_the_best_solutions_are_those_of_enumeration(self):
        for seed, draw in package.rounds(10):
            weights, values = ([draw.randint(1, 30) for _ in range(7)] for _ in range(2))
            model = Model()
            x = model.binaries(7)
            model.add(weights @ x <= 50)
            model.maximize(values @ x)
            result = model.solve(solutions=5, prove_solutions=True)
            best = sorted((np.dot(values, point) for point in itertools.product((0, 1), repeat=7)
                           if np.dot(weights, point) <= 50), reverse=True)[:5]
            self.assertTrue(result.solutions_proved, seed)
            self.assertEqual([each.objective for each in result.solutions], best, seed)
            self.assertEqual([each[values @ x] for each in result.solutions], best, seed)
            self.assertEqual(len({tuple(each[x]) for each in result.solutions}), len(best), seed)


if __name__ == "__main__":
    unittest.main()
