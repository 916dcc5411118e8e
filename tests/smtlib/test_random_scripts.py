"""Random scripts against Z3 or cvc5.

COPPICE_ROUNDS scripts are tried, from seed COPPICE_SEED on, with COPPICE_SECONDS for each and
COPPICE_FLAGS for the solver. `test_random_scripts.py show SEED` prints one script, and
`test_random_scripts.py shrink SEED` the smallest part of it that still fails.
"""
import os
import sys
import unittest
from collections import defaultdict

from oracle import ORACLES, Judge
from program import PROGRAM
from random_scripts import generate

FIRST = int(os.environ.get("COPPICE_SEED", "0"))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", "300"))
SECONDS = float(os.environ.get("COPPICE_SECONDS", "5"))
BATCH = 100


@unittest.skipUnless(ORACLES, "neither z3 nor cvc5 is installed")
class RandomScripts(unittest.TestCase):
    def test_replies_agree_with_an_oracle(self):
        judge, seeds_of = Judge(), defaultdict(list)
        for start in range(FIRST, FIRST + ROUNDS, BATCH):
            seeds = range(start, min(start + BATCH, FIRST + ROUNDS))
            verdicts = judge.verdicts(PROGRAM, [generate(seed) for seed in seeds], SECONDS)
            for seed, verdict in zip(seeds, verdicts):
                seeds_of[verdict.kind].append(seed)
        for kind, seeds in sorted(seeds_of.items()):
            print(f"{kind}: {len(seeds)}", *(seeds[:40] if kind != "agreed" else []))
        self.assertEqual(seeds_of["wrong"], [])
        self.assertLessEqual(len(seeds_of["undecided"]), ROUNDS / 100)
        self.assertGreaterEqual(len(seeds_of["agreed"]), 0.9 * ROUNDS)


def show(seed, shrink):
    script = generate(seed)
    if shrink:
        judge = Judge()
        kind = judge.verdicts(PROGRAM, [script], SECONDS)[0].kind
        if kind != "agreed":
            script = judge.shrink(PROGRAM, script, kind, SECONDS)
        print(*judge.verdicts(PROGRAM, [script], SECONDS)[0], file=sys.stderr)
    print(script, end="")


if __name__ == "__main__":
    if sys.argv[1:2] in (["show"], ["shrink"]):
        show(int(sys.argv[2]), sys.argv[1] == "shrink")
    else:
        unittest.main()
