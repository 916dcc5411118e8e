"""Random dialogues against Z3 or cvc5, and Pareto fronts against enumeration.

COPPICE_ROUNDS of each kind are tried, from seed COPPICE_SEED on. `-k` picks tests by a part of
their names. `test_random_dialogues.py show KIND SEED` prints one dialogue, over integers or reals.
"""
import json
import os
import re
import sys
import unittest
from collections import Counter

from claims import Claim, Fault, Objective, lex_claims, read_optima
from evaluation import Model, read, read_optimum
from oracle import ORACLES, Judge, question
from program import ProgramTest
from random_dialogues import dialogue, front
from random_scripts import REAL

FIRST = int(os.environ.get("COPPICE_SEED", "0"))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", "60"))
SECONDS = float(os.environ.get("COPPICE_SECONDS", "5"))
BATCH = 10
# Batches take these in turn. With so little work, many checks pass to a fresh solve.
FLAGS = [[], ["--no-local-repair"], [], ["--incremental-work", "0.000002"], ["--no-polarity"]]


def parts_of(text):
    """The items of a list, as they are written."""
    parts, depth = [], 0
    for token in re.findall(r"[()]|[^\s()]+", text)[1:-1]:
        if depth == 0:
            parts.append(token)
        else:
            parts[-1] += token if token == ")" or parts[-1].endswith("(") else f" {token}"
        depth += (token == "(") - (token == ")")
    return parts


@unittest.skipUnless(ORACLES, "neither z3 nor cvc5 is installed")
class RandomDialogues(ProgramTest):
    def setUp(self):
        super().setUp()
        self.counts, self.successes = Counter(), Counter()
        self.claims, self.wishes = {}, {}  # with their seeds; a wish is that a core is minimal
        self.seeds_of = {"undecided": set(), "unconfirmed": set()}

    def hear_core(self, seed, declarations, check, line):
        core = parts_of(line)
        self.assertLessEqual(set(core), set(check.members), seed)
        self.claims[question(declarations, Claim(check.formulas(core), False))] = seed
        self.counts["cores"] += 1
        if core:
            del core[self.counts["cores"] % len(core)]
            self.wishes[question(declarations, Claim(check.formulas(core), True))] = seed

    def hear_sat(self, seed, declarations, check, reply):
        _, model, listed, value, *_ = read(reply)
        self.assertEqual(value, "true", seed)
        objectives = [Objective(str(term) if term.sort == REAL else f"(to_real {term})")
                      for term in check.objectives]
        optima = read_optima(objectives, listed, self.counts)
        try:
            for claim in lex_claims(check.formulas(), Model(model), optima):
                self.claims[question(declarations, claim)] = seed
        except Fault as fault:
            self.fail(f"seed {seed}: {fault}")

    def hear(self, seed, talk, output):
        self.assertNotIn("internal", output, seed)
        replies = output.split('"-"\n')[:-1]
        self.assertEqual(len(replies), len(talk.checks), seed)
        cores, refuted = 0, []  # what holds all of a refuted check needs no oracle
        for check, reply in zip(talk.checks, replies):
            verdict, declarations = reply.split()[0], talk.declarations + check.declarations
            formulas = {*check.facts, *check.members.values()}
            self.counts[verdict] += 1
            if verdict == "sat":
                self.hear_sat(seed, declarations, check, reply)
            elif verdict != "unsat":
                self.assertEqual(verdict, "unknown", seed)
                self.seeds_of["undecided"].add(seed)
            elif check.wants_core and (cores := cores + 1) <= 4:
                self.hear_core(seed, declarations, check, reply.splitlines()[-2])
            elif not any(declarations.startswith(d) and f <= formulas for d, f in refuted):
                self.claims[question(declarations, Claim(check.formulas(), False))] = seed
            if verdict == "unsat":
                refuted.append((declarations, formulas))

    def run_batch(self, seeds, reals, flags):
        talks = [dialogue(seed, reals) for seed in seeds]
        text = "".join(f'(set-option :timeout {int(1000 * SECONDS)}){talk.text}(echo "end")(reset)'
                       for talk in talks)
        out, _ = self.coppice("solve", "-", "--quiet", "--json", "report.json", *flags, stdin=text)
        for seed, talk, output in zip(seeds, talks, out.split('"end"\n')[:-1], strict=True):
            self.hear(seed, talk, output)
        report = json.loads((self.folder / "report.json").read_text())
        evaluations = report["statistics"]["evaluate model"]
        self.assertEqual(evaluations["calls"], evaluations["successes"], seeds)
        self.successes.update({name: it["successes"] for name, it in report["statistics"].items()})

    def judge_claims(self):
        for claim, kind in Judge().doubt([*self.claims, *self.wishes]).items():
            if claim not in self.claims:
                self.counts["not minimal"] += kind == "wrong"
                continue
            self.assertNotEqual(kind, "wrong", (self.claims[claim], claim))
            self.counts["unconfirmed"] += 1
            self.seeds_of["unconfirmed"].add(self.claims[claim])
        self.claims, self.wishes = {}, {}

    def agree(self, reals):
        for start in range(FIRST, FIRST + ROUNDS, BATCH):
            self.run_batch(range(start, min(start + BATCH, FIRST + ROUNDS)), reals,
                           FLAGS[(start // BATCH + start // 100) % len(FLAGS)])
            if len(self.claims) > 500:
                self.judge_claims()
        self.judge_claims()
        counts = self.counts
        print(dict(counts), {kind: sorted(seeds) for kind, seeds in self.seeds_of.items()})
        checks = counts["sat"] + counts["unsat"]
        self.assertLessEqual(counts["unknown"] + counts["unconfirmed"], checks / 200)
        self.assertLessEqual(counts["not minimal"], counts["cores"] / 50)
        if ROUNDS >= 5 * BATCH:
            self.assertGreater(min(counts["sat"], counts["unsat"]), checks / 5)
            for way in "last solution", "local repair", "incremental search":
                self.assertGreater(self.successes[way], checks / 50, way)

    def test_dialogues_over_integers(self):
        self.agree(False)

    def test_dialogues_over_reals(self):
        self.agree(True)


class ParetoFronts(ProgramTest):
    def each_point_comes_once_and_then_unsat(self, reals):
        fronts = [front(seed, reals) for seed in range(FIRST, FIRST + ROUNDS)]
        text = "".join(f'{script}{"(check-sat)(get-objectives)" * len(points)}(check-sat)(reset)'
                       for script, points in fronts)
        out, _ = self.coppice("solve", "-", "--quiet", stdin=text)
        outputs = out.split("unsat\n")[:-1]
        for seed, (expected, output) in enumerate(zip(fronts, outputs, strict=True), FIRST):
            replies = read(output)
            self.assertEqual(replies[::2], ["sat"] * len(expected.points), seed)
            points = [tuple(read_optimum(line[-1], 1) for line in listed[1:])
                      for listed in replies[1::2]]
            self.assertEqual(sorted(points), [tuple(("reached", value) for value in point)
                                              for point in sorted(expected.points)], seed)
        print(len(fronts), "fronts with", sum(len(points) for _, points in fronts), "points")

    def test_fronts_over_integers(self):
        self.each_point_comes_once_and_then_unsat(False)

    def test_fronts_over_reals(self):
        self.each_point_comes_once_and_then_unsat(True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["show"]:
        print(dialogue(int(sys.argv[3]), sys.argv[2] == "reals").text)
    else:
        unittest.main()
