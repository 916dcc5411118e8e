"""coppice.Model: expressions, building, changing, files, and errors."""
import io
import itertools
import pickle
import subprocess
import unittest
from ctypes import Structure, sizeof
from fractions import Fraction
from math import inf, nan

import package
import numpy as np
import samples
from program import EXAMPLES, ROOT, ProgramTest

import coppice
from coppice import Model, UsageError, _library


class Declarations(ProgramTest):
    def test_the_structures_are_laid_out_as_the_headers_say(self):
        checks = []
        for name, kind in vars(_library).items():
            if isinstance(kind, type) and issubclass(kind, Structure) and kind is not Structure:
                theirs = "coppice_" + {"Summary": "model_summary"}.get(name, name.lower())
                checks.append(f"sizeof({theirs}) >= {sizeof(kind)}")
                for member, _ in kind._fields_:
                    field = getattr(kind, member)
                    checks += [f"offsetof({theirs}, {member}) == {field.offset}",
                               f"sizeof((({theirs} *)0)->{member}) == {field.size}"]
        self.assertGreater(len(checks), 100)
        source = "".join(f'_Static_assert({check}, "{check}");\n' for check in checks)
        subprocess.run(["cc", "-fsyntax-only", "-include", ROOT / "include/coppice/coppice.h",
                        self.write("layout.c", source)], check=True)


class Expressions(unittest.TestCase):
    def test_operators_agree_with_vectors_and_change_no_operand(self):
        for seed, draw in package.rounds(30):
            x = Model().variables(draw.choice([3, 12, 40]))
            units = np.eye(len(x) + 1)
            pool = [(variable, units[i]) for i, variable in enumerate(x)]
            for _ in range(150):
                (a, u), (b, v) = draw.choice(pool[-6:]), draw.choice(pool)
                k = draw.choice([2, -1.0, 0, np.float64(0.5), np.int32(1), Fraction(1, 2)])
                pool.append(draw.choice([
                    lambda: (a + b, u + v), lambda: (b + a, u + v), lambda: (a - b, u - v),
                    lambda: (k * a, float(k) * u), lambda: (a / 2, u / 2), lambda: (-a, -u),
                    lambda: (k - a, float(k) * units[-1] - u),
                    lambda: (a + k, u + float(k) * units[-1])])())
            for expression, vector in pool:
                found = [*(expression.terms.get(each, 0) for each in x), expression.constant]
                np.testing.assert_allclose(found, vector, atol=1e-9, err_msg=f"seed {seed}")

    def test_a_sum_appends_and_a_recurrence_stays_small(self):
        x = Model().variables(100)
        total = sum(x[:50])
        self.assertIs((total + x[50])._terms, total._terms)
        self.assertEqual(len((total + x[51]).terms), 51)
        a, b = x[0], x[1]
        for _ in range(60):
            a, b = b, a + b
        self.assertEqual(b.terms, {x[0]: 1548008755920, x[1]: 2504730781961})
        self.assertLess(len(b._terms), 1000)

    def test_what_is_not_a_linear_constraint_is_refused(self):
        x, y = Model().variables(2)
        for mistake in (lambda: x * y, lambda: x / y, lambda: x < 1, lambda: x != y,
                        lambda: 0 <= x <= 1, lambda: x + "1", lambda: x <= None, lambda: 1 / x):
            self.assertRaises(TypeError, mistake)
        self.assertRaises(UsageError, lambda: x + Model().variable())

    def test_variables_can_be_keys_and_members(self):
        model = Model()
        x, y = model.variables(2, "v")
        self.assertEqual({x: 1, y: 2}[model.variable_named("v[1]")], 2)
        self.assertEqual([y, x].index(x), 1)
        self.assertNotIn(Model().variable(), {x: 1})
        self.assertEqual(repr(2 * x >= y), "2 v[0] - v[1] >= 0")
        self.assertEqual(repr((2 * x - y + 1).between(0, 4)), "0 <= 2 v[0] - v[1] + 1 <= 4")

    def test_arrays_compare_entry_by_entry(self):
        model = Model()
        x, limit = model.integers((2, 3), "x", upper=[1, 2, 3]), model.variable(upper=2)
        model.add_all(x.sum(axis=1) <= np.array([3, 9]), "row")
        model.add_all(np.array([4, 3, 4]) >= x.sum(axis=0))
        model.add_all(np.concatenate([x[0], x[1]]) <= limit)
        model.add_all(np.ones((1, 3)).dot(x[0]) <= 3)
        self.assertRaises(TypeError, lambda: x != 1)
        model.add_all(limit + 1 >= x[0])
        model.add(np.float64(1) <= x[0, 0])
        shifted = x
        shifted += 1
        model.maximize((np.arange(1, 7).reshape(2, 3) * x).sum())
        result = model.solve()
        self.assertEqual(result[x].tolist(), [[1, 0, 2], [1, 2, 2]])
        self.assertEqual(result[shifted].tolist(), [[2, 1, 3], [2, 3, 3]])
        self.assertEqual(model.row_named("row[1]").upper, 9)


