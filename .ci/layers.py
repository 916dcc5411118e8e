"""Checks that a folder of src/ includes only from itself and from the rows above its own."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# For each folder whose parts have an order, their rows. "." stands for the folder's own files.
ROWS = {
    "": [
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
        ["solve"],
        ["interpreter"],
        ["library", "server"],
        ["cli"],
    ],
    "smtlib": [["."], ["terms"], ["reading", "simplifying"], ["flattening"], ["answering"]],
    "lp": [[".", "exact"], ["warm"], ["bridge"]],
}
LONGEST_FILE = 600


def places(path: Path) -> Iterator[tuple[str, str]]:
    """Each ordered folder on the way to a file of src/, and its part that holds the file."""
    parts = [*path.parent.parts, "."]
    for depth, part in enumerate(parts):
        folder = "/".join(parts[:depth])
        if folder in ROWS:
            yield folder, part


def row_of(folder: str, part: str) -> int | None:
    return next((index for index, row in enumerate(ROWS[folder]) if part in row), None)


def may_include(path: Path, other: Path) -> bool:
    if path.parts[0] == "cli":  # it stands on the public library alone
        return other.parts[0] in ("cli", "coppice")
    for (folder, part), (_, other_part) in zip(places(path), places(other)):
        if part != other_part:
            row, other_row = row_of(folder, part), row_of(folder, other_part)
            return row is not None and other_row is not None and other_row < row
    return True


def faults(source: Path) -> Iterator[str]:
    for path in sorted(source.rglob("*")):
        if path.suffix not in (".c", ".h", ".cpp", ".hpp"):
            continue
        name = path.relative_to(source)
        if any(row_of(*place) is None for place in places(name)):
            yield f"{path}: {name.parent}/ is in no layer"
            continue
        lines = path.read_text().splitlines()
        if len(lines) > LONGEST_FILE:
            yield f"{path}: {len(lines)} lines are more than {LONGEST_FILE}"
        for number, line in enumerate(lines, 1):
            included = re.match(r'\s*#\s*include\s*"([^"]+)"', line)
            if included and not may_include(name, Path(included[1])):
                yield f"{path}:{number}: {name.parent}/ may not include {included[1]}"


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else "src")))
    print("\n".join(found) or "the layers hold")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
