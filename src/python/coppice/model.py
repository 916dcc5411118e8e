"""A model, which lives in the C library and is built from here."""
import ctypes
import tempfile
import threading
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import inf, prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _jobs, _library, _places
from ._library import KINDS, NONE, c, decode, encode
from ._log import Log
from ._matrix import Doubles, by_rows, compressed, spread
from ._run import Link, Run
from ._solver import FilePath, Solver, warn
from ._task import Incumbent, Outcome, Task
from .client import Client, Job
from .errors import InputError, UsageError
from .expressions import Array, Constraint, Expression, Operand, Sum, Variable
from .results import Explanation, Progress, Result, Solution
from .theory import Argument, Theory, narrow

Start = Mapping[Variable, float] | Solution | FilePath
_Answer = TypeVar("_Answer")
_Limits = tuple["array[float]", "array[float]"]  # lower and upper, as the library has them


def _kind(kind: str) -> int:
    if kind not in KINDS:
        raise UsageError(f"a variable's kind is one of {', '.join(KINDS)}; not {kind!r}")
    return KINDS.index(kind)


def _name(name: str | None) -> bytes | None:
    return None if name is None else encode(name)


def _names(name: str | None, shape: tuple[int, ...]) -> Any:
    if name is None:
        return None
    names = [encode(f"{name}[{','.join(map(str, at))}]") for at in np.ndindex(*shape)]
    return (ctypes.c_char_p * len(names))(*names)


def _packed(expression: Expression) -> tuple[int, bytes, bytes]:
    terms, size = expression._terms, expression._size
    return size // 2, array("i", terms[0:size:2]).tobytes(), array("d", terms[1:size:2]).tobytes()


@dataclass(slots=True, unsafe_hash=True)
class Row:
    """A constraint in a model. Its constant has moved to its sides, which can be changed."""

    model: "Model"
    index: int

    @property
    def name(self) -> str:
        return decode(c.row_name(self.model._solver.handle, self.index))

    @property
    def lower(self) -> float:
        return self.model._sides[0][self.index]

    @lower.setter
    def lower(self, side: float) -> None:
        self.model._set_limit(c.set_sides, self.model._sides, 0, self.index, side)

    @property
    def upper(self) -> float:
        return self.model._sides[1][self.index]

    @upper.setter
    def upper(self, side: float) -> None:
        self.model._set_limit(c.set_sides, self.model._sides, 1, self.index, side)


class Function:
    """An uninterpreted function from integers to integers. A call gives an integer variable."""

    def __init__(self, model: "Model", name: str, arity: int, lower: float, upper: float) -> None:
        self.model = model
        self.name = name
        self.arity = arity
        self._bounds = lower, upper
        self._calls: dict[tuple[Argument, ...], Variable] = {}

    def __call__(self, *operands: Operand) -> Variable:
        if len(operands) != self.arity:
            raise TypeError(f"{self.name} has the arity {self.arity}, not {len(operands)}")
        arguments = self.model._arguments(operands)
        if arguments not in self._calls:
            shown = f"{self.name}({', '.join(map(str, operands))})"
            result = self.model.integer(self.model._unless_taken(shown), *self._bounds)
            self.model._add_atom(self.name, result.index, arguments)
            self._calls[arguments] = result
        return self._calls[arguments]


