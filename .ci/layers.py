"""Checks that a folder of src/ includes only from itself and from the rows above its own."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROWS = [
    ["coppice"],  # the public headers
    ["base"],
    ["model"],
    ["formats", "smtlib"],
    ["lp"],
    ["core"],
    ["theories", "cuts", "presolve"],
    ["search"],
    ["wire"],
    ["master", "worker"],
    ["api"],
    ["server"],
    ["cli"],
]
ROW_OF = {folder: index for index, row in enumerate(ROWS) for folder in row}
LONGEST_FILE = 600


def may_include(folder: str, other: str) -> bool:
    if folder == "cli":  # it stands on the public library alone
        return other in ("cli", "coppice")
    return other == folder or ROW_OF.get(other, len(ROWS)) < ROW_OF[folder]


def faults(source: Path) -> Iterator[str]:
    for path in sorted(source.rglob("*")):
        if path.suffix not in (".c", ".h", ".cpp"):
            continue
        folder = path.relative_to(source).parts[0]
        if folder not in ROW_OF:
            yield f"{path}: {folder}/ is in no layer"
            continue
        lines = path.read_text().splitlines()
        if len(lines) > LONGEST_FILE:
            yield f"{path}: {len(lines)} lines are more than {LONGEST_FILE}"
        for number, line in enumerate(lines, 1):
            included = re.match(r'\s*#\s*include\s*"([^"/]+)/', line)
            if included and not may_include(folder, included[1]):
                yield f"{path}:{number}: {folder}/ may not include from {included[1]}/"


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "src")))
    print("\n".join(found) or "the layers hold")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
