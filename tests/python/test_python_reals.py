"""Reals, Fractions and Decimals in exact models: here, on ranks and on a server."""
import operator
import unittest
from decimal import Decimal, localcontext
from fractions import Fraction
from math import inf

import package
from program import ProgramTest
from serving import ServerTest

import coppice
from coppice import Model, UsageError

RELATIONS = operator.lt, operator.le, operator.eq, operator.ge, operator.gt


def mixture():
    """Its optimum, 4/15, is only approached."""
    model = Model(exact=True)
    x, y = model.real("x", upper=Fraction(1, 3)), model.real("y")
    model.add(Decimal("0.1") * x + y < Fraction(1, 2), "mix")
    model.maximize((x + y) / 3)
    return model


def check_mixture(test, result):
    test.assertEqual((result.status, result.objective, result.approached),
                     ("optimal", Fraction(4, 15), True))
    x, y = result["x", "y"]
    test.assertEqual({type(x), type(y)}, {Fraction})
    test.assertTrue(0 <= x <= Fraction(1, 3) and 0 <= y < Fraction(1, 2) - x / 10)


def best_of_one_real(constraints, lower, upper):
    """The greatest x with relation(a x, b) for each, and whether it is only approached."""
    def holds(x):
        return lower <= x <= upper and all(relation(a * x, b) for a, relation, b in constraints)

    points = sorted({lower, upper, *(b / a for a, _, b in constraints)}, reverse=True)
    for point, below in zip(points, [*points[1:], lower - 1]):
        if holds(point) or holds((point + below) / 2):
            return point, not holds(point)
    return None


class Building(ProgramTest):
    def test_random_models_agree_with_fractions(self):
        for seed, draw in package.rounds(150):
            def number():
                return Fraction(draw.choice([-7, -2, -1, 1, 3, 10**20]), draw.choice([1, 3, 10]))

            model, (lower, upper) = Model(exact=True), sorted([number(), number()])
            x = model.real("x", lower, upper)
            constraints = [(number(), draw.choice(RELATIONS), number())
                           for _ in range(draw.randrange(3))]
            for a, relation, b in constraints:
                model.add(relation(2 * a * x - b, x * a))
            model.maximize(x / 7 + Decimal("0.3"))
            result, best = model.solve(), best_of_one_real(constraints, lower, upper)
            found = (result.objective, result.approached) if result.has_solution else None
            self.assertEqual(found, best and (best[0] / 7 + Fraction(3, 10), best[1]), seed)

    def test_values_are_fractions_and_decimals(self):
        model = Model(exact=True)
        x, n = model.reals(2, "x", upper=[Fraction(2, 3), Decimal("1e-30")]), model.integer("n")
        model.add_all(n / 4 < x + 1)
        model.maximize(x.sum() + n)
        result, tiny = model.solve(solutions=2, prove_solutions=True), Fraction(1, 10**30)
        self.assertEqual(result[x[0], x[1], n], [Fraction(2, 3), tiny, 4])
        self.assertEqual([each.objective - tiny for each in result.solutions],
                         [Fraction(14, 3), Fraction(11, 3)])
        self.assertEqual(result[x[0] / 5 + n], Fraction(62, 15))
        with localcontext(prec=5):
            self.assertEqual((result.decimal(x[0]), result.decimal()),
                             (Decimal("0.66667"), Decimal("4.6667")))
        x[0].upper, x[1].upper = 1, Fraction(1, 2)
        self.assertEqual((model.solve().objective, x[1].upper), (Fraction(13, 2), Fraction(1, 2)))

    def test_functions_of_reals(self):
        model = Model(exact=True)
        x, n = model.real("x", upper=1), model.integer("n", upper=1)
        f = model.function("f", 2, 0, Fraction(1, 2), kind="real", arguments=["real", "integer"])
        model.add(f(3 * x, n) == Fraction(1, 2))
        model.add(f(2, 1) == 0)
        model.add(x >= Fraction(2, 3))
        model.minimize(x - n)
        result = model.solve()
        self.assertEqual((result.objective, result.approached), (Fraction(-1, 3), True))
        self.assertEqual(result.table(f), {(2, 1): 0, (3 * result[x], 1): Fraction(1, 2)})

    def test_a_file_keeps_it_and_a_conflict_has_its_names(self):
        mixture().write(self.folder / "m.cop")
        model = Model.read(self.folder / "m.cop")
        check_mixture(self, model.solve())
        row = model.add(model.variable_named("y") >= Decimal("0.5"), "much")
        self.assertEqual((row.name, row.lower, row.upper), ("much", Fraction(1, 2), inf))
        self.assertLessEqual({"mix: x + 10 y < 5", "much: -2 y <= -1"},
                             set(map(str, model.explain())))

    def test_mistakes_raise_and_change_nothing(self):
        model, rough = mixture(), Model()
        x, nearly = model.variable_named("x"), Fraction(10**20 + 1, 10**20)
        for mistake, words in [
            (lambda: model.add(0.1 * x <= 1), "not 0.1"),
            (lambda: model.real(upper=0.5), "not 0.5"),
            (lambda: model.reals(2, lower=[0, Decimal("NaN")]), "not nan"),
            (lambda: model.minimize(x + 0.5), "not 0.5"),
            (lambda: model.integer(upper=nearly), "only integers"),
            (lambda: model.add_matrix([[nearly]], [x], upper=0), "only integers"),
            (lambda: x.set_cost(nearly), "only integers"),
            (lambda: setattr(model.add(x < 1), "upper", 2), "cannot change"),
            (lambda: rough.real(), "exact"),
            (lambda: rough.function("f", kind="real"), "exact"),
        ]:
            self.assertRaisesRegex(UsageError, words, mistake)
        self.assertRaises(TypeError, operator.lt, rough.variable(), 1)
        self.assertEqual(len(model.all_variables()), 3)
        check_mixture(self, model.solve(start={x: Fraction(1, 3)}))

    def test_the_option_exact_gives_fractions_too(self):
        model = Model()
        x = model.variable()
        model.add(0.3 * x <= 0.1)
        model.maximize(x)
        result = model.solve(exact=True)
        self.assertEqual((result[x], result.objective), (Fraction(1, 3),) * 2)

    def test_on_ranks(self):
        for grid in True, False:
            check_mixture(self, mixture().solve(ranks=2, solo_seconds=0, grid=grid))


class Serving(ServerTest):
    def test_on_a_server(self):
        state = self.serve().state
        result = mixture().solve(server=state)
        check_mixture(self, result)
        self.assertEqual(coppice.Client(state).job(result.job).solution()["y"], result["y"])


if __name__ == "__main__":
    unittest.main()
