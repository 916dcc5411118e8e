"""Checks that includes run one way: among the folders of src/, and among its modules.

A folder includes only from itself and from the rows above its own. A module is a source file with
its header, and no module comes back to itself by includes, but through one of TIES.
"""
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# For each folder whose parts have an order, their rows. "." stands for the folder's own files.
ROWS = {
    "": [
        ["coppice"],  # the public headers
        ["base", "launch"],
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
    "lp": [[".", "exact"], ["lu"], ["warm"], ["rough"], ["bridge"]],
}
# The includes that may close a circle. docs/internals/architecture.md gives the reasons.
TIES = [
    ("core/trail", "core/explain"),
    ("search/heuristics/subsearch", "search/search"),
    ("presolve/problem", "presolve/activity"),
    ("presolve/problem", "presolve/presolve"),
]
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
    if path.parts[0] == "cli":  # it reaches the solver through the public library alone
        return other.parts[0] in ("cli", "coppice", "launch")
    for (folder, part), (_, other_part) in zip(places(path), places(other)):
        if part != other_part:
            row, other_row = row_of(folder, part), row_of(folder, other_part)
            return row is not None and other_row is not None and other_row < row
    return True


def files(source: Path) -> list[Path]:
    return sorted(path for path in source.rglob("*") if path.suffix in (".c", ".h", ".cpp", ".hpp"))


def includes(path: Path) -> Iterator[tuple[int, Path]]:
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if included := re.match(r'\s*#\s*include\s*"([^"]+)"', line):
            yield number, Path(included[1])


def layer_faults(source: Path) -> Iterator[str]:
    for path in files(source):
        name = path.relative_to(source)
        if any(row_of(*place) is None for place in places(name)):
            yield f"{path}: {name.parent}/ is in no layer"
            continue
        lines = path.read_text().splitlines()
        if len(lines) > LONGEST_FILE:
            yield f"{path}: {len(lines)} lines are more than {LONGEST_FILE}"
        for number, other in includes(path):
            if not may_include(name, other):
                yield f"{path}:{number}: {name.parent}/ may not include {other}"


def module_graph(source: Path) -> dict[str, set[str]]:
    graph: dict[str, set[str]] = {}
    with_code = set()
    for path in files(source):
        module = str(path.relative_to(source).with_suffix(""))
        others = {str(other.with_suffix("")) for _, other in includes(path)}
        graph.setdefault(module, set()).update(others - {module})
        if path.suffix in (".c", ".cpp"):
            with_code.add(module)
    # A lone header that extends a module's own, and that the module includes, is its private half.
    for header in graph.keys() - with_code:
        graph[header] -= {other for other in graph[header] & with_code if header in graph[other]}
    return graph


def circle_faults(source: Path) -> Iterator[str]:
    graph = module_graph(source)
    for module, other in TIES:
        if other not in graph.get(module, ()):
            yield f"{module} no longer includes {other}: take that out of TIES"
        graph.get(module, set()).discard(other)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield "these modules include each other: " + " -> ".join(reversed(error.args[1]))


def main() -> int:
    source = Path(sys.argv[1] if len(sys.argv) > 1 else "src")
    found = [*layer_faults(source), *circle_faults(source)]
    print("\n".join(found) or "the layers hold")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