def random_case(draw):
    """A small model over integers, and a function that tells a point's objective, or None."""
    model, tests = Model(exact=draw.random() < 0.3), []
    x = [model.integer(None, -1, 2) for _ in range(3)] + [model.binary()]
    table = model.function("f", lower=0, upper=2)
    calls = [table(x[0]), table(x[1] - x[2] + 1)]
    for _ in range(draw.randint(1, 4)):
        factors, side = [draw.randint(-3, 3) for _ in range(6)], draw.randint(-4, 4)
        width, condition = draw.choice([0, 2, inf]), draw.choice([None, "when", "unless"])
        body = sum(k * each for k, each in zip(factors, x + calls))
        model.add(body.between(side, side + width), **({condition: x[3]} if condition else {}))
        tests.append((factors, side, width, {"when": 0, "unless": 1}.get(condition)))
    costs = [draw.randint(-5, 5) for _ in range(6)]
    model.maximize(np.dot(costs, x + calls) + 7)

    def objective(point):
        if point[0] == point[1] - point[2] + 1 and point[4] != point[5]:
            return None
        holds = all(point[3] == excuse or 0 <= np.dot(factors, point) - side <= width
                    for factors, side, width, excuse in tests)
        return np.dot(costs, point) + 7 if holds else None

    return model, x + calls, objective


