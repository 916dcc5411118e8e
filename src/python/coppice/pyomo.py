"""Coppice as a solver of Pyomo: import coppice.pyomo, then SolverFactory("coppice")."""
from math import fabs, inf, isfinite
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus
from pyomo.opt import TerminationCondition as Condition
from pyomo.repn import generate_standard_repn

from . import __version__
from ._log import Tee
from ._matrix import RowList
from .errors import UsageError
from .expressions import Variable
from .model import Model
from .results import Result

_OPTIONS = {"mipgap": "gap", "mip_rel_gap": "gap", "timelimit": "time_limit"}
# They concern the files that other solvers need, or labels that never reach this one.
_WITHOUT_EFFECT = ("symbolic_solver_labels", "keepfiles", "report_timing", "file_determinism",
                   "skip_trivial_constraints", "output_fixed_variable_bounds", "save_results")
_LIMITS = {"time limit": Condition.maxTimeLimit, "node limit": Condition.maxEvaluations,
           "work limit": Condition.maxIterations, "interrupted": Condition.userInterrupt}
# What has no meaning to a solver, or is translated. Anything else that is active is refused.
_KNOWN = {pyo.Block, pyo.Var, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Expression,
          pyo.Suffix, pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.BuildAction,
          pyo.BuildCheck, pyo.BooleanVar, pyo.ExternalFunction}


def _active(block: Any, kind: Any) -> list[Any]:
    return list(block.component_data_objects(kind, active=True, descend_into=True))


def _refuse_unknown(block: Any) -> None:
    """A disjunction or logical constraint that was left out would give a wrong answer."""
    for kind in () if isinstance(block, IBlock) else block.collect_ctypes(active=True):
        if kind not in _KNOWN and kind.__name__ != "Port" and (found := _active(block, kind)):
            raise UsageError(f"Coppice cannot solve the {kind.__name__} '{found[0].name}': "
                             "transform the model first")


class _Translation:
    """Variables go by their identity, and no name reaches the solver: so any name will do."""

    def __init__(self, block: Any) -> None:
        _refuse_unknown(block)
        self.variables: list[Any] = []
        self.constraints: list[Any] = []
        self._columns: dict[int, int] = {}
        self.rows = RowList()
        for constraint in _active(block, pyo.Constraint):
            self._add_row(constraint)
        sets = [(each.level, self._members(each)) for each in _active(block, pyo.SOSConstraint)]
        objectives = _active(block, pyo.Objective)
        if len(objectives) > 1:
            raise UsageError(f"Coppice takes one objective, and {len(objectives)} are active")
        self.objective = objectives[0] if objectives else None
        self.maximize = bool(objectives) and objectives[0].sense == pyo.maximize
        columns, costs, constant = self._linear(self.objective) if objectives else ([], [], 0)
        self.model = self._variables_and_rows()
        all_costs = [0.0] * len(self.variables)
        for column, cost in zip(columns, costs):
            all_costs[column] += cost
        self.model._set_costs(all_costs, constant, self.maximize)
        for order, members in sets:
            self.model.add_sos(order, [Variable(self.model, column) for column, _ in members],
                               [weight for _, weight in members])

    def _column(self, variable: Any) -> int:
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def _members(self, sos: Any) -> list[tuple[int, float]]:
        items = sos.get_items() if hasattr(sos, "get_items") else sos.items()
        return [(self._column(variable), pyo.value(weight)) for variable, weight in items]

    def _linear(self, owner: Any) -> tuple[list[int], list[float], float]:
        if getattr(owner, "_linear_canonical_form", False):
            form = owner.canonical_form()
        else:
            form = generate_standard_repn(owner.body if hasattr(owner, "body") else owner.expr)
        if not form.is_linear():
            kind = "quadratic" if form.is_quadratic() else "non-linear"
            raise UsageError(f"'{owner.name}' is {kind}, and Coppice solves linear models")
        return (list(map(self._column, form.linear_vars)), list(map(pyo.value, form.linear_coefs)),
                pyo.value(form.constant))

    def _add_row(self, constraint: Any) -> None:
        sides = constraint.lb, constraint.ub
        if sides[0] is not None or sides[1] is not None:
            columns, coefficients, constant = self._linear(constraint)
            self.rows.columns += columns
            self.rows.coefficients += coefficients
            self.rows.end_row(*(None if side is None else side - constant for side in sides))
            self.constraints.append(constraint)

    def _variables_and_rows(self) -> Model:
        kinds, lower, upper = [], [], []
        for variable in self.variables:
            if not variable.is_continuous() and not variable.is_integer():
                raise UsageError(f"the domain of '{variable.name}' is not an interval of reals "
                                 "or of integers")
            bounds = (variable.value,) * 2 if variable.fixed else (variable.lb, variable.ub)
            kinds.append(variable.is_integer())
            lower.append(-inf if bounds[0] is None else bounds[0])
            upper.append(inf if bounds[1] is None else bounds[1])
        model = Model()
        model._add_columns((len(kinds),), None, kinds, lower, upper)
        model.add_matrix(self.rows.matrix(len(kinds)), None, self.rows.lower, self.rows.upper)
        return model

    def start(self) -> dict[Variable, float]:
        return {Variable(self.model, column): variable.value
                for column, variable in enumerate(self.variables) if variable.value is not None}

    def _slack(self, row: int, values: list[float]) -> float:
        """The side less the terms; of a range, the side that is further away, as CPLEX has it."""
        rows = self.rows
        total = sum(rows.coefficients[at] * values[rows.columns[at]]
                    for at in range(rows.starts[row], rows.starts[row + 1]))
        gaps = [float(side - total) for side in (rows.upper[row], rows.lower[row])]
        return max(filter(isfinite, gaps), key=fabs, default=0.0)

    def solution(self, result: Result, suffixes: set[str], symbols: Any) -> Any:
        solution, values = Solution(), result.values.tolist()
        solution.status = (SolutionStatus.optimal if result.status == "optimal"
                           else SolutionStatus.stoppedByLimit)
        solution.gap = abs(result.objective - result.bound)
        if self.objective is not None:
            symbols.addSymbol(self.objective, "objective")
            solution.objective["objective"] = {"Value": result.objective}
        for column, variable in enumerate(self.variables):
            if not variable.fixed:
                symbols.addSymbol(variable, f"x{column}")
                entry = solution.variable[f"x{column}"] = {"Value": values[column]}
                if "rc" in suffixes and result.has_duals:
                    entry["Rc"] = float(result.reduced_costs[column])
        for row, constraint in enumerate(self.constraints):
            entry = {"Slack": self._slack(row, values)} if "slack" in suffixes else {}
            if "dual" in suffixes and result.has_duals:
                entry["Dual"] = float(result.duals[row])
            symbols.addSymbol(constraint, f"c{row}")
            if entry:
                solution.constraint[f"c{row}"] = entry
        return solution


