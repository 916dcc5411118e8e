"""Random scripts against Z3 or cvc5.

COPPICE_ROUNDS scripts of each kind are tried, from seed COPPICE_SEED on, with COPPICE_SECONDS for
each and COPPICE_FLAGS for the solver. An oracle has COPPICE_ORACLE_SECONDS for a question.
`-k integers` or `-k reals` picks one kind. `test_random_scripts.py show KIND SEED` prints one
script, and `shrink KIND SEED` the smallest part of it that still fails.
"""
import os
import sys
import unittest
from collections import defaultdict

from oracle import ORACLES, Judge
from program import PROGRAM
from random_reals import generate_reals
from random_scripts import generate

FIRST = int(os.environ.get("COPPICE_SEED", "0"))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", "300"))
SECONDS = float(os.environ.get("COPPICE_SECONDS", "5"))
BATCH = 250
KINDS = {"integers": generate, "reals": generate_reals}


@unittest.skipUnless(ORACLES, "neither z3 nor cvc5 is installed")
class RandomScripts(unittest.TestCase):
    def agree(self, kind, replies):
        judge, seeds_of = Judge(), defaultdict(list)
        for start in range(FIRST, FIRST + ROUNDS, BATCH):
            seeds = range(start, min(start + BATCH, FIRST + ROUNDS))
            verdicts = judge.verdicts(PROGRAM, [KINDS[kind](seed) for seed in seeds], SECONDS)
            for seed, verdict in zip(seeds, verdicts):
                seeds_of[verdict.kind].append(seed)
        print(kind, dict(judge.counts))
        for verdict, seeds in sorted(seeds_of.items()):
            print(f"{verdict}: {len(seeds)}", *(seeds[:40] if verdict != "agreed" else []))
        self.assertEqual(seeds_of["wrong"] + seeds_of["refused"], [])
        self.assertLessEqual(len(seeds_of["undecided"]), ROUNDS / 100)
        self.assertGreaterEqual(len(seeds_of["agreed"]), 0.9 * ROUNDS)
        for reply in replies if ROUNDS >= BATCH else []:
            self.assertGreater(judge.counts[reply], ROUNDS / 100, reply)

    def test_integers(self):
        self.agree("integers", ["sat", "unsat", "reached", "unbounded", "points"])

    def test_reals(self):
        self.agree("reals", ["sat", "unsat", "reached", "approached", "unbounded", "points"])


def show(script, shrink):
    if shrink:
        judge = Judge()
        kind = judge.verdicts(PROGRAM, [script], SECONDS)[0].kind
        if kind != "agreed":
            script = judge.shrink(PROGRAM, script, kind, SECONDS)
        print(*judge.verdicts(PROGRAM, [script], SECONDS)[0], file=sys.stderr)
    print(script, end="")


if __name__ == "__main__":
    if sys.argv[1:2] in (["show"], ["shrink"]):
        show(KINDS[sys.argv[2]](int(sys.argv[3])), sys.argv[1] == "shrink")
    else:
        unittest.main()