class Solving(ProgramTest):
    def test_random_models_agree_with_enumeration(self):
        points = list(itertools.product(*[range(-1, 3)] * 3, range(2), range(3), range(3)))
        for seed, draw in package.rounds(40):
            model, variables, objective = random_case(draw)
            values = [value for value in map(objective, points) if value is not None]
            result = model.solve()
            self.assertEqual(result.status, "optimal" if values else "infeasible", seed)
            if values:
                self.assertEqual(result.objective, max(values), seed)
                self.assertEqual(objective(result[variables]), max(values), seed)

    def test_results_go_by_variable_name_and_expression(self):
        model, fee = samples.depots()
        result = model.solve()
        first, second = model.variable_named("depot[0]"), model.variable_named("depot[1]")
        self.assertEqual((result.status, result.objective), ("optimal", 9.5))
        self.assertEqual(result[{"a": first, "b": "depot[1]"}], {"a": 2, "b": 1})
        self.assertEqual((result[first - 3 * second], result["a tip, in $"]), (-1, 0.5))
        self.assertIs(type(result[first]), int)
        self.assertEqual((result.table(fee), result["fee(depot[0])"]), ({1: 0, 2: 5}, 5))
        self.assertRaises(KeyError, lambda: result["nobody"])
        self.assertRaises(UsageError, lambda: result[model.variable()])
        self.assertRaises(UsageError, lambda: result[Model().variable()])

    def test_an_exact_model_keeps_every_digit(self):
        model = Model(exact=True)
        x, y = model.integer(upper=2**50 - 1), model.integer()
        model.add(y == 1001 * x)
        model.maximize(y)
        result = model.solve()
        self.assertEqual((result[y], result.objective), (1001 * (2**50 - 1),) * 2)
        self.assertRaises(UsageError, model.variable)

    def test_sets_and_semicontinuous_variables(self):
        model = Model()
        x, semi = model.variables(4, upper=1), model.variable(None, 3, 5, "semicontinuous")
        model.add_sos(2, x, [1, 3, 2, 4])
        model.add(semi <= 2.5)
        model.maximize([5, 4, 1, 2] @ x + semi)
        self.assertEqual(model.solve().objective, 6)

    def test_a_model_can_be_changed_and_earlier_results_stay(self):
        model = samples.workshop()
        first = model.solve()
        tables, wood = model.variable_named("tables"), model.row_named("wood")
        wood.upper, tables.upper = 9, 0
        self.assertEqual((model.solve().objective, wood.upper, tables.upper), (84, 9, 0))
        tables.upper, tables.kind = inf, "continuous"
        tables.set_cost(1000)
        self.assertAlmostEqual(model.solve().objective, 500 + 28)
        self.assertEqual((first.objective, type(first[tables])), (824, int))

    def test_options_last_for_one_solve(self):
        model = samples.market_split(3)
        self.assertEqual(model.solve(node_limit=0, json=self.folder / "r").reason, "node limit")
        (self.folder / "r").unlink()
        self.assertEqual(model.solve().status, "optimal")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_every_form_of_a_matrix_gives_the_same_rows(self):
        forms = [np.array, np.ndarray.tolist]
        if package.has("scipy"):
            from scipy import sparse
            forms += [sparse.csr_array, sparse.csc_array, sparse.coo_matrix, sparse.lil_matrix]
        matrix = np.array([[1, 0, 2], [0, 0, 0], [3, -1, 0]])
        for form, order in itertools.product(forms, ([0, 1, 2], [3, 0, 1])):
            texts = []
            for whole in True, False:
                model = Model()
                x = model.variables(max(order) + 1, "x")[order]
                if whole:
                    rows = model.add_matrix(form(matrix), x, upper=[4, 5, 6], name="r")
                    self.assertEqual(rows, range(3))
                else:
                    model.add_all(matrix @ x <= np.array([4, 5, 6]), "r")
                model.write(self.folder / "m.lp")
                texts.append((self.folder / "m.lp").read_text())
            self.assertEqual(*texts)

    def test_files_are_read_and_written(self):
        model = Model.read(EXAMPLES / "workshop.lp")
        self.assertEqual([(each.name, each.kind, each.upper) for each in model.all_variables()][2],
                         ("shelves", "integer", 8))
        self.assertEqual([row.upper for row in model.all_rows()], [100, 80, inf, 0])
        model.add(model.variable_named("jig") == 1)
        self.assertEqual(model.solve()["jig"], 1)
        samples.depots()[0].write(self.folder / "m.cop")
        self.assertEqual(Model.read(self.folder / "m.cop").solve().objective, 9.5)
        with self.assertRaisesRegex(coppice.InputError, r"bad\.lp:3: "):
            Model.read(self.write("bad.lp", "Minimize\n x\n y <= <=\nEnd\n"))
        with self.assertRaisesRegex(coppice.InputError, "run_script"):
            Model.read(EXAMPLES / "shifts.smt2")

    def test_a_script_gives_its_responses(self):
        self.assertIn("((cut 1)", coppice.run_script((EXAMPLES / "shifts.smt2").read_text()))
        with self.assertRaisesRegex(coppice.InputError, ":2: .*String"):
            coppice.run_script("(check-sat)\n(declare-const x String)")

    def test_mistakes_raise_and_change_nothing(self):
        model = Model()
        x, n, f = model.variable("x", upper=3), model.integer("n", upper=3), model.function("f")
        for mistake, words in [
            (lambda: model.variable("x"), "already"),
            (lambda: model.variable("a\0b"), "null"),
            (lambda: model.variable(lower=nan), "bound"),
            (lambda: model.variable(kind="boolean"), "kind"),
            (lambda: model.variables(2, upper=[1, 2, 3]), "shape"),
            (lambda: model.variables(2, upper=None), "None"),
            (lambda: model.add(nan * x <= 1), "nan"),
            (lambda: model.add(x <= 1, when=n), "0-1"),
            (lambda: model.add(Model().variable() <= 1), "another model"),
            (lambda: model.add_matrix([[1, 2, 3]]), "3 columns, for 2"),
            (lambda: model.add_sos(1, [x, n], [1]), "weights"),
            (lambda: f(x), "integer"),
            (lambda: f(n / 2), "integer"),
            (lambda: f(2**64), r"2\^50"),
            (lambda: model.function("f"), "already"),
            (lambda: model.solve(time_limt=1), "time_limt"),
            (lambda: model.solve(time_limit=-1), "time_limit"),
            (lambda: model.solve(ranks=0), "ranks"),
        ]:
            self.assertRaisesRegex(UsageError, words, mistake)
        self.assertRaises(TypeError, f, n, n)
        self.assertRaises(TypeError, model.add, x + n)
        self.assertRaises(TypeError, pickle.dumps, model)
        model.maximize(x + n)
        self.assertEqual(model.solve().values.tolist(), [3, 3])
        self.assertEqual(model.all_rows(), [])

    def test_without_a_solution_values_raise(self):
        model = Model()
        x = model.variable()
        model.maximize(x)
        self.assertEqual(model.solve().status, "unbounded")
        model.add(sum([]) >= 1)
        with self.assertRaisesRegex(coppice.NoSolutionError, "infeasible"):
            model.solve()[x]
        self.assertEqual(Model().solve().values.tolist(), [])

    def test_the_log_and_the_plot_end_at_the_result(self):
        log = io.StringIO()
        result = samples.market_split().solve(log=log, node_limit=3e2)
        self.assertRegex(log.getvalue(), r"(?s)Found by\n\*.*Status     feasible \(node limit\)")
        if not package.has("matplotlib"):
            self.assertRaisesRegex(ImportError, "matplotlib", result.plot)
            return
        lines = {line.get_label(): line.get_ydata() for line in result.plot().get_lines()}
        self.assertEqual((lines["incumbent"][-1], lines["bound"][-1]),
                         (result.objective, result.bound))
        self.assertGreater(np.nanmax(lines["incumbent"]), result.objective)


if __name__ == "__main__":
    unittest.main()
