"""Callbacks, Ctrl-C and other threads."""
import os
import signal
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import package
import samples
from program import HANG, ProgramTest

import coppice

# A line is one write, or Ctrl-C could come before its end.
ENDLESS = """
import os
import samples
model = samples.market_split()
result = model.solve(on_incumbent=lambda found: os.write(1, b"found\\n"), {})
print(result.status, result.reason, result.objective == result[sum(model.all_variables()[60:])])
"""


class Watching(ProgramTest):
    def test_callbacks_run_in_the_callers_thread_and_may_read(self):
        model, seen, threads = samples.workshop(), [], set()

        def note(found):
            seen.append((found.objective, found["tables"]))
            threads.add(threading.get_ident())
            self.assertRaisesRegex(coppice.UsageError, "cannot change", model.variable)
            self.assertRaisesRegex(coppice.UsageError, "being solved", model.solve)

        result = model.solve(on_incumbent=note, on_progress=lambda _: None)
        self.assertEqual((seen, seen[-1]), (sorted(seen), (824, result["tables"])))
        self.assertEqual(threads, {threading.get_ident()})

    def test_a_callbacks_exception_stops_the_solve_and_is_raised(self):
        model = samples.market_split()
        with self.assertRaises(ZeroDivisionError):
            model.solve(on_incumbent=lambda found: 1 / 0)
        self.assertEqual(model.solve(node_limit=5).reason, "node limit")

    def test_another_thread_runs_meanwhile_and_can_stop_it(self):
        model, begun = samples.market_split(), threading.Event()
        with ThreadPoolExecutor() as pool:
            solving = pool.submit(model.solve, on_incumbent=lambda found: begun.set())
            self.assertTrue(begun.wait(HANG))
            self.assertEqual(samples.workshop().solve().objective, 824)
            self.assertRaisesRegex(coppice.UsageError, "being solved", model.variable_named, "x")
            model.stop()
            self.assertEqual((solving.result().status, solving.result().reason),
                             ("feasible", "interrupted"))

    def test_a_stop_that_came_too_late_does_not_stop_the_next_solve(self):
        model = samples.market_split()
        model.stop()
        coppice._library.c.interrupt(model._solver.handle)
        self.assertEqual(model.solve(node_limit=5).reason, "node limit")

    def test_ctrl_c_keeps_the_best_solution(self):
        for argument in "", "ranks=2":
            process = package.start_script(ENDLESS.format(argument), self.folder,
                                           start_new_session=True)
            self.addCleanup(process.kill)
            self.assertEqual(process.stdout.readline(), "found\n")
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            self.assertEqual(package.finish_script(process).splitlines()[-1],
                             "feasible interrupted True")


if __name__ == "__main__":
    unittest.main()
