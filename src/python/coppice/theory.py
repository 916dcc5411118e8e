"""Theories in Python. They follow include/coppice/theory.h, which has the contract in full."""
import copy
import ctypes
import itertools
import math
import operator
from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from . import _library
from ._library import INFINITY, NONE, c, callback, decode, encode
from .errors import UsageError


class Argument(NamedTuple):
    """variable + offset, or the constant `offset` if the variable is None."""

    variable: int | None
    offset: int


class Atom(NamedTuple):
    """result = symbol(arguments). A predicate that simply holds has no result."""

    symbol: str
    result: int | None
    arguments: tuple[Argument, ...]


def narrow(number: Any, bits: int = 64) -> int:
    """ctypes would silently drop the bits that do not fit."""
    whole = operator.index(number)
    if abs(whole) >> (bits - 1):
        raise UsageError(f"{whole} does not fit in {bits} bits")
    return whole


def _side(number: float) -> int:
    return int(math.copysign(1, number)) * INFINITY if math.isinf(number) else narrow(number)


def _bound(number: int) -> float:
    return math.copysign(math.inf, number) if abs(number) == INFINITY else number


class Engine:
    """The search, as a theory sees it.

    Variables and literals are plain numbers. They are the search's own, not the model's: find them
    in `atoms`.
    """

    def __init__(self, address: int) -> None:
        self._address: int | None = address
        self.atoms = [self._atom(index) for index in range(c.atom_count(address))]

    @property
    def _engine(self) -> int:
        if self._address is None:
            raise UsageError("the search of this engine has ended")
        return self._address

    def _atom(self, index: int) -> Atom:
        atom = c.atom_at(self._engine, index)
        raw = ctypes.cast(atom.arguments, ctypes.POINTER(_library.Argument))
        arguments = tuple(Argument(None if raw[i].var == NONE else raw[i].var, raw[i].offset)
                          for i in range(atom.arity))
        return Atom(decode(atom.symbol), None if atom.result == NONE else atom.result, arguments)

    def _literal(self, function: Callable[..., int], x: int, k: int, minus: int | None) -> int:
        return function(self._engine, x, NONE if minus is None else minus, narrow(k))

    def at_most(self, x: int, k: int, minus: int | None = None) -> int:
        """The literal x <= k, or x - minus <= k."""
        return self._literal(c.at_most, x, k, minus)

    def at_least(self, x: int, k: int, minus: int | None = None) -> int:
        return self._literal(c.at_least, x, k, minus)

    def equal(self, x: int, k: int, minus: int | None = None) -> int:
        return self._literal(c.equal, x, k, minus)

    def negation(self, literal: int) -> int:
        return int(c.negation(literal))

    def variable_of(self, literal: int) -> tuple[int, bool]:
        """The literal's 0-1 variable, and whether the literal says that it is 0."""
        return c.lit_var(literal), c.lit_negated(literal)

    def difference(self, x: int, y: int) -> int:
        """The variable for x - y. The number of x must be below that of y."""
        return int(c.difference(self._engine, x, y))

    def watch(self, variable: int) -> None:
        c.watch(self._engine, variable)

    @property
    def level(self) -> int:
        return int(c.level(self._engine))

    def truth(self, literal: int) -> bool | None:
        """None while the literal is open."""
        truth: int = c.truth_of(self._engine, literal)
        return truth > 0 if truth else None

    def lower(self, variable: int) -> float:
        """An integer, or -inf."""
        return _bound(c.lower(self._engine, variable))

    def upper(self, variable: int) -> float:
        return _bound(c.upper(self._engine, variable))

    def because(self, *literals: int) -> None:
        """Names facts that hold now, as the reason for the next implication or conflict."""
        for literal in literals:
            c.because(self._engine, literal)

    def because_at_least(self, variable: int, k: float) -> None:
        c.because_at_least(self._engine, variable, _side(k))

    def because_at_most(self, variable: int, k: float) -> None:
        c.because_at_most(self._engine, variable, _side(k))

    def imply(self, literal: int) -> bool:
        """Like the other implications, it returns False once there is a conflict."""
        return bool(c.imply(self._engine, literal))

    def imply_at_least(self, variable: int, k: int) -> bool:
        return bool(c.imply_at_least(self._engine, variable, narrow(k)))

    def imply_at_most(self, variable: int, k: int) -> bool:
        return bool(c.imply_at_most(self._engine, variable, narrow(k)))

    def imply_lazily(self, literal: int, tag: int) -> bool:
        """Implies now. The theory's `explain` gives the reason on demand."""
        return bool(c.imply_lazily(self._engine, literal, narrow(tag, 32)))

    def conflict(self) -> None:
        c.conflict(self._engine)

    def learn_clause(self, literals: Iterable[int]) -> None:
        """One of the literals holds in every solution."""
        packed = array("i", literals)
        c.learn_clause(self._engine, len(packed), packed.tobytes())

    def learn_row(self, terms: Mapping[int, int], lower: float = -math.inf,
                  upper: float = math.inf) -> None:
        """The row holds in every solution. `terms` has each variable's integer coefficient."""
        c.learn_row(self._engine, len(terms), array("i", terms).tobytes(),
                    array("q", terms.values()).tobytes(), _side(lower), _side(upper))

    def branch(self, literal: int) -> None:
        c.branch(self._engine, literal)

    def value(self, of: int | Argument) -> int:
        """In `judge`: the candidate's value of a variable, or of an atom's argument."""
        variable, offset = of if isinstance(of, Argument) else (of, 0)
        return offset + (0 if variable is None else int(c.value(self._engine, variable)))

    def write(self, name: str, value: int) -> None:
        """In `judge`: adds to the result's `extras`."""
        c.write(self._engine, encode(name), narrow(value))

    def spend(self, work: int) -> bool:
        """Counts work, in units of about 10 ns. True means that the search must stop."""
        return bool(c.spend(self._engine, narrow(work)))


