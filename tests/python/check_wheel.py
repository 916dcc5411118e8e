"""Installs a clone with pip, deletes the clone, and uses what was installed.

It compiles everything, so ctest does not run it. Run it with a Python that has scikit-build-core
and NumPy. Further arguments go to pip, and CMAKE_ARGS to CMake.
"""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
USE = """
import subprocess, sys, time, importlib.metadata, coppice
assert coppice.__file__.startswith(sys.prefix), coppice.__file__
assert coppice.__version__ == importlib.metadata.version("coppice")
model = coppice.Model.read("workshop.lp")
assert model.solve().objective == model.solve(ranks=2).objective == 824
program = f"{sys.prefix}/bin/coppice"
assert "824" in subprocess.check_output([program, "solve", "workshop.lp"], text=True)
with subprocess.Popen([program, "serve", "--state", "state"], stderr=subprocess.PIPE) as server:
    try:
        assert any(b"serving" in line for line in server.stderr)
        assert model.solve(server="state").objective == 824
    finally:
        server.terminate()
print(*sorted(str(file) for file in importlib.metadata.files("coppice") if file.suffix != ".pyc"))
"""


def main():
    clean = {name: value for name, value in os.environ.items()
             if name not in ("PYTHONPATH", "COPPICE_LIBRARY")}
    with tempfile.TemporaryDirectory() as folder:
        def run(*words):
            subprocess.run(words, cwd=folder, env=clean, check=True)

        python = f"{folder}/venv/bin/python"
        run("git", "clone", "--quiet", ROOT, "clone")
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        run(python, "-m", "pip", "install", "--no-build-isolation", "--no-index", *sys.argv[1:],
            "./clone")
        shutil.move(f"{folder}/clone/docs/examples/workshop.lp", folder)
        shutil.rmtree(f"{folder}/clone")
        run(python, "-c", USE)


if __name__ == "__main__":
    main()
