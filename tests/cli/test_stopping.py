"""Limits and signals end a solve that would take hours, and leave its best solution."""
import json
import os
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import HANG, PROGRAM, ROOT, ProgramTest, market_split


def children(pid):
    return [int(word) for word in subprocess.check_output(["pgrep", "-P", str(pid)]).split()]


class Stopping(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("hard.lp", market_split())
        self.solve = ["solve", "hard.lp", "--json", "out.json", "--solution", "out.sol"]

    def start_and_await_incumbent(self, *words, **how):
        process = self.start(*self.solve, *words, **how)
        self.assertTrue(any(line.startswith("*") for line in process.stdout))
        return process

    def await_file(self, name):
        deadline = time.monotonic() + HANG
        while not (self.folder / name).exists():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def assert_stops_with_solution(self, process, reason):
        out, _ = self.finish(process)
        self.assertRegex(out, rf"Status +feasible \(.*{reason}")
        report = json.loads((self.folder / "out.json").read_text())
        self.assertLess(report["bound"], report["objective"])
        self.coppice("check", "hard.lp", "out.sol")
        (self.folder / "out.sol").unlink()

    def test_limits(self):
        words = "--node-limit", 500, "--checkpoint", "saved"
        self.assert_stops_with_solution(self.start(*self.solve, *words), "node")
        # The checkpoint has a solution and a bound, however little a slow machine adds in time.
        for ranks in 0, 2:
            words = "--resume", "saved", "--time-limit", 1.5
            self.assert_stops_with_solution(self.start(*self.solve, *words, ranks=ranks), "time")

    def test_signals(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGUSR2:
            process = self.start_and_await_incumbent()
            process.send_signal(number)
            self.assert_stops_with_solution(process, "interrupt")

    def test_signals_to_every_rank_as_a_queue_sends_them(self):
        process = self.start_and_await_incumbent("--checkpoint", "saved", ranks=3)
        ranks = children(process.pid)
        self.assertEqual(len(ranks), 3)
        process.send_signal(signal.SIGUSR1)
        self.await_file("saved")
        self.assertIsNone(process.poll())
        for rank in reversed(ranks):
            os.kill(rank, signal.SIGTERM)
        self.assert_stops_with_solution(process, "interrupt")

    def test_ctrl_c_on_the_run_script(self):
        script = [
            "env",
            f"COPPICE_BUILD={Path(PROGRAM).parent}",
            "COPPICE_CMAKE_FLAGS=",
            ROOT / "run",
            "-np",
            "2",
        ]
        process = self.start_and_await_incumbent(launcher=script, ranks=2, start_new_session=True)
        os.killpg(process.pid, signal.SIGINT)
        self.assert_stops_with_solution(process, "interrupt")

    def test_the_time_limit_covers_reading(self):
        process = self.start("solve", "-", "--time-limit", 0.3, "--json", "-")
        print("Minimize\n x\nSubject To", file=process.stdin, flush=True)
        self.assertEqual(process.wait(HANG), 0)
        self.assertEqual(json.load(process.stdout)["status"], "unknown")

    def assert_ends_endless_script(self, process, start, piece, reason):
        deadline = time.monotonic() + HANG
        with self.assertRaises(BrokenPipeError):
            os.write(process.stdin.fileno(), start)
            while time.monotonic() < deadline:
                os.write(process.stdin.fileno(), piece * 1000)
        out, err = self.finish(process)
        self.assertEqual(out, "unknown\n")
        self.assertIn(f"{reason} while reading; the rest of the script was not run", err)

    def test_the_time_limit_ends_an_endless_script(self):
        for start, piece in (
            (b"(declare-const p Bool)", b"(assert p)"),
            (b"(declare-const p Bool)(assert (or", b" p"),
            (b"(echo", b" "),
        ):
            process = self.start("solve", "-", "--time-limit", 0.1)
            self.assert_ends_endless_script(process, start, piece, "time limit")

    def test_ctrl_c_ends_a_definition_that_expands_at_length(self):
        # The comment buys the expansion its allowance of terms.
        script = f"; {'-' * 200000}\n(declare-fun f (Int) Int)(define-fun g0 ((v Int)) Int (f v))"
        script += '(echo "begun")'
        for i in range(60):
            script += f"(define-fun g{i + 1} ((v Int)) Int (g{i} (g{i} v)))"
        process = self.start("solve", self.write("long.smt2", script + "(check-sat)"))
        self.assertIn("begun", process.stdout.readline())
        process.send_signal(signal.SIGINT)
        out, err = self.finish(process)
        self.assertEqual(out, "unknown\n")
        self.assertIn("interrupted while reading", err)

    def test_ctrl_c_ends_a_script_that_waits_for_input(self):
        process = self.start("solve", "-")
        print("(check-sat)", file=process.stdin, flush=True)
        self.assertEqual(process.stdout.readline(), "sat\n")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(HANG), 0)
        self.assertEqual(process.stdout.read(), "")


if __name__ == "__main__":
    unittest.main()
