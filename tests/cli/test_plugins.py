"""--theory, and the built-in theory of schedules, through the program."""
import json
import subprocess
import sys
import unittest

from program import EXAMPLES, ROOT, ProgramTest

ANSWER = "sat\n((length 106))\n"
# Accepts a point only if its first variable is even. It has no atoms.
EVEN = """#include <coppice/theory.h>
static bool judge(void *state, coppice_engine *engine) {
    int64_t value = coppice_value(engine, 0);
    coppice_lit other = coppice_not(coppice_equal(engine, 0, COPPICE_NONE, value));
    if (value % 2)
        coppice_learn_clause(engine, 1, &other);
    return value % 2 == 0;
}
const coppice_theory coppice_plugin = {.abi = COPPICE_THEORY_ABI, .name = "even", .judge = judge};
"""


class Plugins(ProgramTest):
    def compile(self, source):
        self.write("theory.c", source)
        command = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include", "theory.c", "-o", "theory.so"]
        subprocess.run(command, cwd=self.folder, check=True)

    def test_a_theory_is_loaded_on_every_rank(self):
        self.compile((EXAMPLES / "subtours.c").read_text())
        for ranks in 0, 3:
            words = "solve", EXAMPLES / "tour.smt2", "--theory", "theory.so"
            self.assertEqual(self.coppice(*words, ranks=ranks)[0], ANSWER)

    def test_a_start_must_pass_the_theory(self):
        self.compile(EVEN)
        self.write("x.lp", "Maximize\n x\nSubject To\n x <= 7\nGenerals\n x\nEnd\n")
        self.assertEqual(self.report("x.lp", "--theory", "theory.so")["objective"], 6)
        self.write("x.sol", "x 7\n")
        _, warning = self.coppice("solve", "x.lp", "--theory", "theory.so", "--start", "x.sol")
        self.assertIn("repaired by changing 1 value: theory even rejects it", warning)

    def test_a_conflict_may_rest_on_a_theory(self):
        self.compile(EVEN)
        self.write("x.lp", "Minimize\n x\nSubject To\n x <= 9\n odd: x = 7\nGenerals\n x\nEnd\n")
        for ranks in 0, 3:
            out, _ = self.coppice("explain", "x.lp", "--theory", "theory.so", ranks=ranks)
            self.assertIn(":\n\n  row      odd  x = 7\n\nThe set is irreducible", out)

    def test_files_that_are_no_theory_are_refused_once(self):
        words = "solve", EXAMPLES / "tour.smt2", "--theory", "theory.so"
        self.assertIn("theory.so", self.refusal(*words, ranks=3))
        self.compile("int something_else;")
        self.assertIn("defines no coppice_plugin", self.refusal(*words))
        self.compile(EVEN.replace("COPPICE_THEORY_ABI", "99"))
        self.assertIn("version 99 of the interface", self.refusal(*words))


class Schedules(ProgramTest):
    def test_the_example_has_offsets(self):
        out, _ = self.coppice("solve", EXAMPLES / "cabinets.smt2")
        self.assertIn("display logger) 1)", out)
        self.assertEqual(out.count("(define-fun offset."), 5)

    def test_the_three_encodings_of_generated_problems_agree(self):
        generator = [sys.executable, ROOT / "bench/synthesis.py", self.folder, "--count", "4"]
        subprocess.run(generator, check=True)
        for twin in sorted(self.folder.glob("*.lp")):
            answers = []
            for path in twin, twin.with_suffix(".smt2"), twin.with_suffix(".plain.smt2"):
                self.coppice("solve", path, "--json", "report.json")
                report = json.loads((self.folder / "report.json").read_text())
                answers.append((report["status"], report["objective"]))
            self.assertIn(answers[0][0], ("optimal", "infeasible"))
            self.assertEqual(answers, answers[:1] * 3, twin.name)


if __name__ == "__main__":
    unittest.main()
