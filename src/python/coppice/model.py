"""A model, which lives in the C library and is built from here."""
import ctypes
import tempfile
import threading
from array import array
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from math import inf, prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _jobs, _library, _places
from ._library import ABOVE, AT_LEAST, AT_MOST, BELOW, EQUAL, KINDS, NONE, c, encode
from ._log import Log
from ._matrix import Doubles, by_rows, compressed, spread, spread_objects
from ._numbers import (Number, Value, exactly, is_infinite, is_plain, is_whole, refuse_rounding,
                       text_of)
from ._run import Link, Run
from ._solver import FilePath, Solver, warn
from ._task import Incumbent, Outcome, Task
from .client import Client, Job
from .errors import InputError, UsageError
from .expressions import Array, Constraint, Expression, Operand, Sum, Variable
from .results import Explanation, Progress, Result, Solution
from .rows import ExactRow as ExactRow, Row as Row
from .theory import Argument, Theory, narrow

Start = Mapping[Variable, Number] | Solution | FilePath
Bounds = ArrayLike | Number | Sequence[Number]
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


def _spelt(expression: Expression) -> tuple[int, bytes, Any]:
    terms = expression._merged()
    texts = (ctypes.c_char_p * len(terms))(*map(text_of, terms.values()))
    return len(terms), array("i", terms).tobytes(), texts


def _comparisons(lower: Value, upper: Value, strict: bool) -> list[tuple[int, bytes]]:
    if lower == upper and not strict:
        return [(EQUAL, text_of(lower))]
    ends = (ABOVE if strict else AT_LEAST, lower, -inf), (BELOW if strict else AT_MOST, upper, inf)
    return [(relation, text_of(side)) for relation, side, absent in ends if side != absent]


class Function:
    """An uninterpreted function of integers and reals. A call gives a variable."""

    def __init__(self, model: "Model", name: str, arity: int, lower: Number, upper: Number,
                 kind: str = "integer", real_arguments: Container[int] = ()) -> None:
        self.model = model
        self.name = name
        self.arity = arity
        self.kind = kind
        self._bounds = lower, upper
        self._real_arguments = real_arguments
        self._calls: dict[tuple[Argument, ...], Variable] = {}

    def __call__(self, *operands: Operand) -> Variable:
        if len(operands) != self.arity:
            raise TypeError(f"{self.name} has the arity {self.arity}, not {len(operands)}")
        arguments = self.model._arguments(operands, self._real_arguments)
        if arguments not in self._calls:
            shown = f"{self.name}({', '.join(map(str, operands))})"
            result = self.model.variable(self.model._unless_taken(shown), *self._bounds, self.kind)
            self.model._add_atom(self.name, result.index, arguments)
            self._calls[arguments] = result
        return self._calls[arguments]