def _report(block: Any, translation: _Translation, result: Result) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name = f"Coppice {__version__}"
    solver.wallclock_time = result.seconds
    solver.termination_message = result.reason or result.status
    solver.statistics.branch_and_bound.number_of_bounded_subproblems = result.nodes
    if result.status in ("feasible", "unknown"):
        solver.termination_condition = _LIMITS.get(result.reason, Condition.other)
        solver.status = SolverStatus.aborted
    else:
        solver.termination_condition = getattr(Condition, result.status)
        solver.status = SolverStatus.ok if result.status == "optimal" else SolverStatus.warning
    problem.name = block.name
    problem.sense = pyo.maximize if translation.maximize else pyo.minimize
    limits = result.bound, result.objective
    problem.lower_bound, problem.upper_bound = limits[::-1] if translation.maximize else limits
    problem.number_of_objectives = int(translation.objective is not None)
    problem.number_of_variables = len(translation.variables)
    problem.number_of_constraints = len(translation.constraints)
    problem.number_of_nonzeros = len(translation.rows.columns)
    return results


def _import_suffixes(block: Any) -> set[str]:
    if isinstance(block, IBlock):
        return {each.storage_key
                for each in import_suffix_generator(block, active=True, descend_into=False)}
    return {name for name, _ in active_import_suffix_generator(block)}


def _hand_over(block: Any, results: Any, symbols: Any, load: bool) -> None:
    """Pyomo's two kinds of model look for the symbols in different places."""
    if isinstance(block, IBlock):
        if len(results.solution):
            results.solution(0).symbol_map = symbols
            results.solution(0).default_variable_value = None
            if load:
                block.load_solution(results.solution(0))
        return
    results._smap, results._smap_id = symbols, None
    if load and len(results.solution):
        block.solutions.load_from(results)
        results.solution.clear()


class Coppice(OptSolver):
    """`options` are those of `coppice --help`. The suffixes dual, rc and slack are filled."""

    def __init__(self, ranks: int | None = None, server: Any = None, **keywords: Any) -> None:
        super().__init__(**{**keywords, "type": "coppice"})
        self.options.update({name: value for name, value in (("ranks", ranks), ("server", server))
                             if value is not None})
        self._capabilities.update(dict.fromkeys(("linear", "integer", "sos1", "sos2"), True))
        self.result: Result | None = None  # of the last solve

    def _get_version(self) -> tuple[int, ...]:
        return (*map(int, __version__.split(".")), 0)

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *, tee: bool = False, logfile: str | None = None,
              timelimit: float | None = None, warmstart: bool = False, load_solutions: bool = True,
              suffixes: Any = (), options: Any = None, options_string: str = "",
              **more: Any) -> Any:
        """Further keywords, such as `ranks` and `server`, count as options."""
        if not isinstance(model, IBlock) and not model.is_constructed():
            raise UsageError(f"the model '{model.name}' is abstract: solve an instance of it")
        given = {**self.options, **(options or {}), **self._options_string_to_dict(options_string),
                 **{name: value for name, value in more.items() if name not in _WITHOUT_EFFECT}}
        settings = {_OPTIONS.get(name, name): value for name, value in given.items()}
        if timelimit is not None:
            settings["time_limit"] = timelimit
        wanted = {*suffixes, *_import_suffixes(model)}
        if wanted & {"dual", "rc"}:
            settings.setdefault("duals", True)
        translation = _Translation(model)
        if warmstart:
            settings["start"] = translation.start()
        with Tee(tee, logfile) as log:
            self.result = result = translation.model.solve(log=log.streams and log, **settings)
        results, symbols = _report(model, translation, result), SymbolMap()
        if result.has_solution and result.status != "unbounded":
            results.solution.insert(translation.solution(result, wanted, symbols))
        _hand_over(model, results, symbols, load_solutions)
        return results


pyo.SolverFactory.register("coppice", doc="Coppice, a solver for ILP Modulo Theories")(Coppice)
