"""One solve or explanation, as plain data that can travel, and how a solver performs it."""
import ctypes
import os
from collections.abc import Mapping
from contextlib import ExitStack
from ctypes import byref
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from . import _library
from ._library import KINDS, MEMBER_KINDS, NONE, STATUSES, c, callback, decode
from ._matrix import Doubles
from ._numbers import Value, fraction_of, simplest
from ._run import Link
from ._solver import FilePath, Solver, doubles, option_text, path_bytes
from .results import Explanation, Member, Moment, Progress, Tally

LONGEST_COURSE = 2000
ProgressCallback = callback("vpp")
IncumbentCallback = callback("vpdp")


@dataclass
class Task:
    options: dict[str, str]
    progress: bool = False  # whether anyone listens
    incumbents: bool = False
    explain: bool = False
    destination: FilePath | None = None  # of the explanation
    script: bytes | None = None  # in place of the solver's model
    start: dict[int, float] = field(default_factory=dict)

    @staticmethod
    def of(options: Mapping[str, object], **members: Any) -> "Task":
        """An option that is None keeps its default."""
        return Task({name.replace("-", "_"): option_text(value)
                     for name, value in options.items() if value is not None}, **members)

    def take_start(self, start: dict[int, float] | FilePath | None) -> None:
        if isinstance(start, dict):
            self.start = start
        elif start is not None:
            self.options["start"] = os.fsdecode(start)


class Incumbent(NamedTuple):
    objective: Value
    values: Doubles
    exact: dict[int, Value] | None = None
    approached: bool = False


@dataclass
class Outcome:
    status: str
    reason: str
    objective: Value
    bound: float
    gap: float
    nodes: int
    seconds: float
    workers: int
    values: Doubles | None = None
    exact: dict[int, Value] | None = None  # the values that a double may not hold
    approached: bool = False
    others: list[Incumbent] = field(default_factory=list)  # the solutions after the best
    solutions_proved: bool = False
    activities: Doubles | None = None
    duals: Doubles | None = None
    reduced_costs: Doubles | None = None
    extras: dict[str, int] = field(default_factory=dict)
    statistics: dict[str, Tally] = field(default_factory=dict)
    course: list[Moment] = field(default_factory=list)
    responses: str = ""
    job: int | None = None


def fractional(solver: Solver) -> Any:
    """For each variable, whether it may have a fraction as its value."""
    kinds = np.empty(solver.summary().variables, np.intc)
    solver.call(c.get_variables, kinds.ctypes, None, None, None)
    return ~np.isin(kinds, [KINDS.index("integer"), KINDS.index("semiinteger")])


def _kept(solver: Solver, place: int) -> Incumbent:
    size, text = solver.summary(), ctypes.c_char_p()
    objective, address = ctypes.c_double(), ctypes.c_void_p()
    c.solution_at(solver.handle, place, byref(objective), byref(address))
    values = doubles(address.value or 0, size.variables)
    solver.call(c.get_option, b"exact", byref(text))
    if not size.exact and text.value != b"true":
        return Incumbent(objective.value, values)

    def read(index: int) -> Fraction:
        solver.call(c.solution_text, place, index, byref(text))
        return fraction_of(decode(text.value))

    reals = fractional(solver)
    exact = {index: read(index) if reals[index] else simplest(read(index))
             for index in np.flatnonzero(reals | (abs(values) >= 2.0**53)).tolist()}
    return Incumbent(simplest(read(NONE)), values, exact, c.is_approached(solver.handle, place))


def _solution(solver: Solver, outcome: Outcome) -> None:
    size, result = solver.summary(), c.result_of(solver.handle).contents
    outcome.objective, outcome.values, outcome.exact, outcome.approached = _kept(solver, 0)
    outcome.others = [_kept(solver, place) for place in range(1, result.solutions)]
    text, number = ctypes.c_char_p(), ctypes.c_int64()
    while c.extra_at(solver.handle, len(outcome.extras), byref(text), byref(number)):
        name = decode(text.value)
        while name in outcome.extras:
            name += "'"
        outcome.extras[name] = number.value
    if result.reduced_costs:
        outcome.activities = doubles(result.activities, size.rows)
        outcome.duals = doubles(result.duals, size.rows)
        outcome.reduced_costs = doubles(result.reduced_costs, size.variables)


