"""The program `coppice`, which the package carries."""
import os
import signal
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).resolve().parent / "bin" / "coppice"
    for number in signal.SIGPIPE, signal.SIGXFSZ:  # Python ignores these, and exec would keep that
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(program, ["coppice", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"coppice: cannot start {program}: {error.strerror}")


if __name__ == "__main__":
    main()
