"""coppice.pyomo, on Pyomo's own solver test models from where Pyomo is installed.

Packages of Pyomo lack the files with those models' solutions, so GLPK or CBC solves them too.
"""
import logging
import unittest

import package
from serving import ServerTest

package.require("pyomo")

import pyomo.environ as pyo  # noqa: E402
from pyomo.core.kernel.block import IBlock  # noqa: E402
from pyomo.gdp import Disjunction  # noqa: E402
from pyomo.solvers.tests.models import LP_unique_duals  # noqa: E402, F401
from pyomo.solvers.tests.models.base import all_models  # noqa: E402

import coppice.pyomo  # noqa: E402

logging.getLogger("pyomo").setLevel(logging.CRITICAL)


def solved(kind, solver, interface, suffixes, tester=None):
    """It is loaded as Pyomo's own tests load it."""
    case = kind()
    case.generate_model(suffixes)
    case.warmstart_model()
    _, results = case.solve(solver, interface, {}, {}, True, False)
    if tester:
        case.post_solve_test_validation(tester, results)
    if results.solver.termination_condition == "optimal":
        if isinstance(case.model, IBlock):
            case.model.load_solution(results.solution(0))
        else:
            case.model.solutions.load_from(results, default_variable_value=0)
    return case


def numbers(case):
    model, found = case.model, {}
    for each in model.component_data_objects(pyo.Objective, active=True):
        found[each.name] = pyo.value(each)
    for each in model.component_data_objects(pyo.Var):
        found[each.name] = each.value
        found[each.name, "stale"] = each.stale
    for suffix in case.test_suffixes:
        found.update({(each.name, suffix): value for each, value in getattr(model, suffix).items()
                      if abs(value) > 1e-6})
    return found


class PyomosModels(unittest.TestCase):
    def compare(self, name, kind):
        suffixes = ["dual", "rc"] if "duals" in name else []
        ours = solved(kind, "coppice", "python", suffixes, self)
        if not ours.solve_should_fail:
            peer = "cbc" if kind.capabilities & {"sos1", "sos2"} else "glpk"
            found, expected = numbers(ours), numbers(solved(kind, peer, "lp", suffixes))
            self.assertEqual(found.keys(), expected.keys())
            for key, value in expected.items():
                self.assertAlmostEqual(found[key], value, 4, key)

    def test_each_is_solved_or_refused_as_quadratic(self):
        refused = []
        for name, kind in all_models().items():
            with self.subTest(name):
                if kind.capabilities & {"quadratic_objective", "quadratic_constraint"}:
                    refused.append(name)
                    self.assertRaisesRegex(coppice.UsageError, "is quadratic",
                                           solved, kind, "coppice", "python", [])
                else:
                    self.compare(name, kind)
        print(f"{len(all_models())} models; refused as quadratic: {' '.join(refused)}")
        self.assertGreaterEqual(len(all_models()) - len(refused), 40)


def small():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["a b", "a_b", "ü\n"], within=pyo.NonNegativeReals)
    model.n = pyo.Var(within=pyo.Integers, bounds=(0, 2.5))
    model.room = pyo.Constraint(expr=pyo.inequality(1, sum(model.x.values()) + model.n + 1, 9))
    model.first = pyo.Constraint(expr=model.x["a b"] <= 2)
    model.gain = pyo.Objective(expr=3 * model.x["a b"] + 2 * model.x["a_b"] + 5 * model.n,
                               sense=pyo.maximize)
    return model


class Ours(ServerTest):
    def test_it_loads_values_and_suffixes_wherever_it_is_solved(self):
        for where in {}, {"ranks": 2}, {"server": self.serve().state}:
            model = small()
            model.dual, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
            results = pyo.SolverFactory("coppice").solve(model, timelimit=60, **where)
            pyo.assert_optimal_termination(results)
            self.assertEqual([each.value for each in model.x.values()], [2, 4, 0])
            self.assertEqual((model.dual[model.room], model.dual[model.first]), (2, 1))
            self.assertEqual((model.slack[model.room], results.problem.upper_bound), (-8, 24))

    def test_a_limit_leaves_the_model_alone(self):
        model, solver = small(), pyo.SolverFactory("coppice")
        solver.options["time_limit"] = 0
        results = solver.solve(model, options={"presolve": False})
        self.assertEqual((results.solver.termination_condition, model.n.value),
                         ("maxTimeLimit", None))

    def test_what_it_cannot_solve_is_refused_by_name(self):
        for component, words in [
            (lambda m: Disjunction(expr=[[m.n <= 0], [m.n >= 2]]), "Disjunct"),
            (lambda m: pyo.LogicalConstraint(expr=m.truth), "LogicalConstraint 'extra'"),
            (lambda m: pyo.Constraint(expr=pyo.sin(m.n) <= 0), "'extra' is non-linear"),
            (lambda m: pyo.Objective(expr=m.n), "one objective"),
        ]:
            model = small()
            model.truth = pyo.BooleanVar()
            model.extra = component(model)
            self.assertRaisesRegex(coppice.UsageError, words,
                                   pyo.SolverFactory("coppice").solve, model)

    def test_a_transformed_disjunction_is_solved(self):
        model = small()
        model.either = Disjunction(expr=[[model.n <= 0], [model.x["a b"] <= 1]])
        pyo.TransformationFactory("gdp.bigm").apply_to(model, bigM=100)
        pyo.SolverFactory("coppice").solve(model)
        self.assertAlmostEqual(pyo.value(model.gain), 23)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