class Model:
    """Variables, constraints and an objective. It may be changed and solved again.

    An `exact` model has integer and real variables. Its numbers are integers, Fractions and
    Decimals, and its answers need no tolerance.
    """

    def __init__(self, *, exact: bool = False) -> None:
        self._own = Solver()
        self._busy = threading.Lock()
        self._run: Run | None = None
        self._kinds = bytearray()
        self._bounds: _Limits = array("d"), array("d")
        self._sides: _Limits = array("d"), array("d")
        self._rational_bounds: dict[tuple[int, int], Value] = {}  # by end and variable
        self._sums: dict[object, int] = {}  # that are arguments of atoms
        if exact:
            self._own.call(c.require_exact)
        self._set_exactness(exact)

    def _set_exactness(self, exact: bool) -> None:
        self._exact = bool(exact)
        self._number: Callable[[Any], Any] = float
        if exact:
            self._number = exactly

    def _expect_doubles(self, *arrays: Any) -> None:
        for numbers in arrays if self._exact else ():
            refuse_rounding(numbers)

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
        model._set_exactness(size.exact)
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

    def variable(self, name: str | None = None, lower: Number = 0, upper: Number = inf,
                 kind: str = "continuous") -> Variable:
        """`kind` may also be "integer", "semicontinuous", "semiinteger" or "real"."""
        if kind == "real":
            return self.real(name, lower, upper)
        if self._exact:
            self._expect_doubles(lower, upper)
        code, least, most = _kind(kind), float(lower), float(upper)
        self._change(c.add_variable, _name(name), code, least, most, None)
        self._kinds.append(code)
        self._bounds[0].append(least)
        self._bounds[1].append(most)
        return Variable(self, len(self._kinds) - 1)

    def integer(self, name: str | None = None, lower: float = 0, upper: float = inf) -> Variable:
        return self.variable(name, lower, upper, "integer")

    def real(self, name: str | None = None, lower: Number = 0, upper: Number = inf) -> Variable:
        """An exact model's continuous variable, whose value is a Fraction."""
        self._add_reals((ctypes.c_char_p * 1)(_name(name)), (1,), lower, upper)
        return Variable(self, len(self._kinds) - 1)

    def _add_reals(self, names: Any, shape: tuple[int, ...], lower: Any, upper: Any) -> None:
        """A bound that is no double is set afterwards, once all have been checked."""
        first, ends = len(self._kinds), []
        later = []
        for end, (given, absent) in enumerate(((lower, -inf), (upper, inf))):
            bounds = [exactly(each) for each in spread_objects(given, shape, "a bound")]
            later += [(end, first + i, bound, text_of(bound))
                      for i, bound in enumerate(bounds) if not is_plain(bound)]
            ends.append([bound if is_plain(bound) else absent for bound in bounds])
        self._add_named_columns((prod(shape),), names, _kind("real"), ends[0], ends[1], None)
        for end, index, bound, _ in later:
            self._set_bound(end, index, bound)

    def binary(self, name: str | None = None) -> Variable:
        return self.variable(name, 0, 1, "integer")

    def variables(self, shape: int | tuple[int, ...], name: str | None = None,
                  lower: Bounds = 0, upper: Bounds = inf, kind: str = "continuous") -> Array:
        """An array of variables, named as in x[2,5]. The bounds are numbers or arrays."""
        shape = np.broadcast_shapes(shape)
        first = len(self._kinds)
        if kind == "real":
            self._add_reals(_names(name, shape), shape, lower, upper)
        else:
            self._add_columns(shape, name, _kind(kind), lower, upper)
        return Array.of([Variable(self, first + i) for i in range(prod(shape))], shape)

    def integers(self, shape: int | tuple[int, ...], name: str | None = None,
                 lower: ArrayLike = 0, upper: ArrayLike = inf) -> Array:
        return self.variables(shape, name, lower, upper, "integer")

    def reals(self, shape: int | tuple[int, ...], name: str | None = None,
              lower: Bounds = 0, upper: Bounds = inf) -> Array:
        return self.variables(shape, name, lower, upper, "real")

    def binaries(self, shape: int | tuple[int, ...], name: str | None = None) -> Array:
        return self.variables(shape, name, 0, 1, "integer")

    def _add_columns(self, shape: tuple[int, ...], name: str | None, kinds: ArrayLike,
                     lower: Any, upper: Any, costs: Doubles | None = None) -> None:
        self._expect_doubles(lower, upper)
        self._add_named_columns(shape, _names(name, shape), kinds, lower, upper, costs)

    def _add_named_columns(self, shape: tuple[int, ...], names: Any, kinds: ArrayLike,
                           lower: ArrayLike, upper: ArrayLike, costs: Doubles | None) -> None:
        codes = np.full(prod(shape), kinds, np.intc)
        bounds = spread(lower, shape, "the lower bound"), spread(upper, shape, "the upper bound")
        self._change(c.add_variables, narrow(len(codes), 32), names, codes.ctypes,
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
        self._expect_doubles(limit)
        value = array("d", [limit]).tobytes()
        self._change(function, 1, array("i", [index]).tobytes(),
                     *((None, value) if end else (value, None)))
        mirror[end][index] = limit

    def _bound(self, end: int, index: int) -> Value:
        return self._rational_bounds.get((end, index), self._bounds[end][index])

    def _set_bound(self, end: int, index: int, given: Number) -> None:
        bound = self._number(given)
        if KINDS[self._kinds[index]] != "real" or is_plain(bound):
            self._set_limit(c.set_bounds, self._bounds, end, index, bound)
            self._rational_bounds.pop((end, index), None)
            return
        text = text_of(bound)
        self._change(c.set_exact_bounds, index, *((None, text) if end else (text, None)))
        self._rational_bounds[end, index] = bound

    def _set_kind(self, index: int, kind: str) -> None:
        self._change(c.set_kinds, 1, array("i", [index]).tobytes(),
                     array("i", [_kind(kind)]).tobytes())
        self._kinds[index] = _kind(kind)

    def _set_cost(self, index: int, cost: float) -> None:
        self._expect_doubles(cost)
        self._change(c.set_costs, 1, array("i", [index]).tobytes(), array("d", [cost]).tobytes())

    # ---- Constraints and the objective ----

    def _expression(self, operand: Operand) -> Expression:
        if not isinstance(operand, Expression):
            return Sum(self, [], 0, self._number(operand))
        if operand.model is not self:
            raise UsageError("the expression has the variables of another model")
        return operand

    @staticmethod
    def _fits_doubles(expression: Expression, *numbers: Value) -> bool:
        coefficients = expression._terms[1:expression._size:2]
        return all(map(is_plain, (*coefficients, *expression._merged().values(), *numbers)))

    def add(self, constraint: Constraint | bool, name: str | None = None, *,
            when: Variable | None = None, unless: Variable | None = None) -> Row:
        """It need hold only if the 0-1 variable `when` is 1, or if `unless` is 0."""
        if not isinstance(constraint, Constraint):
            if not isinstance(constraint, (bool, np.bool_)):  # as an empty sum's comparison is
                raise TypeError(f"expected a constraint, not {type(constraint).__name__}; "
                                "add_all takes several")
            constraint = Constraint(self._expression(0), 0 if constraint else 1, inf)
        body = self._expression(constraint.body)
        lower, upper = constraint.lower, constraint.upper
        if not self._exact:
            lower, upper = lower - body.constant, upper - body.constant
        else:
            lower, upper = (side if is_infinite(side) else exactly(side) - body.constant
                            for side in (lower, upper))
        if when is not None and unless is not None:
            raise UsageError("a constraint takes `when` or `unless`, not both")
        condition = unless if when is None else when
        if self._exact and (constraint.strict or not self._fits_doubles(body, lower, upper)):
            guard = () if condition is None else (self._index(condition), unless is None)
            add, terms = c.add_exact_indicator if guard else c.add_exact_row, _spelt(body)
            for comparison in _comparisons(lower, upper, constraint.strict):
                self._change(add, _name(name), *guard, *terms, *comparison)
            return ExactRow(self, name or "", lower, upper)
        if constraint.strict:
            raise UsageError("only an exact model takes < and >")
        lower, upper = float(lower), float(upper)
        if condition is None:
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
        self._expect_doubles(() if hasattr(matrix, "nnz") else matrix, lower, upper)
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
        self._set_objective(0, self._expression(objective))

    def maximize(self, objective: Operand) -> None:
        self._set_objective(1, self._expression(objective))

    def _set_objective(self, sense: int, objective: Expression) -> None:
        """With fractions, the library may add a real that equals it."""
        if not self._exact or self._fits_doubles(objective, objective.constant):
            self._change(c.set_objective, sense, *_packed(objective), float(objective.constant))
            return
        self._change(c.set_exact_objective, sense, *_spelt(objective), text_of(objective.constant))
        if self._own.summary().variables > len(self._kinds):
            self._kinds.append(_kind("real"))
            self._bounds[0].append(-inf)
            self._bounds[1].append(inf)

    def _set_costs(self, costs: ArrayLike, constant: float = 0, maximize: bool = False) -> None:
        count = len(self._kinds)
        self._change(c.set_objective, int(maximize), count, np.arange(count, dtype=np.intc).ctypes,
                     spread(costs, (count,), "the objective").ctypes, float(constant))

    # ---- Functions and theories ----

    def function(self, name: str, arity: int = 1, lower: Number = -inf, upper: Number = inf, *,
                 kind: str = "integer", arguments: str | Sequence[str] = "integer") -> Function:
        """The solver chooses its values within the bounds. Equal arguments give equal results.

        In an exact model, `kind` may be "real", as may that of all `arguments`, or of each.
        """
        kinds = [arguments] if isinstance(arguments, str) else list(arguments)
        if not {kind, *kinds} <= ({"integer", "real"} if self._exact else {"integer"}):
            raise UsageError("a function's kinds are integer or, in an exact model, real")
        if not isinstance(arguments, str) and len(kinds) != arity:
            raise UsageError(f"{name} has the arity {arity}, and {len(kinds)} kinds of arguments")
        reals = range(arity) if arguments == "real" else [
            place for place, each in enumerate(kinds) if each == "real"]
        self._change(c.add_function, encode(name), narrow(arity, 32))
        return Function(self, name, arity, lower, upper, kind, reals)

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

    def _arguments(self, operands: Iterable[Operand],
                   reals: Container[int] = ()) -> tuple[Argument, ...]:
        expressions = [self._expression(operand) for operand in operands]
        for each in (each for place, each in enumerate(expressions) if place not in reals):
            terms = each._merged()
            if not (all(KINDS[self._kinds[index]].endswith("integer") for index in terms)
                    and all(map(is_whole, (each.constant, *terms.values())))):
                raise UsageError(f"an argument takes only integer variables and numbers: {each}")
            if not is_plain(each.constant):
                raise UsageError(f"an argument's constant is at most 2^50: {each}")
        return tuple(Argument(self._real_for(each), 0) if place in reals else
                     Argument(self._standing_for(each), int(each.constant))
                     for place, each in enumerate(expressions))

    def _real_for(self, expression: Expression) -> int:
        """An argument that is a real is a variable alone, so anything else gets one."""
        terms = expression._merged()
        if (list(terms.values()) == [1] and not expression.constant
                and KINDS[self._kinds[min(terms)]] == "real"):
            return min(terms)
        key = frozenset(terms.items()), text_of(expression.constant)
        if key not in self._sums:
            _spelt(expression)  # which refuses a float before the model changes
            variable = self.real(None, -inf, inf)
            self.add(variable == expression)
            self._sums[key] = variable.index
        return self._sums[key]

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
                on_incumbent(Solution(self, kinds, *event))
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
