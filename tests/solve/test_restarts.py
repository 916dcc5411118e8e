"""Restarts that presolve again, and independent components, against the search without them."""
import json
import random
import unittest

from program import ProgramTest

EAGER = ["--restart-seconds=0", "--slice-seconds=0", "--gap=0"]
PLAIN = ["--no-presolve-restarts", "--no-presolve-components", "--gap=0"]


def knapsacks(seed, blocks=1, items=45):
    """Multiple knapsacks, in which an incumbent fixes many items. Blocks share no variable."""
    draw = random.Random(seed)
    profits, rows, names = [], [], []
    for block in range(blocks):
        own = [f"x{block}_{j}" for j in range(items)]
        weights = [[draw.randint(5, 99) for _ in own] for _ in range(4)]
        unit = draw.choice([1, 3])
        for j, name in enumerate(own):
            profit = sum(line[j] for line in weights) // 4 + draw.randint(0, 40)
            profits.append((unit * profit, name))
        rows += [(list(zip(line, own)), sum(line) // 3) for line in weights]
        names += own
    return profits, rows, names


def as_lp(model):
    profits, rows, names = model

    def text(terms):
        return " + ".join(f"{coef} {name}" for coef, name in terms)

    body = "".join(f" {text(terms)} <= {side}\n" for terms, side in rows)
    return f"Maximize\n {text(profits)}\nSubject To\n{body}Binaries\n {' '.join(names)}\nEnd\n"


def as_script(model):
    """The same, with a function that makes two items go together if they fetch the same price."""
    profits, rows, names = model

    def text(terms):
        return "(+ " + " ".join(f"(* {coef} {name})" for coef, name in terms) + ")"

    lines = ["(declare-fun price (Int) Int)"]
    lines += [f"(declare-const {name} Int)(assert (<= 0 {name} 1))" for name in names]
    lines += [f"(assert (<= {text(terms)} {side}))" for terms, side in rows]
    lines += [f"(assert (<= 0 (price {name}) 9))" for name in names[:2]]
    lines += [f"(assert (< (price {names[0]}) (price {names[1]})))"]
    return "\n".join([*lines, f"(maximize {text(profits)})", "(check-sat)"])


def calls(report, technique):
    return sum(tally["calls"] for name, tally in report["statistics"].items() if technique in name)


class Restarts(ProgramTest):
    def solve(self, path, *flags, **how):
        self.coppice("solve", path, "--json=report.json", *flags, **how)
        return json.loads((self.folder / "report.json").read_text())

    def compare(self, paths, technique, *flags, **how):
        used = 0
        for path in paths:
            expected = self.solve(path, *PLAIN)
            report = self.solve(path, *EAGER, *flags, **how)
            for member in ("status", "objective", "bound"):
                self.assertEqual(report[member], expected[member], path.name)
            used += calls(report, technique)
        self.assertGreater(used, 0)

    def models(self, count, **shape):
        return [self.write(f"{seed}.lp", as_lp(knapsacks(seed, **shape))) for seed in range(count)]

    def test_restarts_keep_the_optimum(self):
        self.compare(self.models(12), "variables removed")

    def test_on_several_ranks(self):
        for flags in (["--solo-seconds=0"], ["--deterministic"]):
            self.compare(self.models(2), "variables removed", *flags, ranks=3)

    def test_in_an_exact_model_with_a_function(self):
        paths = [self.write(f"{seed}.smt2", as_script(knapsacks(seed))) for seed in range(4)]
        self.compare(paths, "variables removed")

    def test_components_are_solved_by_themselves(self):
        self.compare(self.models(3, blocks=3, items=14), "components")

    def test_no_step_loses_a_known_optimum(self):
        for path in self.models(4, blocks=2, items=20):
            best = self.solve(path, *PLAIN, "--solution=best.sol")
            report = self.solve(path, *EAGER, "--no-heuristics", "--debug-solution=best.sol")
            self.assertEqual(report["objective"], best["objective"])

    def test_a_checkpoint_repeats_the_restarts(self):
        resumed = 0
        for path in self.models(6, blocks=2, items=50):
            whole = self.solve(path, *EAGER)
            limit = f"--node-limit={whole['nodes'] * 2 // 3}"
            first = self.solve(path, *EAGER, limit, "--checkpoint=saved")
            if first["status"] == "optimal" or calls(first, "variables removed") == 0:
                continue
            _, log = self.coppice("solve", path, *EAGER, "--resume=saved")
            self.assertNotIn("warning", log)
            report = self.solve(path, *EAGER, "--resume=saved")
            self.assertEqual(report["objective"], whole["objective"])
            resumed += 1
        self.assertGreater(resumed, 0)

    def test_a_start_does_not_pass_for_optimal_when_presolve_takes_the_objective(self):
        text = "Minimize\n x + 2 y\nSubject To\n 3 a + 5 b + 7 c + 9 d = 17\nBounds\n"
        model = self.write("model.lp", text + " x <= 9\n y <= 9\nGenerals\n y a b c d\nEnd\n")
        start = self.write("start.sol", "x 0.5\ny 3\na 4\nb 1\n")
        self.assertEqual(self.solve(model, "--start", start)["objective"], 0)


if __name__ == "__main__":
    unittest.main()
