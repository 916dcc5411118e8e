#!/usr/bin/python3
"""Solves the MPS files of a folder with --exact, and checks each solution in rationals.

    bench/exact.py FOLDER --limit 60
    bench/exact.py FOLDER --pattern 'p0*' -- --work-limit 5

It reads the models itself, so the check shares nothing with Coppice. If the folder has an
answers.tsv of lines FILE, STATUS, OBJECTIVE, the results are compared with it. Coppice is
build/coppice, or $COPPICE. The exit status is 1 if a run fails, or any result is wrong.
"""
import argparse
import gzip
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Optional

from solvers import PROGRAM

INFINITE = 10**20
CATALOGUE_ERROR = Fraction(2, 10**6)  # relative: catalogues give optima to a few digits
Bound = Optional[Fraction]


@dataclass
class Column:
    integer: bool
    lower: Bound = Fraction(0)
    upper: Bound = None
    has_bound: bool = False
    has_lower: bool = False


@dataclass
class Row:
    sense: str
    terms: dict[str, Fraction] = field(default_factory=dict)
    side: Fraction = Fraction(0)
    width: Bound = None

    def range(self) -> tuple[Bound, Bound]:
        other = None if self.width is None else abs(self.width)
        if self.sense == "L" or (self.sense == "E" and self.width and self.width < 0):
            return None if other is None else self.side - other, finite(self.side)
        if self.sense == "G" or self.width:
            return finite(self.side), None if other is None else self.side + other
        return self.side, self.side


def finite(value: Fraction) -> Bound:
    return value if abs(value) < INFINITE else None


def is_within(value: Fraction, lower: Bound, upper: Bound) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


class Mps:
    """The usual sections of MPS, with names that hold no blank. Any other section is an error."""

    def __init__(self, path: Path) -> None:
        self.rows: dict[str, Row] = {}
        self.columns: dict[str, Column] = {}
        self.integer = False
        section = ""
        with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as lines:
            for line in lines:
                words = line.split()
                if not words or line[0] == "*":
                    continue
                if words[0] == "ENDATA":
                    break
                if line[0] in " \t":
                    self.read_line(section, words)
                else:
                    section = words[0]
        for column in self.columns.values():
            if column.integer and not column.has_bound:
                column.upper = Fraction(1)

    def read_line(self, section: str, words: list[str]) -> None:
        pairs = [(words[i], words[i + 1]) for i in range(len(words) % 2, len(words), 2)]
        if section == "ROWS":
            self.rows[words[1]] = Row(words[0])
        elif section == "COLUMNS" and "'MARKER'" in words:
            self.integer = "'INTORG'" in words
        elif section == "COLUMNS":
            self.columns.setdefault(words[0], Column(self.integer))
            for name, number in pairs:
                self.rows[name].terms[words[0]] = Fraction(number)
        elif section == "RHS":
            for name, number in pairs:
                self.rows[name].side = Fraction(number)
        elif section == "RANGES":
            for name, number in pairs:
                self.rows[name].width = Fraction(number)
        elif section == "BOUNDS":
            self.read_bound(words)
        elif section != "OBJSENSE":
            raise ValueError(f"the section {section} is not supported")

    def read_bound(self, words: list[str]) -> None:
        kind, column = words[0], self.columns[words[2]]
        if kind not in ("UP", "UI", "LO", "LI", "FX", "FR", "MI", "PL", "BV"):
            raise ValueError(f"the bound {kind} is not supported")
        value = finite(Fraction(words[3])) if len(words) > 3 else None
        if kind in ("UP", "UI") and value is not None and value < 0 and not column.has_lower:
            column.lower = None
        if kind in ("UP", "UI", "FX", "FR", "PL", "BV"):
            column.upper = Fraction(1) if kind == "BV" else None if kind in ("FR", "PL") else value
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            column.lower = Fraction(0) if kind == "BV" else None if kind in ("FR", "MI") else value
            column.has_lower = True
        column.integer |= kind in ("BV", "LI", "UI")
        column.has_bound = True

    def check(self, values: dict[str, Fraction]) -> Fraction:
        """The objective of a solution. Raises ValueError if it is none."""
        for name, column in self.columns.items():
            value = values[name]
            whole = value.denominator == 1 or not column.integer
            if not whole or not is_within(value, column.lower, column.upper):
                raise ValueError(f"{name} cannot be {value}")
        objectives = []
        for name, row in self.rows.items():
            parts = (coef * values[var] for var, coef in row.terms.items() if values[var])
            activity = sum(parts, Fraction(0))
            if row.sense == "N":
                objectives.append(activity - row.side)
            elif not is_within(activity, *row.range()):
                raise ValueError(f"the row {name} is violated")
        return objectives[0] if objectives else Fraction(0)


