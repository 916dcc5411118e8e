"""What a solve tells, while it runs and afterwards."""
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import fsum, isfinite, nan
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._library import KINDS
from ._matrix import Doubles
from ._numbers import Value, is_whole
from .errors import NoSolutionError, UsageError
from .expressions import Expression, Variable

if TYPE_CHECKING:
    from ._task import Outcome
    from .model import Function, Model, Row


class Progress(NamedTuple):
    """A line of the log. Objectives, bounds and gaps are infinite while there is none."""

    seconds: float
    nodes: int
    open_nodes: int
    bound: float
    objective: float
    gap: float
    busy_workers: int
    workers: int
    improved: bool  # a new incumbent caused it
    source: str  # what found the incumbent


class Moment(NamedTuple):
    seconds: float
    bound: float
    objective: float


class Tally(NamedTuple):
    """What one technique cost and earned."""

    calls: int
    successes: int
    seconds: float


class Solution:
    """A value for each variable. It stays as it is when its model changes.

    If `approached`, a strict constraint keeps it from its objective: there are solutions as near to
    that as you like, and the values are those of a worse one.
    """

    def __init__(self, model: "Model", kinds: bytes, objective: Value, values: Doubles | None,
                 exact: Mapping[int, Value] | None = None, approached: bool = False) -> None:
        self.model = model
        self.objective = objective
        self.approached = approached
        self._kinds = kinds
        self._values = values
        self._exact = exact or {}  # the reals, and the integers that a double would round

    def _lack(self) -> str:
        return "there is no solution"

    @property
    def values(self) -> Doubles:
        """In the order in which the variables were added."""
        if self._values is None:
            raise NoSolutionError(self._lack())
        return self._values

    def _value(self, index: int) -> Value:
        if index >= len(self.values):
            raise UsageError("the variable was added after the solve")
        if index in self._exact:
            return self._exact[index]
        value = float(self.values[index])
        if not KINDS[self._kinds[index]].endswith("integer"):
            return value
        # A double that may have lost digits does not pass for an integer.
        return round(value) if abs(value) < 2**53 else value

    def _evaluate(self, expression: Expression) -> Value:
        terms = self.model._expression(expression)._merged()
        pairs = [(factor, self._value(index)) for index, factor in terms.items()]
        pairs.append((expression.constant, 1))
        if not any(isinstance(value, float) or isinstance(factor, float) and not is_whole(factor)
                   for factor, value in pairs):
            return sum((int(factor) if is_whole(factor) else factor) * value
                       for factor, value in pairs)
        return fsum(factor * value for factor, value in pairs)

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable, of its name or of an expression; or of each of several.

        Integer variables have Python's integers, and reals have Fractions. An array gives an array,
        a dict a dict, and any other iterable a list.
        """
        if isinstance(key, str):
            key = self.model.variable_named(key)
        if isinstance(key, Expression):
            return self._evaluate(key)
        if isinstance(key, np.ndarray):
            return np.array([self[entry] for entry in key.flat]).reshape(key.shape)
        if isinstance(key, Mapping):
            return {name: self[entry] for name, entry in key.items()}
        if isinstance(key, Iterable):
            return [self[entry] for entry in key]
        raise TypeError(f"expected variables, names or expressions, not {key!r}")

    def decimal(self, key: Expression | str | None = None) -> Decimal:
        """A value, or else the objective, rounded only as the decimal module's context says."""
        value = self.objective if key is None else self[key]
        if isinstance(value, Fraction):
            return Decimal(value.numerator) / value.denominator
        return +Decimal(str(value) if isinstance(value, float) else value)

    def table(self, function: "Function") -> dict[Any, Any]:
        """The function's values where it is called. Several arguments make a tuple."""
        if function.model is not self.model:
            raise UsageError(f"{function.name} is a function of another model")
        table = {}
        for arguments, result in function._calls.items():
            if result.index < len(self.values):
                point = tuple(offset + (0 if variable is None else self._value(variable))
                              for variable, offset in arguments)
                value = self._value(result.index)
                table[point if len(point) > 1 else point[0]] = (
                    value if function.kind == "real" else int(value))
        return dict(sorted(table.items()))

    def __repr__(self) -> str:
        return f"<coppice.Solution with the objective {self.objective}>"


