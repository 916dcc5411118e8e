"""The program as other tools use it: on a pipe, under mpirun, and as a source of models."""
import re
import subprocess
import unittest

from oracle import ORACLES, run_batch
from program import HANG, MPI_ENVIRONMENT, PROGRAM, mpirun
from random_scripts import ENUMERATION, Command, generate_definite

EXCHANGES = [
    ("(set-option :print-success true)", "success"),
    ("(declare-fun f (Int) Int)", "success"),
    ("(declare-const x Int)", "success"),
    ("(assert (and (<= 0 x 1) (= (f 0) 3) (= (f 1) 8)))", "success"),
    ("(check-sat-assuming ((> (f x) 8)))", "unsat"),
    ("(maximize (f x))", "success"),
    ("(check-sat)", "sat"),
    ("(get-value (x))", "((x 1))"),
]


class Dialogue(unittest.TestCase):
    def converse(self, command, environment=None):
        with subprocess.Popen([*command, "solve", "-", "--quiet"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, text=True, env=environment) as solver:
            for question, answer in EXCHANGES:
                solver.stdin.write(question)  # not even a newline follows
                solver.stdin.flush()
                self.assertEqual(solver.stdout.readline(), answer + "\n")
            self.assertEqual(solver.communicate(timeout=HANG)[0], "")
            self.assertEqual(solver.returncode, 0)

    def test_each_reply_comes_before_the_next_command(self):
        self.converse([PROGRAM])

    def test_under_mpirun(self):
        self.converse([*mpirun(2), PROGRAM], MPI_ENVIRONMENT)


class ModelRequest:
    """A random script's assertions, followed by get-model."""

    def __init__(self, seed):
        script = generate_definite(seed)
        assertions = [command for command in script.commands if command.name == "assert"][:6]
        self.script = script._replace(commands=(*assertions, Command("check-sat-assuming")))

    def __str__(self):
        return f'{self.script}(echo "model")(get-model)(echo "model")'

    def refutation(self, model):
        """Is satisfiable if the assertions can fail in the model."""
        elements = re.findall(r"declare-fun (\S+)", model)
        apart = f"(assert (distinct {' '.join(elements)}))" if len(elements) > 1 else ""
        macros = "".join(re.findall(r"^\(define-fun.*", self.script.declarations(), re.M))
        facts = " ".join(str(command.terms[0]) for command in self.script.commands[:-1])
        return (f"(push)(declare-sort U 0){ENUMERATION}{model.strip()[1:-1]}{apart}{macros}"
                f"(assert (not (and true {facts})))(check-sat)(pop)\n")


@unittest.skipUnless(ORACLES and ORACLES[0][0] == "z3", "z3 is not installed")
class PrintedModels(unittest.TestCase):
    def test_z3_reads_them_and_finds_the_assertions_true(self):
        requests = [ModelRequest(seed) for seed in range(200)]
        questions = [request.refutation(output.split('"model"')[1])
                     for request, (output, _) in zip(requests, run_batch(PROGRAM, requests, 5))
                     if output.startswith("sat")]
        self.assertGreater(len(questions), 50)
        replies = subprocess.run(["z3", "-in"], input="".join(questions), text=True,
                                 capture_output=True, timeout=HANG).stdout
        self.assertEqual(replies.split("\n")[:-1], ["unsat"] * len(questions))


if __name__ == "__main__":
    unittest.main()
