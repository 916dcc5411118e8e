"""WCNF, WBO and OPB through the program, with the output that their competitions parse."""
import bz2
import gzip
import itertools
import os
import random
import unittest

from program import ProgramTest

FIRST_SEED = int(os.environ.get("COPPICE_SEED", 0))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", 40))


def random_clauses(rng, variables, count):
    """Pairs of a weight, or None for hard, and literals."""
    heaviest = rng.choice([1, 9, 2**40, 2**62])
    return [
        (
            None if rng.random() < 0.2 else rng.randint(1, heaviest),
            [rng.choice([-1, 1]) * rng.randint(1, variables) for _ in range(rng.randint(1, 3))],
        )
        for _ in range(count)
    ]


def as_wcnf(clauses):
    return "".join(f"{w or 'h'} {' '.join(map(str, lits))} 0\n" for w, lits in clauses)


def as_wbo(clauses):
    def row(weight, lits):
        terms = " ".join(f"+1 {'~' * (lit < 0)}x{abs(lit)}" for lit in lits)
        return f"{f'[{weight}] ' if weight else ''}{terms} >= 1 ;\n"

    return "soft: ;\n" + "".join(row(*clause) for clause in clauses)


def cost_of(clauses, true):
    """None if a hard clause is violated."""
    violated = [w for w, lits in clauses if not any((abs(x) in true) == (x > 0) for x in lits)]
    return None if None in violated else sum(violated)


def true_variables(values):
    if "x" in values:
        return {int(word[1:]) for word in values.split() if word[0] == "x"}
    return {number for number, bit in enumerate(values, 1) if bit == "1"}


def hard_wcnf():
    """Has solutions at once, and no proof of the best for long."""
    rng = random.Random(1)
    return [
        (rng.randint(1, 9), [rng.choice([-1, 1]) * x for x in rng.sample(range(1, 201), 2)])
        for _ in range(3000)
    ]


class Competition(ProgramTest):
    def answer(self, name, content, *words, status, **how):
        """The objectives, the verdict, and the values."""
        path = self.write(name, content)
        out, err = self.coppice("solve", path, "--competition", *words, status=status, **how)
        self.assertRegex(out, r"\A(c( .*)?\n|o -?\d+\n)*s [A-Z ]+\n(v.*\n)*\Z")
        self.assertEqual(err, "")
        lines = {key: [line[2:] for line in out.splitlines() if line[0] == key] for key in "osv"}
        return [*map(int, lines["o"])], lines["s"][0], " ".join(lines["v"])

    def test_random_instances_agree_with_enumeration(self):
        for seed in range(FIRST_SEED, FIRST_SEED + ROUNDS):
            rng = random.Random(seed)
            clauses = random_clauses(rng, 9, rng.randint(5, 45))
            points = itertools.product(*([0, x] for x in range(1, 10)))
            costs = [c for point in points if (c := cost_of(clauses, set(point))) is not None]
            name, text = ("a.wbo", as_wbo(clauses)) if seed % 2 else ("a.wcnf", as_wcnf(clauses))
            with self.subTest(seed=seed):
                found, verdict, values = self.answer(name, text, status=30 if costs else 20)
                self.assertEqual(verdict, "OPTIMUM FOUND" if costs else "UNSATISFIABLE")
                self.assertEqual(found, sorted(set(found), reverse=True))
                if costs:
                    self.assertEqual(found[-1], min(costs))
                    self.assertEqual(cost_of(clauses, true_variables(values)), min(costs))

    def test_the_bits_reach_the_headers_last_variable(self):
        text = b"p wcnf 6 3 10\n10 2 4 0\n3 -2 0\n1 -4 0\n"
        for name, content in ("a.wcnf.gz", gzip.compress(text)), ("a", bz2.compress(text)):
            found, _, values = self.answer(name, content, status=30)
            self.assertEqual((found[-1], values[1], values[3], len(values)), (1, "0", "1", 6))

    def test_only_a_file_with_an_objective_has_an_optimum(self):
        row = "+1 x1 -1 x2 >= 1 ;\n"
        self.assertEqual(self.answer("a.opb", row, status=10), ([], "SATISFIABLE", "x1 -x2"))
        best = ([0], "OPTIMUM FOUND")
        self.assertEqual(self.answer("a.opb", "min: ;\n" + row, status=30), (*best, "x1 -x2"))
        self.assertEqual(self.answer("a.wcnf", "h 1 0\n", status=30), (*best, "1"))
        self.assertEqual(self.answer("a.wcnf", "c no clauses\n", status=30), (*best, ""))
        self.assertEqual(self.answer("a.wcnf", "h 0\n", status=20), ([], "UNSATISFIABLE", ""))

    def test_a_limit_gives_the_best_so_far_at_its_true_cost(self):
        clauses = hard_wcnf()
        for name, text in ("a.wcnf", as_wcnf(clauses)), ("a.wbo", as_wbo(clauses)):
            found, verdict, values = self.answer(name, text, "--work-limit", 0.2, status=10)
            self.assertEqual(verdict, "SATISFIABLE")
            self.assertEqual(cost_of(clauses, true_variables(values)), found[-1])
        stopped = self.answer("a.wcnf", as_wcnf(clauses), "--work-limit", 0, status=0)
        self.assertEqual(stopped, ([], "UNKNOWN", ""))

    def test_the_bound_of_the_cores_reaches_the_report_and_the_checkpoint(self):
        path = self.write("a.wcnf", as_wcnf(hard_wcnf()))
        words = path, "--lead", "conflicts", "--work-limit"
        without = self.report(*words, 0.1, "--no-core-bounds")["bound"] or 0
        bound = self.report(*words, 0.1, "--checkpoint", "saved")["bound"]
        self.assertGreater(bound, without + 100)
        self.assertGreaterEqual(self.report(*words, 0, "--resume", "saved")["bound"], bound)

    def test_ranks_agree_with_one_process(self):
        clauses = [(w or 5, x) for w, x in random_clauses(random.Random(7), 60, 260)]
        path = self.write("a.wcnf", as_wcnf((w % 9 + 1, x) for w, x in clauses))
        alone = self.report(path, "--no-core-bounds")
        found, verdict, _ = self.answer(path.name, path.read_text(), status=0, ranks=3)
        self.assertEqual((found[-1], verdict), (alone["objective"], "OPTIMUM FOUND"))

    def test_other_input_and_a_second_use_of_the_output_are_refused(self):
        model = self.write("a.lp", "min\n x\nst\n x >= 1\nend\n")
        self.assertIn("OPB, WBO or WCNF", self.refusal("solve", model, "--competition", status=2))
        words = "solve", self.write("a.wcnf", "1 1 0\n"), "--competition", "--json", "-"
        self.assertIn("standard output", self.refusal(*words, status=2))


if __name__ == "__main__":
    unittest.main()