class Theory:
    """Subclass it, declare its symbols, and write `judge`.

    Each search works on a shallow copy of the theory, and several may be under way at once. So make
    whatever changes during a search in `start`.
    """

    # The arity of each symbol, or None for any.
    predicates: Mapping[str, int | None] = {}
    functions: Mapping[str, int | None] = {}

    def start(self, engine: Engine) -> None:
        """A search begins: read the atoms, and choose what to watch."""

    def notify(self, variable: int) -> None:
        """A bound of a watched variable has moved. Take note only, and act in `propagate`."""

    def propagate(self, engine: Engine) -> None:
        """The engine has nothing more to derive. May imply, learn, or report a conflict."""

    def explain(self, engine: Engine, literal: int, tag: int) -> None:
        """Gives the reason that `imply_lazily` promised."""

    def backtrack(self, level: int) -> None:
        """Everything that happened above this level is undone."""

    def judge(self, engine: Engine) -> bool:
        """The verdict on a candidate that satisfies the linear part.

        To reject it, first learn a row or clause that it violates, imply something new, report a
        conflict, or ask for a branch.
        """
        raise NotImplementedError(f"{type(self).__name__} has no judge")


class Bridge:
    """The C table of a theory. An exception cannot cross C, so it waits for the solve's end."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._searches: dict[int, tuple[Theory, Engine]] = {}
        self._numbers = itertools.count(1)
        self._failure: BaseException | None = None
        symbols = [
            _library.Symbol(encode(name), -1 if arity is None else narrow(arity, 32), predicate)
            for declared, predicate in ((theory.predicates, True), (theory.functions, False))
            for name, arity in declared.items()]
        self._symbols = (_library.Symbol * len(symbols))(*symbols)
        self.table = _library.Theory(_library.THEORY_ABI, encode(type(theory).__name__),
                                     ctypes.addressof(self._symbols), len(symbols))
        self._functions: list[Any] = []
        self._offer("create", "ppp", self._create)
        self._offer("destroy", "vp", self._destroy)
        self._offer("judge", "bpp", self._judge)
        optional: dict[str, tuple[str, Callable[..., Any]]] = {
            "notify": ("vpi", lambda key, var: self._run(key, lambda t, _: t.notify(var))),
            "backtrack": ("vpi", lambda key, to: self._run(key, lambda t, _: t.backtrack(to))),
            "propagate": ("vpp", lambda key, _: self._run(key, lambda t, e: t.propagate(e))),
            "explain": ("vppii", lambda key, _, literal, tag:
                        self._run(key, lambda t, e: t.explain(e, literal, tag))),
        }
        for name, (signature, function) in optional.items():
            if getattr(type(theory), name) is not getattr(Theory, name):
                self._offer(name, signature, function)

    def _offer(self, name: str, signature: str, function: Callable[..., Any]) -> None:
        self._functions.append(callback(signature)(function))
        setattr(self.table, name, ctypes.cast(self._functions[-1], ctypes.c_void_p))

    def _fail(self, engine: int | None, error: BaseException) -> None:
        self._failure = self._failure or error
        c.fail(engine, ascii(error).encode())

    def _create(self, address: int, _: None) -> int:
        key = next(self._numbers)
        try:
            self._searches[key] = copy.copy(self._theory), Engine(address)
        except BaseException as error:
            self._fail(address, error)
        self._run(key, lambda theory, engine: theory.start(engine))
        return key

    def _destroy(self, key: int) -> None:
        if key in self._searches:
            self._searches.pop(key)[1]._address = None

    def _run(self, key: int, step: Callable[[Theory, Engine], Any]) -> Any:
        """False after a failure. A search without atoms is no business of the theory's."""
        if key not in self._searches:
            return False
        theory, engine = self._searches[key]
        if self._failure is not None:
            self._fail(engine._address, self._failure)
            return False
        try:
            return step(theory, engine) if engine.atoms else True
        except BaseException as error:
            self._fail(engine._address, error)
            return False

    def _judge(self, key: int, _: int) -> bool:
        return bool(self._run(key, _verdict))

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure


def _verdict(theory: Theory, engine: Engine) -> bool:
    verdict: object = theory.judge(engine)
    if verdict is None:
        raise TypeError(f"{type(theory).__name__}.judge must return True or False")
    return bool(verdict)
