"""The table of what each technique is worth."""
import os
import shutil
import subprocess
import sys
import unittest

from program import EXAMPLES, PROGRAM, ROOT, ProgramTest

sys.path.append(str(ROOT / "bench"))
from techniques import TECHNIQUES, spread  # noqa: E402


class Techniques(ProgramTest):
    def test_each_has_a_line_and_no_run_is_repeated(self):
        shutil.copy(EXAMPLES / "depots.mps", self.folder)
        self.write("answers.tsv", "# note\n\ndepots.mps\toptimal\t274.5\nno.mps\tinfeasible\t\n")
        command = [sys.executable, ROOT / "bench/techniques.py", "answers.tsv", "--store", "runs"]
        sizes = []
        for _ in range(2):
            table = subprocess.check_output(
                command, cwd=self.folder, env={**os.environ, "COPPICE": PROGRAM}, text=True
            )
            sizes.append((self.folder / "runs").stat().st_size)
        self.assertEqual(sizes[0], sizes[1])
        self.assertEqual(len(table.splitlines()), 2 + len(TECHNIQUES))
        self.assertIn("| `sleeping-rows` | 1 | 1 | 1 / 1 | 0.0 / 0.0 | 0.0 / 0.0 |", table)

    def test_every_flag_exists(self):
        self.coppice("solve", EXAMPLES / "depots.mps", *(f"--no-{flag}" for flag in TECHNIQUES))

    def test_a_sample_is_spread_evenly(self):
        self.assertEqual(spread(list(range(9)), 3), [1, 4, 7])
        self.assertEqual(spread([5, 6], 3), [5, 6])


if __name__ == "__main__":
    unittest.main()
