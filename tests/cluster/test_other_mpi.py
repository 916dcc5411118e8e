"""The tests of real ranks again, under another Open MPI: a second mpirun on the PATH, or the one
that $COPPICE_OTHER_MPIRUN names."""
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from program import MPIRUN

TESTS = Path(__file__).resolve().parents[1]


def other_mpirun():
    usual = Path(shutil.which(MPIRUN)).resolve()
    named = shutil.which(os.environ.get("COPPICE_OTHER_MPIRUN", "mpirun"))
    for found in named, *(shutil.which("mpirun", path=folder) for folder in os.get_exec_path()):
        if found and Path(found).resolve() != usual:
            version = subprocess.run([found, "--version"], capture_output=True, text=True).stdout
            if "Open MPI" in version:
                return found
    return None


OTHER = other_mpirun()


@unittest.skipUnless(OTHER, "only one Open MPI is installed")
class OtherMpi(unittest.TestCase):
    def rerun(self, script):
        done = subprocess.run(
            [sys.executable, TESTS / script],
            env={**os.environ, "COPPICE_MPIRUN": OTHER},
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_launchers(self):
        self.rerun("cluster/test_launchers.py")

    def test_faults(self):
        self.rerun("cluster/test_faults.py")

    def test_models_and_bad_files(self):
        self.rerun("cli/test_launches.py")


if __name__ == "__main__":
    unittest.main(verbosity=2)
