"""coppice.pysmt, on pySMT's own example formulas from where pySMT is installed."""
import unittest

import package
from serving import ServerTest

package.require("pysmt")

from pysmt import exceptions, shortcuts as s  # noqa: E402
from pysmt.oracles import get_logic  # noqa: E402
from pysmt.test.examples import get_example_formulae  # noqa: E402
from pysmt.typing import BOOL, BV8, INT, REAL, ArrayType, FunctionType, Type  # noqa: E402

from coppice.pysmt import CoppiceSolver  # noqa: E402


class Pysmt(ServerTest):
    def setUp(self):
        super().setUp()
        s.reset_env()
        self.x, self.y = s.Symbol("first", INT), s.Symbol("second", INT)

    def test_pysmts_examples_get_their_answers(self):
        tried = 0
        for formula, is_valid, is_sat, _ in get_example_formulae():
            if any(get_logic(formula) <= logic for logic in CoppiceSolver.LOGICS):
                tried += 1
                with self.subTest(formula.serialize()):
                    self.assertEqual(s.is_valid(formula, solver_name="coppice"), is_valid)
                    model = s.get_model(formula, solver_name="coppice")
                    self.assertEqual(model is not None, is_sat)
                    self.assertTrue(not is_sat or model[formula].is_true())
        print(f"{tried} of pySMT's examples are in Coppice's logics")
        self.assertGreaterEqual(tried, 10)

    def test_models_cover_functions_arrays_and_sorts_wherever_it_is_solved(self):
        x, y, sort = self.x, self.y, Type("a sort")
        f, u = s.Symbol("f", FunctionType(INT, [sort, BOOL])), s.Symbol("u", sort)
        a = s.Symbol("a", ArrayType(INT, ArrayType(BOOL, INT)))
        call = s.Function(f, [u, s.LT(x, y)])
        formula = s.And(s.Equals(call, s.Int(-10**30)), s.Equals(s.Minus(y, x), s.Int(2)),
                        s.Equals(s.Select(s.Select(a, x), s.TRUE()), s.Plus(call, s.Int(1))))
        for where in {}, {"ranks": 2}, {"server": self.serve().state}:
            with s.Solver(name="coppice", **where) as solver:
                self.assertTrue(solver.is_sat(formula))
                model = solver.get_model()
            self.assertEqual(model.get_py_value(s.Function(f, [u, s.TRUE()])), -10**30)
            self.assertEqual(model.get_py_value(s.Select(s.Select(model[a], x), s.TRUE())),
                             1 - 10**30)
            self.assertTrue(model.satisfies(formula) and not model.satisfies(s.Not(formula)))
            self.assertEqual({symbol for symbol, _ in model}, {x, y, u, a})

    def test_any_name_works_and_deep_formulas_too(self):
        names = ["and", "a|b", "t0", "back\\slash", "ü \n", "1", "a0", "select"]
        symbols = [s.Symbol(name, INT) for name in names]
        deep = self.x
        for _ in range(3000):
            deep = s.Plus(deep, s.Int(1))
        with s.Solver(name="coppice") as solver:
            solver.add_assertions(s.Equals(each, s.Int(-i)) for i, each in enumerate(symbols))
            self.assertTrue(solver.solve([s.Equals(deep, s.Int(0))]))
            self.assertEqual([solver.get_py_value(each) for each in (*symbols, self.x)],
                             [*range(0, -len(names), -1), -3000])

    def test_the_stack_and_assumptions(self):
        less, more = s.LT(self.x, self.y), s.LT(self.y, self.x)
        with s.Solver(name="coppice", logic="QF_LIA") as solver:
            solver.add_assertion(less)
            solver.push(2)
            solver.add_assertion(more)
            self.assertFalse(solver.solve())
            self.assertRaises(exceptions.SolverStatusError, solver.get_model)
            solver.pop(2)
            self.assertEqual([solver.is_sat(more), solver.solve(), solver.solve([more]),
                              solver.is_valid(less)], [False, True, False, True])
            solver.reset_assertions()
            self.assertTrue(solver.is_sat(more))

    def test_cores(self):
        less, more = s.LT(self.x, self.y), s.LT(self.y, self.x)
        idle = s.LT(self.x, s.Int(9))
        self.assertEqual(s.get_unsat_core([less, idle, more], solver_name="coppice"), {less, more})
        with s.UnsatCoreSolver(name="coppice", unsat_cores_mode="named") as solver:
            for formula, name in (less, "a|b"), (idle, "idle"), (more, None):
                solver.add_assertion(formula, named=name)
            self.assertFalse(solver.solve())
            self.assertEqual(solver.get_named_unsat_core(), {"a|b": less})

    def test_reals_have_exact_values(self):
        r, f = s.Symbol("r", REAL), s.Symbol("of_reals", FunctionType(REAL, [REAL]))
        formula = s.And(s.Equals(s.Times(s.Real(-3), r), s.ToReal(self.x)),
                        s.LT(s.Real((-1, 2)), r), s.LT(r, s.Real(0)),
                        s.Equals(s.Function(f, [r]), s.Div(r, s.Real(7))))
        model = s.get_model(formula, solver_name="coppice")
        self.assertEqual((model[r], model[s.Function(f, [r])]),
                         (s.Real((-1, 3)), s.Real((-1, 21))))
        self.assertTrue(model.satisfies(formula))

    def test_what_it_lacks_is_refused_by_name(self):
        with s.Solver(name="coppice") as solver:
            with self.assertRaisesRegex(exceptions.ConvertExpressionError, "BV"):
                solver.add_assertion(s.Equals(s.Symbol("u", BV8), s.Symbol("v", BV8)))
            self.assertTrue(solver.solve())
            with self.assertRaisesRegex(exceptions.InternalSolverError, "linear"):
                solver.solve([s.LT(s.Times(self.x, self.y), self.x)])
        with s.Solver(name="coppice", solver_options={"time_limit": 0}) as solver:
            self.assertRaises(exceptions.SolverReturnedUnknownResultError,
                              solver.is_sat, s.LT(self.x, self.y))


if __name__ == "__main__":
    unittest.main()
