"""A printed model, put in place of the declarations, must satisfy the assertions."""
import os
import re
import subprocess
import unittest

from program import PROGRAM
from random_scripts import ENUMERATION, MACROS, generate_definite

FIRST = int(os.environ.get("COPPICE_SEED", "0"))
ROUNDS = int(os.environ.get("COPPICE_ROUNDS", "400"))


def replies(scripts):
    text = "".join(f'(set-option :timeout 2000){script}(echo "end")(reset)\n' for script in scripts)
    done = subprocess.run([PROGRAM, "solve", "-", "--quiet"], input=text, text=True,
                          capture_output=True, timeout=600)
    return done.stdout.split('"end"\n')[:-1]


def definitions(model):
    """The model's commands, and that the elements which it declares differ."""
    elements = " ".join(re.findall(r"declare-fun (U!val!\d+)", model))
    distinct = f"(assert (distinct {elements}))" if elements else ""
    return f"(declare-sort U 0){ENUMERATION}{MACROS}{model.strip()[1:-1]}{distinct}"


class ModelsReadBack(unittest.TestCase):
    def test_the_assertions_hold_by_the_definitions(self):
        seeds = range(FIRST, FIRST + ROUNDS)
        scripts = [generate_definite(seed) for seed in seeds]
        facts = [" ".join([str(c.terms[0]) for c in script.commands if c.name == "assert"][:8])
                 for script in scripts]
        first = replies(f"{script.declarations()}(assert (and {fact}))(check-sat)(get-model)"
                        for script, fact in zip(scripts, facts))
        solved = [(seed, fact, reply[4:])
                  for seed, fact, reply in zip(seeds, facts, first, strict=True)
                  if reply.startswith("sat\n")]
        second = replies(f"{definitions(model)}(check-sat (not (and {fact})))(check-sat)"
                         for _, fact, model in solved)
        for (seed, _, model), reply in zip(solved, second, strict=True):
            self.assertEqual(reply, "unsat\nsat\n", f"seed {seed}: {model}")
        self.assertGreater(sum("as const" in model for _, _, model in solved), ROUNDS / 50)


if __name__ == "__main__":
    unittest.main()