class Model:
    """Variables, constraints and an objective. It may be changed and solved again.

    An `exact` model has only integer variables and numbers, and its answers need no tolerance.
    """

    def __init__(self, *, exact: bool = False) -> None:
        self._own = Solver()
        self._busy = threading.Lock()
        self._run: Run | None = None
        self._kinds = bytearray()
        self._bounds: _Limits = array("d"), array("d")
        self._sides: _Limits = array("d"), array("d")
        self._sums: dict[frozenset[tuple[int, float]], int] = {}  # that are arguments of atoms
        if exact:
            self._own.call(c.require_exact)

    @property
    def _solver(self) -> Solver:
        if self._busy.locked() and not (self._run and self._run.is_delivering()):
            raise UsageError("the model is being solved")
        return self._own

    def _change(self, function: Callable[..., int], *arguments: Any) -> None:
        if self._busy.locked():
            raise UsageError("a model cannot change while it is solved")
        if code := function(self._own.handle, *arguments):
            self._own.check(code)

    # ---- Files ----

    @classmethod
    def read(cls, path: FilePath, theories: Iterable[Theory | FilePath] = ()) -> "Model":
        """Reads an MPS, LP, OPB or .cop file, whose atoms may need theories."""
        model = cls()
        for theory in theories:
            model.add_theory(theory)
        solver = model._own
        solver.use_file(c.read, path)
        if c.has_script(solver.handle):
            raise InputError(f"{path}: an SMT-LIB script is not a model; see coppice.run_script")
        size = solver.summary()
        kinds = np.empty(size.variables, np.intc)
        bounds, sides = np.empty((2, size.variables)), np.empty((2, size.rows))
        solver.call(c.get_variables, kinds.ctypes, bounds[0].ctypes, bounds[1].ctypes, None)
        solver.call(c.get_rows, None, None, None, sides[0].ctypes, sides[1].ctypes)
        model._kinds += kinds.astype(np.uint8).tobytes()
        for mirror, values in zip((*model._bounds, *model._sides), (*bounds, *sides)):
            mirror.frombytes(values.view(np.uint8).data)
        return model

    def write(self, path: FilePath) -> None:
        """By the extension: MPS, LP, or .cop, which also holds functions and atoms."""
        self._solver.use_file(c.write_model, path, None)

    # ---- Variables ----

    def variable(self, name: str | None = None, lower: float = 0, upper: float = inf,
                 kind: str = "continuous") -> Variable:
        """`kind` may also be "integer", "semicontinuous" or "semiinteger"."""
        code, lower, upper = _kind(kind), float(lower), float(upper)
        self._change(c.add_variable, _name(name), code, lower, upper, None)
        self._kinds.append(code)
        self._bounds[0].append(lower)
        self._bounds[1].append(upper)
        return Variable(self, len(self._kinds) - 1)

    def integer(self, name: str | None = None, lower: float = 0, upper: float = inf) -> Variable:
        return self.variable(name, lower, upper, "integer")

    def binary(self, name: str | None = None) -> Variable:
        return self.variable(name, 0, 1, "integer")

    def variables(self, shape: int | tuple[int, ...], name: str | None = None,
                  lower: ArrayLike = 0, upper: ArrayLike = inf, kind: str = "continuous") -> Array:
        """An array of variables, named as in x[2,5]. The bounds are numbers or arrays."""
        shape = np.broadcast_shapes(shape)
        first = len(self._kinds)
        self._add_columns(shape, name, _kind(kind), lower, upper)
        return Array.of([Variable(self, first + i) for i in range(prod(shape))], shape)

    def integers(self, shape: int | tuple[int, ...], name: str | None = None,
                 lower: ArrayLike = 0, upper: ArrayLike = inf) -> Array:
        return self.variables(shape, name, lower, upper, "integer")

    def binaries(self, shape: int | tuple[int, ...], name: str | None = None) -> Array:
        return self.variables(shape, name, 0, 1, "integer")

    def _add_columns(self, shape: tuple[int, ...], name: str | None, kinds: ArrayLike,
                     lower: ArrayLike, upper: ArrayLike, costs: Doubles | None = None) -> None:
        codes = np.full(prod(shape), kinds, np.intc)
        bounds = spread(lower, shape, "the lower bound"), spread(upper, shape, "the upper bound")
        self._change(c.add_variables, narrow(len(codes), 32), _names(name, shape), codes.ctypes,
                     bounds[0].ctypes, bounds[1].ctypes, None if costs is None else costs.ctypes)
        self._kinds += codes.astype(np.uint8).tobytes()
        for mirror, values in zip(self._bounds, bounds):
            mirror.frombytes(values.view(np.uint8).data)

    def all_variables(self) -> Array:
        count = len(self._kinds)
        return Array.of([Variable(self, index) for index in range(count)], (count,))

    def _find(self, function: Callable[..., int], name: str) -> int:
        index = ctypes.c_int()
        if function(self._solver.handle, encode(name), ctypes.byref(index)):
            raise KeyError(name)
        return index.value

    def variable_named(self, name: str) -> Variable:
        return Variable(self, self._find(c.find_variable, name))

    def _unless_taken(self, name: str) -> str | None:
        try:
            self.variable_named(name)
        except KeyError:
            return name
        return None

    def _index(self, variable: Variable) -> int:
        if not isinstance(variable, Variable):
            raise TypeError(f"expected a variable, not {variable!r}")
        if variable.model is not self:
            raise UsageError(f"{variable} is a variable of another model")
        return variable.index

    def _set_limit(self, function: Callable[..., int], mirror: _Limits, end: int, index: int,
                   limit: float) -> None:
        value = array("d", [limit]).tobytes()
        self._change(function, 1, array("i", [index]).tobytes(),
                     *((None, value) if end else (value, None)))
        mirror[end][index] = limit

    def _set_kind(self, index: int, kind: str) -> None:
        self._change(c.set_kinds, 1, array("i", [index]).tobytes(),
                     array("i", [_kind(kind)]).tobytes())
        self._kinds[index] = _kind(kind)

    def _set_cost(self, index: int, cost: float) -> None:
        self._change(c.set_costs, 1, array("i", [index]).tobytes(), array("d", [cost]).tobytes())

    # ---- Constraints and the objective ----

    def _expression(self, operand: Operand) -> Expression:
        if not isinstance(operand, Expression):
            return Sum(self, [], 0, float(operand))
        if operand.model is not self:
            raise UsageError("the expression has the variables of another model")
        return operand

    def add(self, constraint: Constraint | bool, name: str | None = None, *,
            when: Variable | None = None, unless: Variable | None = None) -> Row:
        """It need hold only if the 0-1 variable `when` is 1, or if `unless` is 0."""
        if not isinstance(constraint, Constraint):
            if not isinstance(constraint, (bool, np.bool_)):  # as an empty sum's comparison is
                raise TypeError(f"expected a constraint, not {type(constraint).__name__}; "
                                "add_all takes several")
            constraint = Constraint(self._expression(0), 0 if constraint else 1, inf)
        body = self._expression(constraint.body)
        lower, upper = constraint.lower - body.constant, constraint.upper - body.constant
        if when is not None and unless is not None:
            raise UsageError("a constraint takes `when` or `unless`, not both")
        if (condition := unless if when is None else when) is None:
            self._change(c.add_row, _name(name), *_packed(body), lower, upper)
        else:
            self._change(c.add_indicator, _name(name), self._index(condition), unless is None,
                         *_packed(body), lower, upper)
        self._sides[0].append(lower)
        self._sides[1].append(upper)
        return Row(self, len(self._sides[0]) - 1)

    def add_all(self, constraints: Iterable[Constraint | bool], name: str | None = None, *,
                when: Variable | None = None, unless: Variable | None = None) -> list[Row]:
        """Adds each of an array or an iterable, named as in supply[3]."""
        each = constraints.flat if isinstance(constraints, np.ndarray) else constraints
        return [self.add(constraint, name and f"{name}[{i}]", when=when, unless=unless)
                for i, constraint in enumerate(each)]

    def add_matrix(self, matrix: Any, variables: Iterable[Variable] | None = None,
                   lower: ArrayLike = -inf, upper: ArrayLike = inf,
                   name: str | None = None) -> range:
        """lower <= matrix @ variables <= upper, for a dense matrix or one of SciPy's sparse ones.

        Without `variables`, the columns are all the model's. Returns the rows' numbers.
        """
        sparse = compressed(matrix)
        count, width = sparse.shape
        columns = None if variables is None else np.array(
            [self._index(variable) for variable in np.array(list(variables), object).flat], np.intc)
        expected = len(self._kinds) if columns is None else len(columns)
        if width != expected:
            raise UsageError(f"the matrix has {width} columns, for {expected} variables")
        if columns is not None and not np.array_equal(columns, np.arange(len(self._kinds))):
            sparse = by_rows(sparse)
            sparse = sparse._replace(indices=columns[sparse.indices])
        sides = spread(lower, (count,), "the lower side"), spread(upper, (count,), "the upper side")
        self._change(c.add_rows if sparse.format == "csr" else c.add_rows_by_column,
                     narrow(count, 32), _names(name, (count,)), sparse.indptr.ctypes,
                     sparse.indices.ctypes, sparse.data.ctypes, sides[0].ctypes, sides[1].ctypes)
        for mirror, values in zip(self._sides, sides):
            mirror.frombytes(values.view(np.uint8).data)
        return range(len(self._sides[0]) - count, len(self._sides[0]))

    def add_sos(self, order: int, variables: Iterable[Variable],
                weights: Iterable[float] | None = None, name: str | None = None) -> None:
        """At most `order` (1 or 2) of the variables are not zero, and those are neighbours."""
        members = array("i", map(self._index, variables))
        ranks = array("d", range(len(members)) if weights is None else weights)
        if len(ranks) != len(members):
            raise UsageError(f"the set has {len(members)} variables, and {len(ranks)} weights")
        self._change(c.add_sos, _name(name), narrow(order, 32), len(members), members.tobytes(),
                     ranks.tobytes())

    def all_rows(self) -> list[Row]:
        return [Row(self, index) for index in range(len(self._sides[0]))]

    def row_named(self, name: str) -> Row:
        return Row(self, self._find(c.find_row, name))

    def minimize(self, objective: Operand) -> None:
        expression = self._expression(objective)
        self._change(c.set_objective, 0, *_packed(expression), expression.constant)

    def maximize(self, objective: Operand) -> None:
        expression = self._expression(objective)
        self._change(c.set_objective, 1, *_packed(expression), expression.constant)

    def _set_costs(self, costs: ArrayLike, constant: float = 0, maximize: bool = False) -> None:
        count = len(self._kinds)
        self._change(c.set_objective, int(maximize), count, np.arange(count, dtype=np.intc).ctypes,
                     spread(costs, (count,), "the objective").ctypes, float(constant))

    # ---- Functions and theories ----

    def function(self, name: str, arity: int = 1, lower: float = -inf,
                 upper: float = inf) -> Function:
        """The solver chooses its values within the bounds. Equal arguments give equal results."""
        self._change(c.add_function, encode(name), narrow(arity, 32))
        return Function(self, name, arity, lower, upper)

    def add_theory(self, theory: Theory | FilePath) -> None:
        """A theory in Python, or the path of a shared object with one in C."""
        self._solver.add_theory(theory)

    def add_atom(self, symbol: str, *operands: Operand, result: Variable | None = None) -> None:
        """result = symbol(operands). A predicate takes a 0-1 result, or none if it simply holds."""
        index = NONE if result is None else self._index(result)
        self._add_atom(symbol, index, self._arguments(operands))

    def _add_atom(self, symbol: str, result: int, arguments: tuple[Argument, ...]) -> None:
        packed = (_library.Argument * len(arguments))()
        for entry, (variable, offset) in zip(packed, arguments):
            entry.var, entry.offset = NONE if variable is None else variable, offset
        self._change(c.add_atom, encode(symbol), result, len(arguments), packed)

    def _arguments(self, operands: Iterable[Operand]) -> tuple[Argument, ...]:
        expressions = [self._expression(operand) for operand in operands]
        for each in expressions:
            terms = each._merged()
            if not (all(KINDS[self._kinds[index]].endswith("integer") for index in terms)
                    and all(number.is_integer() for number in (each.constant, *terms.values()))):
                raise UsageError(f"an argument takes only integer variables and numbers: {each}")
            if abs(each.constant) > 2**50:
                raise UsageError(f"an argument's constant is at most 2^50: {each}")
        return tuple(Argument(self._standing_for(each), int(each.constant)) for each in expressions)

    def _standing_for(self, expression: Expression) -> int | None:
        """The library's arguments are a variable plus a constant, so a longer sum gets one."""
        terms = expression._merged()
        if not terms or list(terms.values()) == [1]:
            return next(iter(terms), None)
        key = frozenset(terms.items())
        if key not in self._sums:
            variable = self.integer(None, -inf, inf)
            self.add(variable == expression - expression.constant)
            self._sums[key] = variable.index
        return self._sums[key]

    # ---- Solving ----

    def solve(self, *, start: Start | None = None,
              on_progress: Callable[[Progress], object] | None = None,
              on_incumbent: Callable[[Solution], object] | None = None,
              on_warning: Callable[[str], object] = warn, log: Any = False,
              ranks: int | None = None, server: Client | FilePath | None = None,
              **options: object) -> Result:
        """Solves the model here, on `ranks` ranks under mpirun, or as a job on a server.

        `options` are those of `coppice --help`, as in time_limit=60, duals=True or solutions=5.
        `start` gives values for some or all variables. `log` is True, or a stream to write it to.
        Ctrl-C stops the solve, which then returns what it has.
        """
        task = Task.of(options, progress=bool(on_progress or log), incumbents=bool(on_incumbent))
        task.take_start(self._start(start))
        kinds, shown = bytes(self._kinds), Log(log, self._solver.summary())

        def deliver(event: object) -> None:
            if isinstance(event, Progress):
                shown.progress(event)
                if on_progress:
                    on_progress(event)
            elif isinstance(event, Incumbent) and on_incumbent:
                on_incumbent(Solution(self, kinds, event.objective, event.values))
            elif isinstance(event, str):
                on_warning(event)

        result = Result(self, kinds, self._carry_out(task, Outcome, deliver, ranks, server))
        shown.result(result)
        return result

    def explain(self, *, write: FilePath | None = None, ranks: int | None = None,
                **options: object) -> Explanation:
        """Finds constraints and bounds that conflict, and may `write` them as a model."""
        task = Task.of(options, explain=True, destination=write)
        return self._carry_out(task, Explanation, lambda event: warn(str(event)), ranks, None)

    def submit(self, server: Client | FilePath | None = None, *,
               start: Start | None = None,
               **options: object) -> Job:
        """Sends the model to a server, and does not wait. `options` are those of Client.submit."""
        task = Task.of(options)
        task.take_start(self._start(start))
        with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
            source = _places.export(self._solver, task, folder)
            return _jobs.submit(server if isinstance(server, Client) else Client(server),
                                self._solver, task, source, None)

    def fetch(self, job: Job) -> Result:
        """The result of a job that has this model, or its best so far. It does not wait."""
        outcome = _jobs.fetch(job, self._solver, Task({}), Link(lambda text: warn(str(text))))
        return Result(self, bytes(self._kinds), outcome)

    def stop(self) -> None:
        """Stops the solve that is running, as Ctrl-C does. Any thread or callback may call it."""
        if run := self._run:
            run.stop()

    def _start(self, start: Start | None) -> dict[int, float] | FilePath | None:
        if isinstance(start, Mapping):
            return {self._index(variable): float(value) for variable, value in start.items()}
        if not isinstance(start, Solution):
            return start
        if start.model is not self:
            raise UsageError("the start is a solution of another model")
        return dict(enumerate(start.values.tolist()))

    def _carry_out(self, task: Task, answer: type[_Answer], deliver: Callable[[object], None],
                   ranks: int | None, server: Client | FilePath | None) -> _Answer:
        work = _places.choose(self._solver, task, ranks, server)
        if not self._busy.acquire(blocking=False):
            raise UsageError("the model is being solved")
        self._run = run = Run(work, self._busy.release)
        try:
            outcome = run.follow(deliver)
        finally:
            self._run = None
        assert isinstance(outcome, answer)
        return outcome

    def __repr__(self) -> str:
        return f"<coppice.Model of {len(self._kinds)} variables and {len(self._sides[0])} rows>"
