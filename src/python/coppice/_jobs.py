"""A task as a job on a server."""
import ctypes
import os
from collections.abc import Mapping
from math import inf, isnan
from pathlib import Path
from typing import Any

import numpy as np

from ._http import printable
from ._library import c, decode, encode
from ._numbers import fraction_of, simplest
from ._run import Link
from ._solver import Solver
from ._task import Incumbent, Outcome, Task, fractional
from .client import Client, Job, solution_lines
from .errors import UsageError
from .results import Moment, Progress, Tally
from .theory import Theory

HUGE = 1e300  # where the library's doubles stop too


def _start_file(solver: Solver, start: Mapping[int, float]) -> bytes | None:
    named = ((c.variable_name(solver.handle, index), value) for index, value in start.items())
    return b"".join(name + f" {value!r}\n".encode()
                    for name, value in named if name and not isnan(value)) or None


def submit(client: Client, solver: Solver, task: Task, source: Path, ranks: int | None) -> Job:
    """A theory in C has to be among those that the server's operator has loaded."""
    if any(isinstance(theory, Theory) for theory in solver.theories):
        raise UsageError("a server cannot run a theory in Python")
    options: dict[str, Any] = {"max_workers": ranks, "name": "", **task.options}
    options["name"] = os.fsdecode(options["name"] or source.stem).removesuffix(source.suffix)
    options["name"] += source.suffix
    options.setdefault("start", _start_file(solver, task.start))
    return client.submit(source, **options)


def _headlines(record: Mapping[str, Any], maximize: bool) -> tuple[float, float, float]:
    """The bound, the objective and the gap, which JSON gives as null where they are infinite."""
    worst = -inf if maximize else inf
    absent = {"bound": worst if record.get("status") == "infeasible" else -worst,
              "objective": worst, "gap": inf}
    bound, objective, gap = (default if record.get(name) is None else record[name]
                             for name, default in absent.items())
    return bound, objective, gap


def _take_solution(solver: Solver, file: bytes, outcome: Outcome, exact: bool) -> None:
    """The file has the variables in order, and then what theories added."""
    size, index = solver.summary(), ctypes.c_int()
    outcome.values = np.full(size.variables, np.nan)
    outcome.exact, reals = {}, fractional(solver)
    for name, text in solution_lines(file):
        missing = c.find_variable(solver.handle, encode(name), ctypes.byref(index))
        if missing or not np.isnan(outcome.values[index.value]):
            outcome.extras[name] = int(text)
            continue
        if not exact:
            outcome.values[index.value] = float(text)
            continue
        value = fraction_of(text)
        outcome.values[index.value] = value if abs(value) < HUGE else HUGE if value > 0 else -HUGE
        if reals[index.value] or abs(value) >= 2**53:
            outcome.exact[index.value] = value if reals[index.value] else simplest(value)
    for lacking in np.flatnonzero(np.isnan(outcome.values)).tolist():
        if name := decode(c.variable_name(solver.handle, lacking)):
            raise UsageError(f"the job is not of this model: its solution lacks '{name}'")
    objective = decode(file.split(maxsplit=2)[1])
    outcome.objective = simplest(fraction_of(objective)) if exact else float(objective)


def _take_answers(solver: Solver, report: Mapping[str, Any], outcome: Outcome) -> None:
    """Further solutions list only the values that are not 0."""
    if "rows" in report:
        outcome.activities = np.array([row["activity"] for row in report["rows"]], float)
        outcome.duals = np.array([row["dual"] for row in report["rows"]], float)
        outcome.reduced_costs = np.array([each["reduced_cost"] for each in report["variables"]],
                                         float)
    outcome.solutions_proved = report.get("solutions_proved", False)
    index, size = ctypes.c_int(), solver.summary().variables
    for solution in report.get("solutions", [])[1:]:
        outcome.others.append(Incumbent(solution["objective"], np.zeros(size)))
        for name, value in solution["values"].items():
            solver.call(c.find_variable, encode(name), ctypes.byref(index))
            outcome.others[-1].values[index.value] = value


def fetch(job: Job, solver: Solver, task: Task, link: Link) -> Outcome:
    report, maximize = job.report(), bool(solver.summary().sense)
    bound, objective, gap = _headlines(report, maximize)
    outcome = Outcome(report.get("status", "unknown"), printable(report.get("reason", "")),
                      objective, bound, gap, report.get("nodes", 0), report.get("seconds", 0.0),
                      report.get("workers", 0), job=job.id)
    outcome.statistics = {name: Tally(tally["calls"], tally["successes"], tally["seconds"])
                          for name, tally in report.get("statistics", {}).items()}
    outcome.course = [Moment(moment["seconds"], *_headlines(moment, maximize)[:2])
                      for moment in report.get("course", ())]
    outcome.course.append(Moment(outcome.seconds, bound, objective))
    for line in job.log().splitlines():
        if warning := line.partition(" warning: ")[2]:
            link.emit(printable(warning))
    if task.script is not None:
        outcome.responses = job.output()
    elif (file := job.solution_file()) is not None:
        _take_solution(solver, file, outcome, solver.summary().exact or "exact_objective" in report)
        outcome.approached = report.get("approached", False)
    _take_answers(solver, report, outcome)
    return outcome


def perform(client: Client, solver: Solver, task: Task, link: Link, source: Path,
            ranks: int | None) -> Outcome:
    """A stop cancels the job. Its progress is polled, so incumbents may be passed over."""
    job, maximize = submit(client, solver, task, source, ranks), bool(solver.summary().sense)
    best, cancelled = -inf if maximize else inf, False

    def look(_: Job) -> None:
        nonlocal best, cancelled
        if link.stopping and not cancelled and not job.finished:
            cancelled = True
            Job(client, job.record).cancel()
        bound, objective, gap = _headlines(job.record, maximize)
        improved = objective > best if maximize else objective < best
        best = objective if improved else best
        if task.progress:
            link.emit(Progress(job.record.get("seconds", 0.0), job.record.get("nodes", 0), 0, bound,
                               objective, gap, job["workers"], job["workers"], improved, "server"))
        if improved and task.incumbents and (file := job.solution_file()):
            found = Outcome("feasible", "", objective, bound, gap, 0, 0, 0)
            _take_solution(solver, file, found, solver.summary().exact or any(
                "/" in text for _, text in solution_lines(b"\n" + file)))
            assert found.values is not None
            best = float(found.objective)
            link.emit(Incumbent(found.objective, found.values, found.exact))

    return fetch(job.wait(on_progress=look), solver, task, link)
