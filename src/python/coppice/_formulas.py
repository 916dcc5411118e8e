"""pySMT's formulas as SMT-LIB, and their values in a model.

The script names every symbol and term afresh, so that any name of pySMT's will do, and so that a
shared term is written once. Nothing here recurses over a formula, which may be very deep.
"""
import operator
import re
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from pysmt import operators as op
from pysmt.exceptions import ConvertExpressionError

from ._numbers import fraction_of


class ArrayValue(NamedTuple):
    """In a normal form, so that equal arrays are equal tuples."""

    default: Any
    entries: frozenset[tuple[Any, Any]] = frozenset()

    def select(self, index: Any) -> Any:
        return dict(self.entries).get(index, self.default)

    def store(self, index: Any, element: Any) -> "ArrayValue":
        entries, default = {**dict(self.entries), index: element}, self.default
        if isinstance(index, bool):  # with two indices, the default is the element at False
            entries = {at: entries.get(at, default) for at in (False, True)}
            default = entries[False]
        return _array(default, entries)


def _array(default: Any, entries: dict[Any, Any]) -> ArrayValue:
    return ArrayValue(default, frozenset(each for each in entries.items() if each[1] != default))


def _divide(dividend: Any, divisor: Any) -> Any:
    if isinstance(divisor, Fraction):
        return divisor and dividend / divisor
    return divisor and (dividend - dividend % abs(divisor)) // divisor


_OPERATORS: dict[int, tuple[str, Callable[..., Any]]] = {
    op.AND: ("and", lambda *all_of: all(all_of)),
    op.OR: ("or", lambda *any_of: any(any_of)),
    op.NOT: ("not", operator.not_),
    op.IMPLIES: ("=>", lambda premise, conclusion: conclusion or not premise),
    op.IFF: ("=", operator.eq),
    op.EQUALS: ("=", operator.eq),
    op.ITE: ("ite", lambda condition, then, otherwise: then if condition else otherwise),
    op.LE: ("<=", operator.le),
    op.LT: ("<", operator.lt),
    op.PLUS: ("+", lambda *terms: sum(terms)),
    op.MINUS: ("-", operator.sub),
    op.TIMES: ("*", lambda *factors: prod(factors)),
    op.DIV: ("div", _divide),
    op.TOREAL: ("to_real", Fraction),
    op.ARRAY_SELECT: ("select", ArrayValue.select),
    op.ARRAY_STORE: ("store", ArrayValue.store),
}


def _refuse(what: str) -> ConvertExpressionError:
    return ConvertExpressionError(f"Coppice has no {what}")


def _bottom_up(formula: Any, done: Container[Any]) -> Iterator[Any]:
    """Each term that is not done, after its arguments. The caller marks it done."""
    stack = [(formula, False)]
    while stack:
        term, ready = stack.pop()
        if term in done:
            continue
        if ready:
            yield term
        else:
            stack.append((term, True))
            stack += ((argument, False) for argument in term.args())


def _is_literal(term: Any) -> bool:
    return term.node_type() in (op.BOOL_CONSTANT, op.INT_CONSTANT, op.REAL_CONSTANT)


def _literal_value(term: Any) -> Any:
    value = term.constant_value()
    if term.is_real_constant():
        return Fraction(int(value.numerator), int(value.denominator))
    return value if term.is_bool_constant() else int(value)


def _operator(term: Any) -> tuple[str, Callable[..., Any]]:
    if term.node_type() not in _OPERATORS:
        kind = "CONSTANT_ARRAY" if term.is_array_value() else op.op_to_str(term.node_type())
        raise _refuse(f"terms of the kind {kind}")
    return _OPERATORS[term.node_type()]


class Script:
    """Declarations and definitions, as a stack."""

    def __init__(self) -> None:
        self._names: dict[Any, str] = {}  # of terms and sorts, in the order of the lines
        self._lines: list[str] = []

    @property
    def size(self) -> int:
        return len(self._lines)

    def truncate(self, size: int) -> None:
        while self.size > size:
            self._lines.pop()
            self._names.popitem()

    @contextmanager
    def temporarily(self) -> Iterator[None]:
        size = self.size
        try:
            yield
        finally:
            self.truncate(size)

    def _enter(self, thing: Any, command: str, rest: str) -> None:
        self._names[thing] = name = f"t{self.size}"
        self._lines.append(f"({command} {name} {rest})")

    def _sort(self, sort: Any) -> str:
        if sort.is_bool_type() or sort.is_int_type():
            return "Bool" if sort.is_bool_type() else "Int"
        if sort.is_real_type():
            return "Real"
        if sort.is_array_type():
            return f"(Array {self._sort(sort.index_type)} {self._sort(sort.elem_type)})"
        if sort.is_bv_type() or sort.is_string_type():
            raise _refuse(f"sort {sort}")
        if ("sort", sort) not in self._names:
            self._enter(("sort", sort), "declare-sort", "0")
        return self._names["sort", sort]

    def _declare(self, symbol: Any) -> None:
        sort = symbol.symbol_type()
        parameters, result = ((sort.param_types, sort.return_type) if sort.is_function_type()
                              else ((), sort))
        self._enter(symbol, "declare-fun",
                    f"({' '.join(map(self._sort, parameters))}) {self._sort(result)}")

    def _body(self, term: Any) -> str:
        if term.is_real_constant():
            value = _literal_value(term)
            size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
            return f"(- {size})" if value < 0 else size
        if _is_literal(term):
            return str(term.constant_value()).lower()
        if term.node_type() == op.DIV and term.get_type().is_real_type():
            head = "/"
        elif not term.is_function_application():
            head = _operator(term)[0]
        else:
            if term.function_name() not in self._names:
                self._declare(term.function_name())
            head = self._names[term.function_name()]
        return f"({head} {' '.join(self._names[argument] for argument in term.args())})"

    def name(self, formula: Any) -> str:
        for term in _bottom_up(formula, self._names):
            if term.is_symbol():
                self._declare(term)
            else:
                body = self._body(term)
                self._enter(term, "define-fun", f"() {self._sort(term.get_type())} {body}")
        return self._names[formula]

    def unknowns(self) -> list[Any]:
        """The terms whose values do not follow from their arguments', each after its arguments."""
        return [term for term in self._names if not isinstance(term, tuple) and (
            term.is_symbol() and term.is_term() or _is_call(term))]

    def text(self, commands: Iterable[str]) -> str:
        return "\n".join([*self._lines, *commands, ""])


