"""Random dialogues against Z3 or cvc5, and Pareto fronts against enumeration.

COPPICE_ROUNDS of each are tried, from seed COPPICE_SEED on. `test_random_dialogues.py show SEED`
prints one dialogue.
"""
import json
import os
import re
import subprocess
import sys
import unittest
from collections import Counter

from oracle import ORACLES, Judge
from program import HANG, ProgramTest
from random_dialogues import dialogue, front

FIRST = int(os.environ.get("COPPICE_SEED", "0"))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", "80"))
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


def verdicts_of_oracle(talk):
    try:
        output = subprocess.run(ORACLES[0], input=talk.plain.encode(), capture_output=True,
                                timeout=HANG / 8).stdout
    except subprocess.TimeoutExpired as late:
        output = late.stdout or b""
    return output.decode().split("(error")[0].split() + ["unknown"] * len(talk.checks)


@unittest.skipUnless(ORACLES, "neither z3 nor cvc5 is installed")
class RandomDialogues(ProgramTest):
    def setUp(self):
        super().setUp()
        self.counts, self.successes = Counter(), Counter()
        self.claims = []  # each is a seed, a question and its answer

    def hear_core(self, seed, talk, check, line):
        core = parts_of(line)
        self.assertLessEqual(set(core), set(check.members), seed)
        self.claims.append((seed, talk.question(check, core), "unsat"))
        self.counts["cores"] += 1
        if core:
            del core[self.counts["cores"] % len(core)]
            self.claims.append((seed, talk.question(check, core), "minimal"))

    def hear_optima(self, seed, talk, check, lines):
        count, earlier = len(check.objectives), ""
        for term, line, value in zip(check.objectives, lines[-2 * count - 1:], lines[-count:]):
            if line.endswith("oo))"):
                break
            self.assertTrue(line.endswith(f" {value})"), seed)
            better = talk.question(check, more=f"{earlier} (< {term} {value})")
            self.claims.append((seed, better, "unsat"))
            self.counts["optima"] += 1
            earlier += f" (= {term} {value})"

    def hear(self, seed, talk, output):
        self.assertNotIn("internal", output, seed)
        replies = output.split('"-"\n')[:-1]
        self.assertEqual(len(replies), len(talk.checks), seed)
        cores = 0
        for check, reply, expected in zip(talk.checks, replies, verdicts_of_oracle(talk)):
            verdict, value, core, *_ = reply.splitlines()
            self.counts[verdict] += 1
            if verdict == "sat":  # `eval` starts from nothing, unlike the check's own evaluation
                self.assertEqual(value, "true", seed)
                self.hear_optima(seed, talk, check, reply.splitlines())
            if verdict not in (expected, "unknown"):
                self.claims.append((seed, talk.question(check), verdict))
            if verdict == "unsat" and check.wants_core and (cores := cores + 1) <= 6:
                self.hear_core(seed, talk, check, core)

    def run_batch(self, seeds, flags):
        talks = [dialogue(seed) for seed in seeds]
        text = "".join(f'(set-option :timeout 5000){talk.text}(echo "end")(reset)'
                       for talk in talks)
        out, _ = self.coppice("solve", "-", "--quiet", "--json", "report.json", *flags, stdin=text)
        for seed, talk, output in zip(seeds, talks, out.split('"end"\n')[:-1], strict=True):
            self.hear(seed, talk, output)
        report = json.loads((self.folder / "report.json").read_text())
        evaluations = report["statistics"]["evaluate model"]
        self.assertEqual(evaluations["calls"], evaluations["successes"], seeds)
        self.successes.update({name: it["successes"] for name, it in report["statistics"].items()})

    def judge_claims(self):
        """A claim stands if either oracle confirms it."""
        doubted, denied = self.claims, set()
        for oracle in ORACLES:
            answers = Judge().ask(oracle, [question for _, question, _ in doubted])
            denied |= {claim for claim, answer in zip(doubted, answers) if answer != "unknown"}
            doubted = [claim for claim, answer in zip(doubted, answers)
                       if answer != claim[2].replace("minimal", "sat")]
        for claim in doubted:
            self.assertFalse(claim in denied and claim[2] != "minimal", claim)
            self.counts["not minimal" if claim in denied else "unconfirmed"] += 1
        self.claims = []

    def test_replies_and_cores_agree_with_an_oracle(self):
        for start in range(FIRST, FIRST + ROUNDS, BATCH):
            self.run_batch(range(start, min(start + BATCH, FIRST + ROUNDS)),
                           FLAGS[(start // BATCH + start // 100) % len(FLAGS)])
            self.judge_claims()
        counts = self.counts
        print(dict(counts))
        checks = counts["sat"] + counts["unsat"]
        self.assertLessEqual(counts["unknown"] + counts["unconfirmed"], checks / 200)
        self.assertLessEqual(counts["not minimal"], counts["cores"] / 50)
        if ROUNDS >= 5 * BATCH:
            self.assertGreater(min(counts["sat"], counts["unsat"]), checks / 5)
            for way in "last solution", "local repair", "incremental search":
                self.assertGreater(self.successes[way], checks / 50, way)


class ParetoFronts(ProgramTest):
    def test_each_point_comes_once_and_then_unsat(self):
        fronts = [front(seed) for seed in range(FIRST, FIRST + ROUNDS)]
        text = "".join(f'{script}{"(check-sat)(get-objectives)" * len(points)}(check-sat)(reset)'
                       for script, points in fronts)
        out, _ = self.coppice("solve", "-", "--quiet", stdin=text)
        outputs = out.split("unsat\n")[:-1]
        for seed, (expected, output) in enumerate(zip(fronts, outputs, strict=True), FIRST):
            points = [tuple(int(re.sub(r"[() ]", "", value))
                            for value in re.findall(r"(?m) (\d+|\(- \d+\))\)$", reply))
                      for reply in output.split("sat\n")[1:]]
            self.assertEqual(sorted(points), sorted(expected.points), seed)


if __name__ == "__main__":
    if sys.argv[1:2] == ["show"]:
        print(dialogue(int(sys.argv[2])).text)
    else:
        unittest.main()