class Result(Solution):
    """How a solve ended. It is also the best solution, if `has_solution`.

    `status` is "optimal", "infeasible" or "unbounded" if that is proved. Else it is "feasible" or,
    without a solution, "unknown", and `reason` says why the solve stopped.
    """

    def __init__(self, model: "Model", kinds: bytes, outcome: "Outcome") -> None:
        best = outcome.objective, outcome.values, outcome.exact, outcome.approached
        super().__init__(model, kinds, *best)
        self._outcome = outcome
        self.status = outcome.status
        self.reason = outcome.reason
        self.has_solution = outcome.values is not None
        self.bound = outcome.bound
        self.gap = outcome.gap
        self.nodes = outcome.nodes
        self.seconds = outcome.seconds
        self.workers = outcome.workers
        self.job = outcome.job  # its id, if a server solved it
        self.extras = outcome.extras  # what theories added to the solution
        self.statistics = outcome.statistics
        self.course = outcome.course
        self.has_duals = outcome.duals is not None
        self.solutions_proved = outcome.solutions_proved
        self.solutions: list[Solution] = [
            Solution(model, kinds, *each) for each in outcome.others]
        if self.has_solution:
            self.solutions.insert(0, Solution(model, kinds, *best))

    def _lack(self) -> str:
        return f"there is no solution: the status is {self.status}"

    def _found(self, numbers: Doubles | None) -> Doubles:
        if numbers is None:
            raise NoSolutionError("there are no duals: solve with duals=True, and to an optimum"
                                  if self.has_solution else self._lack())
        return numbers

    @property
    def duals(self) -> Doubles:
        """For each row, the rate at which the objective grows with the side that binds."""
        return self._found(self._outcome.duals)

    @property
    def activities(self) -> Doubles:
        """For each row, the value of its terms."""
        return self._found(self._outcome.activities)

    @property
    def reduced_costs(self) -> Doubles:
        """For each variable, the rate at which the objective grows with the bound that binds."""
        return self._found(self._outcome.reduced_costs)

    def _entry(self, numbers: Doubles, of: "Row | Variable") -> float:
        if of.model is not self.model or not 0 <= of.index < len(numbers):
            raise UsageError("that was not in the model that was solved")
        return float(numbers[of.index])

    def dual(self, row: "Row | str") -> float:
        return self._entry(self.duals, self.model.row_named(row) if isinstance(row, str) else row)

    def activity(self, row: "Row | str") -> float:
        found = self.model.row_named(row) if isinstance(row, str) else row
        return self._entry(self.activities, found)

    def reduced_cost(self, variable: Variable | str) -> float:
        found = self.model.variable_named(variable) if isinstance(variable, str) else variable
        return self._entry(self.reduced_costs, found)

    def plot(self, axes: Any = None) -> Any:
        """Draws the bound and the incumbent against time. Returns matplotlib's axes."""
        if axes is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("Result.plot needs matplotlib, which is not installed") from error
            axes = pyplot.subplots()[1]
        seconds = [moment.seconds for moment in self.course]
        for label, member in ("incumbent", "objective"), ("bound", "bound"):
            values = [getattr(moment, member) for moment in self.course]
            axes.step(seconds, [value if isfinite(value) else nan for value in values],
                      where="post", label=label, marker="o", markevery=[-1])
        axes.set(xlabel="seconds", ylabel="objective")
        axes.set_xlim(left=0)
        axes.legend()
        return axes

    def __repr__(self) -> str:
        reason = f" ({self.reason})" if self.reason else ""
        objective = f", objective {self.objective}" if self.has_solution else ""
        approached = " (approached)" if self.approached else ""
        return f"<coppice.Result: {self.status}{reason}{objective}{approached}>"


@dataclass(frozen=True)
class Member:
    """One of the constraints and bounds that conflict."""

    kind: str  # "row", "lower", "upper", "integrality", "semi", "sos", "atom" or "other"
    index: int  # of the row, variable, set or atom
    name: str
    text: str  # what it says, such as "2 x + y <= 4"

    def __str__(self) -> str:
        named = self.name and self.kind in ("row", "sos", "other")
        return f"{self.name}: {self.text}" if named else self.text


@dataclass(frozen=True)
class Explanation:
    """Why a model is infeasible. If the status is "feasible" or "unknown", it has no members."""

    status: str
    members: tuple[Member, ...]
    irreducible: bool  # without any one member, the rest have a solution
    reason: str  # why it is unknown or may not be irreducible, or ""
    seconds: float

    def __iter__(self) -> Iterator[Member]:
        return iter(self.members)

    def __str__(self) -> str:
        if self.status != "infeasible":
            return f"The model is {self.status}" + (f" ({self.reason})" if self.reason else "")
        doubt = [] if self.irreducible else [f"These may not be irreducible ({self.reason})"]
        return "\n".join([*map(str, self.members), *doubt])