def _is_call(term: Any) -> bool:
    """A division by zero is a function of the dividend."""
    return term.node_type() in (op.FUNCTION, op.DIV)


def parse(responses: str) -> list[Any]:
    """Words, and lists of words and lists."""
    stack: list[list[Any]] = [[]]
    for token in re.findall(r'"[^"]*"|\|[^|]*\||[()]|[^\s()]+', responses):
        if token == "(":
            stack.append([])
        else:
            whole = stack.pop() if token == ")" else token
            stack[-1].append(whole)
    return stack[0]


def _read_real(text: Any) -> Fraction:
    if isinstance(text, str):
        return fraction_of(text)
    return -_read_real(text[1]) if text[0] == "-" else _read_real(text[1]) / _read_real(text[2])


def _read_value(text: Any, sort: Any) -> Any:
    """An element of a declared sort is its number."""
    if sort.is_bool_type():
        return text == "true"
    if sort.is_int_type():
        return int(text) if isinstance(text, str) else -int(text[1])
    if sort.is_real_type():
        return _read_real(text)
    if not sort.is_array_type():
        return int(text.strip("|").rpartition("!")[2])
    stores = []
    while text[0] == "store":
        stores.append((_read_value(text[2], sort.index_type), _read_value(text[3], sort.elem_type)))
        text = text[1]
    array = _array(_read_value(text[1], sort.elem_type), dict(reversed(stores)))
    return array.store(*stores[0]) if stores else array


def _any_value(sort: Any) -> Any:
    if sort.is_array_type():
        return ArrayValue(_any_value(sort.elem_type))
    if sort.is_real_type():
        return Fraction(0)
    if sort.is_bv_type() or sort.is_string_type():
        raise _refuse(f"sort {sort}")
    return False if sort.is_bool_type() else 0


def _constant(manager: Any, value: Any, sort: Any) -> Any:
    if sort.is_bool_type() or sort.is_int_type():
        return manager.Bool(value) if sort.is_bool_type() else manager.Int(value)
    if sort.is_real_type():
        return manager.Real(value)
    if not sort.is_array_type():  # pySMT has no constants of a declared sort
        return manager.Symbol(f"{sort}!val!{value}", sort)
    default = _constant(manager, value.default, sort.elem_type)
    entries = {_constant(manager, index, sort.index_type):
               _constant(manager, element, sort.elem_type) for index, element in value.entries}
    if all(index.is_constant() for index in entries):
        return manager.Array(sort.index_type, default, entries)
    array = manager.Array(sort.index_type, default)
    for index, element in entries.items():
        array = manager.Store(array, index, element)
    return array


class Interpretation:
    """The values that a check found. What it did not mention is 0 or false."""

    def __init__(self, found: Iterable[tuple[Any, Any]]) -> None:
        self.symbols: dict[Any, Any] = {}
        self._calls: dict[tuple[Any, ...], Any] = {}
        self._values: dict[Any, Any] = {}
        for term, text in found:
            value = _read_value(text, term.get_type())
            if term.is_symbol():
                self.symbols[term] = value
            else:
                self._calls[self._point(term, map(self.value, term.args()))] = value

    @staticmethod
    def _point(call: Any, arguments: Iterable[Any]) -> tuple[Any, ...]:
        return (call.function_name() if call.is_function_application() else None, *arguments)

    def _evaluate(self, term: Any) -> Any:
        arguments = [self._values[argument] for argument in term.args()]
        if _is_literal(term):
            return _literal_value(term)
        if term.is_symbol():
            return self.symbols.get(term, _any_value(term.get_type()))
        if _is_call(term) and (point := self._point(term, arguments)) in self._calls:
            return self._calls[point]
        if term.is_function_application():
            return _any_value(term.get_type())
        if term.is_array_value():
            array = ArrayValue(arguments[0])
            for index, element in zip(arguments[1::2], arguments[2::2]):
                array = array.store(index, element)
            return array
        return _operator(term)[1](*arguments)

    def value(self, formula: Any) -> Any:
        for term in _bottom_up(formula, self._values):
            self._values[term] = self._evaluate(term)
        return self._values[formula]

    def constant(self, manager: Any, formula: Any) -> Any:
        return _constant(manager, self.value(formula), formula.get_type())