def read_solution(path: Path) -> dict[str, Fraction]:
    lines = (line.rsplit(maxsplit=1) for line in path.read_text().splitlines())
    return defaultdict(Fraction, {name: Fraction(value) for name, value in lines})


def read_answers(folder: Path) -> dict[str, list[str]]:
    path = folder / "answers.tsv"
    lines = path.read_text().splitlines() if path.exists() else []
    return {line.split("\t")[0]: line.split("\t")[1:] for line in lines if line[:1] not in "#"}


def find_fault(path: Path, solution: Path, report: dict[str, str], answer: list[str]) -> str:
    """What is wrong with a run's result, or nothing."""
    status = report["status"]
    if answer and status not in ("unknown", "feasible", answer[0]):
        return f"the status should be {answer[0]}"
    if "exact_objective" not in report:
        return ""
    values = read_solution(solution)
    try:
        objective = Mps(path).check(values)
    except ValueError as error:
        return str(error)
    if not objective == values["=obj="] == Fraction(report["exact_objective"]):
        return f"the objective is {objective}"
    if answer and status == "optimal":
        expected = Fraction(answer[1])
        if abs(objective - expected) > CATALOGUE_ERROR * max(abs(expected), Fraction(1)):
            return f"the optimum should be near {answer[1]}"
    return ""


def run(path: Path, options: list[str], answer: list[str]) -> tuple[bool, bool]:
    """Prints a line. Returns whether the model was solved, and whether anything was wrong."""
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "solution"
        outputs = ["--quiet", "--json", "-", "--solution", str(solution)]
        command = [str(PROGRAM), "solve", str(path), "--exact", *outputs, *options]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode != 0:
            print(f"{path.name:20} FAILED: {result.stderr.strip()}", flush=True)
            return False, True
        report = json.loads(result.stdout)
        fault = find_fault(path, solution, report, answer)
    objective = report.get("exact_objective", "-")
    shown = objective if len(objective) <= 30 else f"about {report['objective']:.15g}"
    effort = f"{report['seconds']:7.2f} {report['work_seconds']:7.2f} {report['nodes']:9}"
    verdict = f"  WRONG: {fault}" if fault else ""
    print(f"{path.name:20} {report['status']:10} {effort}  {shown}{verdict}", flush=True)
    return not fault and report["status"] not in ("unknown", "feasible"), bool(fault)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", default="60", help="seconds for each model")
    parser.add_argument("--pattern", action="append", help="of the files' names; may be repeated")
    own = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments = parser.parse_args(sys.argv[1:own])
    options = ["--time-limit", arguments.limit, *sys.argv[own + 1:]]
    found = {path for name in arguments.pattern or ["*"] for path in arguments.folder.glob(name)}
    paths = sorted(path for path in found if path.name.endswith((".mps", ".mps.gz")))
    if not paths:
        parser.error(f"{arguments.folder} has no such MPS file")
    answers = read_answers(arguments.folder)
    print(f"{'model':20} {'status':10} {'seconds':>7} {'work':>7} {'nodes':>9}  objective")
    results = [run(path, options, answers.get(path.name, [])) for path in paths]
    solved, wrong = (sum(column) for column in zip(*results))
    print(f"{solved} of {len(paths)} solved and checked, {wrong} wrong")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
