"""Theories in Python, in C, and built in."""
import itertools
import subprocess
import unittest

import package
import samples
from program import EXAMPLES, ROOT, ProgramTest

import coppice


class AtMostOne(coppice.Theory):
    """Over 0-1 variables. It uses every callback, and counts their calls across searches."""

    predicates = {"one": None}

    def __init__(self):
        self.called = set()

    def start(self, engine):
        self.groups = [[engine.at_least(each.variable, 1) for each in atom.arguments]
                       for atom in engine.atoms]
        for atom in engine.atoms:
            for each in atom.arguments:
                engine.watch(each.variable)
        self.moved = True

    def notify(self, variable):
        self.called.add("notify")
        self.moved = True

    def backtrack(self, level):
        self.called.add("backtrack")
        self.moved = True

    def propagate(self, engine):
        moved, self.moved = self.moved, False
        for group in self.groups if moved else ():
            for true, other in itertools.permutations(group, 2):
                if engine.truth(true) and not engine.imply_lazily(engine.negation(other), true):
                    return

    def explain(self, engine, literal, tag):
        self.called.add("explain")
        engine.because(tag)

    def judge(self, engine):
        for atom in engine.atoms:
            if sum(map(engine.value, atom.arguments)) > 1:
                engine.learn_row({each.variable: 1 for each in atom.arguments}, upper=1)
                return False
        engine.write("groups", len(engine.atoms))
        return True


class Square(coppice.Theory):
    functions = {"square": 1}

    def judge(self, engine):
        for _, result, (argument,) in engine.atoms:
            value = engine.value(argument)
            if engine.value(result) != value**2:
                here = engine.equal(argument.variable, value - argument.offset)
                engine.learn_clause([engine.negation(here), engine.equal(result, value**2)])
                return False
        return True


class Theories(ProgramTest):
    def test_a_judge_alone_is_enough(self):
        self.assertEqual(samples.queens(6)[0].solve().objective, samples.queens_optimum(6))
        self.assertEqual(samples.queens(3)[0].solve().status, "infeasible")

    def test_a_theory_that_propagates_agrees_with_rows(self):
        theory = AtMostOne()
        for seed, draw in package.rounds(12):
            groups = [draw.sample(range(12), 3) for _ in range(9)]
            values, results = [draw.randint(1, 9) for _ in range(12)], []
            for by_theory in True, False:
                model = coppice.Model()
                model.add_theory(theory)
                x = model.binaries(12)
                for group in groups:
                    if by_theory:
                        model.add_atom("one", *x[group])
                    else:
                        model.add(x[group].sum() <= 1)
                model.maximize(values @ x)
                results.append(model.solve())
            self.assertEqual(results[0].objective, results[1].objective, seed)
            self.assertEqual(results[0].extras, {"groups": 9})
        self.assertEqual(theory.called, {"notify", "backtrack", "explain"})

    def test_a_function_of_a_theory_works_in_models_and_scripts(self):
        model = coppice.Model()
        model.add_theory(Square())
        x, y = model.integer(upper=20), model.integer(upper=150)
        model.add_atom("square", x + 1, result=y)
        model.maximize(y)
        self.assertEqual(model.solve()[x, y], [11, 144])
        script = ("(declare-const x Int) (assert (< 0 x 20)) (assert (= (square x) 49))"
                  "(check-sat) (get-value (x))")
        self.assertEqual(coppice.run_script(script, theories=[Square()]), "sat\n((x 7))\n")

    def test_a_theorys_exception_is_raised_from_the_solve(self):
        for _ in range(2):
            with self.assertRaisesRegex(ZeroDivisionError, "the theory's own"):
                samples.queens(4, samples.Faulty())[0].solve()

    def test_a_broken_contract_is_an_error(self):
        kept = []
        for judge, kind, words in [
            (lambda self, engine: kept.append(engine), TypeError, "True or False"),
            (lambda self, engine: False, coppice.TheoryError, "Broken"),
            (lambda self, engine: engine.value(10**6), coppice.TheoryError, "not an integer"),
            (lambda self, engine: engine.at_most(0, 2**64), coppice.UsageError, "64 bits"),
        ]:
            theory = type("Broken", (samples.Distinct,), {"judge": judge})()
            self.assertRaisesRegex(kind, words, samples.queens(4, theory)[0].solve)
        self.assertRaisesRegex(coppice.UsageError, "ended", kept[0].watch, 0)

    def test_a_theory_in_c_is_loaded_by_its_path(self):
        subprocess.run(["cc", "-shared", "-fPIC", f"-I{ROOT}/include", EXAMPLES / "subtours.c",
                        "-o", self.folder / "subtours.so"], check=True)
        model, places = coppice.Model(), [0, 1, 2, 10, 11, 12]
        model.add_theory(self.folder / "subtours.so")
        edges = {pair: model.binary() for pair in itertools.combinations(range(6), 2)}
        for pair, edge in edges.items():
            model.add_atom("tour.edge", *pair, result=edge)
        model.add_all(sum(edges[pair] for pair in edges if city in pair) == 2 for city in range(6))
        model.minimize(sum((places[b] - places[a]) * edge for (a, b), edge in edges.items()))
        self.assertEqual(model.solve().objective, 24)

    def test_the_theory_of_schedules_is_there(self):
        model = coppice.Model()
        processors = model.binaries(2)
        for task, processor in enumerate(processors):
            model.add_atom("schedule.task", task, 20, 11, processor)
        model.minimize(processors.sum())
        result = model.solve()
        self.assertEqual((result.objective, sorted(result.extras)), (1, ["offset.0", "offset.1"]))


if __name__ == "__main__":
    unittest.main()
