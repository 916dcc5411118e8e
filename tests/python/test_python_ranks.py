"""ranks=N, and scripts that mpirun starts."""
import os
import signal
import unittest
from pathlib import Path
from unittest import mock

import package
import samples
from program import ProgramTest
from serving import command_of, until

import coppice

MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "-np", "2"]


class Starting(ProgramTest):
    def test_a_model_with_a_function_travels_and_everything_comes_back(self):
        (model, fee), seen = samples.depots(), []
        result = model.solve(ranks=2, on_incumbent=lambda found: seen.append(found.objective),
                             duals=True, solutions=2, prove_solutions=True,
                             start={model.variable_named("depot[0]"): 3})
        self.assertEqual((result.objective, result.workers, seen[-1]), (9.5, 2, 9.5))
        self.assertEqual(result.table(fee), {1: 0, 2: 5})
        self.assertAlmostEqual(result.dual("tenth"), 0.1)
        self.assertEqual([each.objective for each in result.solutions], [9.5, 10.5])

    def test_theories_reach_the_ranks_and_their_exceptions_return(self):
        result = samples.queens(6)[0].solve(ranks=2, solo_seconds=0)
        self.assertEqual((result.objective, result.workers), (samples.queens_optimum(6), 2))
        with self.assertRaisesRegex((ZeroDivisionError, coppice.TheoryError), "the theory's own"):
            samples.queens(4, samples.Faulty())[0].solve(ranks=2)
        local = type("Local", (samples.Distinct,), {"__module__": "__main__"})()
        with self.assertRaisesRegex(coppice.UsageError, "cannot import Local"):
            samples.queens(4, local)[0].solve(ranks=2)

    def test_a_launcher_that_fails_is_quoted(self):
        for launcher, words in ("sh -c 'echo no slots >&2; exit 3'", "3.*\nno slots"), \
                ("./absent", "cannot start ./absent"):
            with mock.patch.dict(os.environ, COPPICE_MPIRUN=launcher):
                self.assertRaisesRegex(coppice.Error, words, samples.workshop().solve, ranks=2)

    def test_the_ranks_end_when_the_script_is_killed(self):
        script = "import samples; samples.market_split().solve(ranks=2, on_incumbent=print)"
        with mock.patch.dict(package.SETTINGS, TMPDIR=str(self.folder)):
            process = package.start_script(script, self.folder)
        with process:
            try:
                self.assertIn("Solution", process.stdout.readline())
                # pgrep hangs when ASan is preloaded.
                (mpirun,) = (pid for path in Path(f"/proc/{process.pid}/task").glob("*/children")
                             for pid in path.read_text().split())
            finally:
                process.kill()
        until(lambda: not any(command_of(mpirun)))


class Joining(ProgramTest):
    def printed(self, script):
        return package.finish_script(package.start_script(script, self.folder, MPIRUN)).splitlines()

    def test_the_first_solve_joins_and_only_the_leader_goes_on(self):
        self.assertEqual(self.printed("""
import coppice, samples
assert samples.workshop().solve(ranks=1).workers == 1
result = samples.queens(6)[0].solve(solo_seconds=0)
print(result.objective, result.workers)
print(samples.market_split().solve(node_limit=50).reason, samples.workshop().solve().status)
print(coppice.milp([-1], bounds=(0, 3)).fun, coppice.run_script("(check-sat)").strip())
try:
    samples.queens(4)[0].solve()
except coppice.UsageError as error:
    print("coppice.join" in str(error))
"""), [f"{samples.queens_optimum(6)}.0 2", "node limit optimal", "-3.0 sat", "True"])

    def test_joining_early_names_the_theories(self):
        self.assertEqual(self.printed("""
import coppice, samples
theory = samples.Distinct()
print(coppice.join(theory), samples.workshop().solve().objective)
print(samples.queens(3, theory)[0].solve().status, samples.queens(3, theory)[0].explain().status)
"""), ["2 824.0", "infeasible infeasible"])
        self.assertEqual(coppice.join(), 1)

    def test_the_signal_that_mpirun_passes_on_stops_the_solve(self):
        script = "import samples; print(samples.market_split().solve(on_incumbent=print).reason)"
        process = package.start_script(script, self.folder, MPIRUN)
        self.addCleanup(process.terminate)
        self.assertIn("Solution", process.stdout.readline())
        process.send_signal(signal.SIGUSR2)
        self.assertIn("\ninterrupted\n", "\n" + package.finish_script(process))


if __name__ == "__main__":
    unittest.main()
