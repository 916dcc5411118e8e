"""Runs the built program for the end-to-end tests."""
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs" / "examples"
PROGRAM = os.environ.get("COPPICE_PROGRAM", str(ROOT / "build" / "coppice"))
MPIRUN = os.environ.get("COPPICE_MPIRUN", "mpirun")
SANITIZED = os.environ.get("COPPICE_SANITIZE") == "1"
HANG = 240  # seconds; only a hang takes that long

# Open MPI does not free all that it allocates.
MPI_ENVIRONMENT = {
    **os.environ,
    "ASAN_OPTIONS": "detect_leaks=0",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "PRTE_MCA_prte_execute_quiet": "1",
}


def mpirun(ranks):
    return [MPIRUN, "--oversubscribe", "--bind-to", "none", "-np", str(ranks)]


def coin_sample(name):
    """One of the MIPLIB models that come with CoinUtils."""
    folder = subprocess.run(
        ["pkg-config", "--variable=datadir", "coindatasample"], capture_output=True, text=True
    ).stdout.strip()
    return Path(folder or "/usr/share/coin/Data/Sample") / f"{name}.mps"


def market_split(rows=7, seed=1):
    """An LP file with solutions at once, and no proof of the optimum for hours."""
    size = [str(rows), str(10 * (rows - 1))]
    generator = [sys.executable, ROOT / "bench" / "market_split.py", *size, f"--seed={seed}"]
    return subprocess.run(generator, capture_output=True, text=True, check=True).stdout


class ProgramTest(unittest.TestCase):
    """Each test has a scratch folder, in which the program runs. Ranks of 0 mean no mpirun."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def start(self, *words, ranks=0, launcher=None, **streams):
        command = launcher or [*(mpirun(ranks) if ranks else []), PROGRAM]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(
            [*command, *map(str, words)],
            cwd=self.folder,
            text=True,
            env=MPI_ENVIRONMENT if ranks else None,
            **{**pipes, **streams},
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0, stdin=None):
        """Returns the rest of standard output and standard error."""
        out, err = process.communicate(stdin, timeout=HANG)
        self.assertEqual(process.returncode, status, f"{process.args}\n{out}\n{err}")
        return out, err

    def coppice(self, *words, status=0, stdin=None, **how):
        return self.finish(self.start(*words, **how), status, stdin)

    def report(self, *words, **how):
        if not how.get("ranks"):
            return json.loads(self.coppice("solve", *words, "--json", "-", **how)[0])
        # Now and then, the end of a long output does not come through mpirun 5.
        with tempfile.TemporaryDirectory() as folder:
            self.coppice("solve", *words, "--json", Path(folder, "report.json"), **how)
            return json.loads(Path(folder, "report.json").read_text())

    def refusal(self, *words, status=1, **how):
        """Returns the one line that the program must print."""
        _, err = self.coppice(*words, status=status, **how)
        if how.get("ranks"):  # mpirun 5 cannot be kept from adding a boxed notice
            err = re.sub(r"(?ms)^-{60,}\n.*?^-{60,}\n", "", err)
        self.assertRegex(err, r"\Acoppice: [^\n]+\n\Z")
        return err
