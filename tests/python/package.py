"""Makes `import coppice` give the sources' package with the built library. Import it first."""
import importlib.util
import os
import random
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
FOLDERS = [str(HERE.parents[1] / "src" / "python"), str(HERE), str(HERE.parent / "support")]
sys.path[:0] = FOLDERS

from program import HANG, MPI_ENVIRONMENT, PROGRAM, SANITIZED  # noqa: E402

SKIPPED = 77  # tells ctest
FIRST_SEED = int(os.environ.get("COPPICE_SEED", "0"))
SETTINGS = {"COPPICE_LIBRARY": str(Path(PROGRAM).resolve().parent / "libcoppice.so"),
            "PYTHONPATH": os.pathsep.join(FOLDERS), "PYTHONDONTWRITEBYTECODE": "1",
            "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"}
os.environ.update(SETTINGS)


def _preload_sanitizer():
    """ASan must be loaded first, and with it C++'s exceptions. Python does not free all it has."""
    paths = [subprocess.run(["cc", f"-print-file-name={name}"], capture_output=True, text=True,
                            check=True).stdout.strip() for name in ("libasan.so", "libstdc++.so")]
    os.environ.update(LD_PRELOAD=" ".join(paths), ASAN_OPTIONS="detect_leaks=0")
    os.execv(sys.executable, sys.orig_argv)


if SANITIZED and "libasan" not in os.environ.get("LD_PRELOAD", ""):
    _preload_sanitizer()


def has(module):
    try:
        return importlib.util.find_spec(module) is not None
    except ImportError:
        return False


def require(*modules):
    """Ends the script as skipped. COPPICE_NO_SKIPS makes that a failure."""
    for module in modules:
        if not has(module):
            print(f"skipped: {sys.executable} has no {module}; .ci/run conda runs these tests")
            sys.exit(1 if os.environ.get("COPPICE_NO_SKIPS") else SKIPPED)


def rounds(default):
    """Each seed with its generator."""
    count = int(os.environ.get("COPPICE_ROUNDS", default))
    return [(seed, random.Random(seed)) for seed in range(FIRST_SEED, FIRST_SEED + count)]


def start_script(text, folder, launcher=(), **how):
    script = Path(folder, "script.py")
    script.write_text(text)
    return subprocess.Popen([*launcher, sys.executable, "-u", script], cwd=folder, text=True,
                            env={**MPI_ENVIRONMENT, **SETTINGS}, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **how)


def finish_script(process):
    with process:
        try:
            out, err = process.communicate(timeout=HANG)
        finally:
            process.kill()
    assert process.returncode == 0, f"status {process.returncode}\n{out}\n{err}"
    return out


require("numpy")
