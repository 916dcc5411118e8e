"""Coppice as a solver of PuLP: problem.solve(coppice.pulp.COPPICE())."""
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any

import pulp

from ._log import Tee
from ._matrix import RowList
from .errors import Error
from .expressions import Variable
from .model import Model
from .results import Result

_OPTIONS = {"gapRel": "gap", "gapAbs": "absolute_gap", "maxNodes": "node_limit"}
_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "feasible": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),  # as with CBC and HiGHS
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class _Translation:
    """Variables go by their identity, and no name reaches the solver: so any name will do."""

    def __init__(self, problem: Any, mip: bool) -> None:
        held = problem.constraints
        self.constraints = list(held() if callable(held) else held.values())
        sets = [(order, members) for order, all_of in ((1, problem.sos1), (2, problem.sos2))
                for members in all_of.values()]
        everywhere = [*problem.variables(), *(each for _, members in sets for each in members)]
        self.variables = list({id(each): each for each in everywhere}.values())
        self._columns = {id(each): column for column, each in enumerate(self.variables)}
        self.model = Model()
        self.model._add_columns(
            (len(self.variables),), None,
            [bool(mip) and each.cat == pulp.LpInteger for each in self.variables],
            [-inf if each.lowBound is None else each.lowBound for each in self.variables],
            [inf if each.upBound is None else each.upBound for each in self.variables])
        self._add_rows()
        self._set_objective(problem)
        for order, members in sets if mip else ():
            self.model.add_sos(order, map(self.variable, members), map(float, members.values()))

    def variable(self, theirs: Any) -> Variable:
        return Variable(self.model, self._columns[id(theirs)])

    def _add_rows(self) -> None:
        rows = RowList()
        for constraint in self.constraints:
            for variable, coefficient in constraint.items():
                rows.columns.append(self._columns[id(variable)])
                rows.coefficients.append(coefficient)
            rows.end_row(constraint.getLb(), constraint.getUb())
        self.model.add_matrix(rows.matrix(len(self.variables)), None, rows.lower, rows.upper)

    def _set_objective(self, problem: Any) -> None:
        objective = pulp.LpAffineExpression() if problem.objective is None else problem.objective
        costs = [0.0] * len(self.variables)
        for variable, coefficient in objective.items():
            costs[self._columns[id(variable)]] = coefficient
        self.model._set_costs(costs, objective.constant, problem.sense == pulp.LpMaximize)

    def take(self, result: Result) -> None:
        """What an earlier solve left is cleared. A slack is the side less the terms, as CBC's."""
        def column(known: bool, name: str, size: int) -> list[Any]:
            return getattr(result, name).tolist() if known else [None] * size  # type: ignore

        found = result.has_solution and result.status != "unbounded"
        width, height = len(self.variables), len(self.constraints)
        for variable, value, cost in zip(self.variables, column(found, "values", width),
                                         column(result.has_duals, "reduced_costs", width)):
            variable.varValue, variable.dj, variable.modified = value, cost, False
        for constraint, dual in zip(self.constraints, column(result.has_duals, "duals", height)):
            constraint.pi, constraint.modified = dual, False
            constraint.slack = None if not found else -float(constraint.constant) - sum(
                variable.varValue * float(factor) for variable, factor in constraint.items())


class COPPICE(pulp.LpSolver):
    """Further keywords are options of `coppice --help`; so are `options`, a dict or "name=value"s.

    `threads` counts as `ranks`. After a solve, `problem.solverModel` is the coppice.Result.
    """

    name = "COPPICE"

    def __init__(self, mip: bool = True, msg: bool = True, timeLimit: float | None = None,
                 gapRel: float | None = None, gapAbs: float | None = None, warmStart: bool = False,
                 logPath: str | None = None, options: Mapping[str, Any] | Iterable[str] = (),
                 duals: bool = True, ranks: int | None = None, server: Any = None,
                 **more: Any) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, options=options or None,
                         gapRel=gapRel, gapAbs=gapAbs, warmStart=warmStart, logPath=logPath,
                         duals=duals, ranks=ranks, server=server, **more)

    def available(self) -> bool:
        return True

    def copy(self) -> "COPPICE":
        return type(self)(mip=self.mip, msg=self.msg, timeLimit=self.timeLimit,
                          options=self.options, **self.optionsDict)

    def _settings(self) -> dict[str, Any]:
        settings = {"time_limit": self.timeLimit, **self.optionsDict}
        if isinstance(self.options, Mapping):
            settings.update(self.options)
        else:
            for option in self.options:
                name, _, value = option.replace("=", " ", 1).strip().partition(" ")
                settings[name.lstrip("-")] = value.strip() or True
        if (threads := settings.pop("threads", None)) is not None:
            settings.setdefault("ranks", int(threads))
        return {_OPTIONS.get(name, name): value for name, value in settings.items()}

    def actualSolve(self, lp: Any) -> int:
        settings = self._settings()
        try:
            translation = _Translation(lp, self.mip)
            if settings.pop("warmStart", False):
                settings["start"] = {translation.variable(each): each.varValue
                                     for each in translation.variables if each.varValue is not None}
            with Tee(self.msg, settings.pop("logPath", None)) as log:
                result = translation.model.solve(
                    log=log if log.streams else False,
                    on_warning=lambda message: log.write(f"Warning: {message}\n"), **settings)
        except Error as error:
            raise pulp.PulpSolverError(f"Coppice: {error}") from error
        translation.take(result)
        lp.solverModel = result
        lp.assignStatus(*_STATUSES[result.status])
        return int(lp.status)


if COPPICE not in pulp.apis._all_solvers:  # for getSolver and listSolvers
    pulp.apis._all_solvers.append(COPPICE)