def _outcome(solver: Solver) -> Outcome:
    result = c.result_of(solver.handle).contents
    outcome = Outcome(STATUSES[result.status], decode(result.reason), result.objective,
                      result.bound, result.gap, result.nodes, result.seconds, result.workers,
                      solutions_proved=result.solutions_proved)
    if result.objective_text is not None and not c.has_script(solver.handle):
        _solution(solver, outcome)
    tally = _library.Tally()
    for index in count():
        if not c.tally_at(solver.handle, index, byref(tally)):
            break
        outcome.statistics[decode(tally.name)] = Tally(tally.calls, tally.successes, tally.seconds)
    return outcome


def _solve(solver: Solver, task: Task, link: Link) -> Outcome:
    course: list[Moment] = []
    responses: list[str] = []
    variables = solver.summary().variables

    def on_progress(_: None, address: int) -> None:
        raw = _library.Progress.from_address(address)
        moment = Moment(raw.seconds, raw.bound, raw.objective)
        if not course or course[-1][1:] != moment[1:]:
            course.append(moment)
        if len(course) > LONGEST_COURSE:
            del course[1::2]
        if task.progress:
            numbers = [getattr(raw, name) for name in Progress._fields[:-1]]
            link.emit(Progress._make([*numbers, decode(raw.source)]))

    def on_incumbent(_: None, objective: float, values: int) -> None:
        link.emit(Incumbent(objective, doubles(values, variables)))

    with ExitStack() as stack:
        stack.enter_context(solver.listening(c.on_progress, ProgressCallback(on_progress)))
        stack.enter_context(solver.texts(c.on_response, responses.append))
        if task.incumbents:
            stack.enter_context(solver.listening(c.on_incumbent, IncumbentCallback(on_incumbent)))
        if task.start:
            stack.callback(c.suggest_start, solver.handle, 0, None, None)
            solver.call(c.suggest_start, len(task.start),
                        np.array(list(task.start), np.intc).ctypes,
                        np.array(list(task.start.values()), np.float64).ctypes)
        solver.call(c.solve)
        outcome = _outcome(solver)
    outcome.course = [*course, Moment(outcome.seconds, outcome.bound, float(outcome.objective))]
    outcome.responses = "".join(responses)
    return outcome


def _explain(solver: Solver, task: Task) -> Explanation:
    solver.call(c.explain)
    found = c.explanation_of(solver.handle).contents
    raw = ctypes.cast(found.members, ctypes.POINTER(_library.Member))
    members = tuple(
        Member(MEMBER_KINDS[raw[i].kind], raw[i].index, decode(raw[i].name), decode(raw[i].text))
        for i in range(found.size))
    if task.destination is not None and STATUSES[found.status] == "infeasible":
        solver.call(c.write_explanation, path_bytes(task.destination), None)
    return Explanation(STATUSES[found.status], members, found.irreducible, decode(found.reason),
                       found.seconds)


def perform(solver: Solver, task: Task, link: Link,
            source: FilePath | None = None) -> Outcome | Explanation:
    """Works on what the solver holds, or on the file `source`."""
    answer: Outcome | Explanation
    while True:
        if source is not None:
            solver.use_file(c.read, source, on_warning=link.emit)
        with (solver.options(task.options), solver.texts(c.on_warning, link.emit),
              link.stoppable(lambda: c.interrupt(solver.handle))):
            answer = _explain(solver, task) if task.explain else _solve(solver, task, link)
        # An interrupt that came too late for the solver's last task has stopped this one instead.
        if link.stopping or not answer.reason.startswith("interrupted"):
            return answer
