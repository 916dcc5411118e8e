"""Variables, linear expressions over them, and constraints between those."""
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any, NoReturn, Union

import numpy as np

from ._library import KINDS, c, decode
from ._numbers import Number, Value, shown
from .errors import UsageError

if TYPE_CHECKING:
    from .model import Model

    _ObjectArray = np.ndarray[Any, np.dtype[Any]]
else:
    _ObjectArray = np.ndarray

Operand = Union["Expression", Number]
_NUMBERS = (float, int, np.integer, np.floating, np.bool_, Real, Decimal)
_COMPARISONS = "a constraint takes <=, >= or ==, and not <, > or !=; an exact model takes < and >"
_SHORT = 16  # entries of a list of terms that is cheaper to copy than to share


class Expression:
    """A sum of terms and a constant. It never changes: every operator makes a new one.

    `_terms[:_size]` holds a variable's number, then its coefficient, and so on, with repeats. A sum
    appends to the list of its longer operand if nothing else has yet, and shares it. So `sum` and
    `+=` take time in proportion to the terms added. The numbers are floats, or in an exact model
    integers and Fractions.
    """

    __slots__ = ("model", "_terms", "_size", "constant")
    __array_ufunc__ = None  # NumPy's numbers and arrays then leave their operators to ours

    def __init__(self, model: "Model", terms: list[Any], size: int, constant: Value) -> None:
        self.model = model
        self._terms = terms
        self._size = size
        self.constant = constant

    def _merged(self) -> dict[int, Value]:
        merged: dict[int, Value] = {}
        terms, size, zero = self._terms, self._size, self.model._number(0)
        for index, coefficient in zip(terms[0:size:2], terms[1:size:2]):
            merged[index] = merged.get(index, zero) + coefficient
        return {index: coefficient for index, coefficient in merged.items() if coefficient}

    @property
    def terms(self) -> dict["Variable", Value]:
        """Each variable that occurs, with its coefficient."""
        return {Variable(self.model, index): value for index, value in self._merged().items()}

    def _otherwise(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        """An operand that is neither an expression nor a number."""
        if not isinstance(other, np.ndarray):
            return NotImplemented
        if other.ndim == 0:
            return operation(self, other.item())
        return Array.of([operation(self, entry) for entry in other.ravel().tolist()], other.shape)

    def __add__(self, other: Operand) -> "Expression":
        if not isinstance(other, Expression):
            if isinstance(other, _NUMBERS):
                constant = self.constant + self.model._number(other)
                return Sum(self.model, self._terms, self._size, constant)
            return self._otherwise(operator.add, other)
        if other.model is not self.model:
            raise UsageError("an expression cannot mix the variables of two models")
        long, short = (self, other) if self._size >= other._size else (other, self)
        terms, size, added = long._terms, long._size, short._terms[:short._size]
        total = size + short._size
        if size > _SHORT and len(terms) == size:
            terms += added
            if len(terms) != total:  # another thread came between
                terms = terms[:size] + added
        else:
            terms = terms[:size] + added
        result = Sum(self.model, terms, total, self.constant + other.constant)
        if short._size > _SHORT and total > 4 * len(self.model._kinds):
            # Mostly repeats, which a recurrence would otherwise double at every step.
            result._terms = [entry for term in result._merged().items() for entry in term]
            result._size = len(result._terms)
        return result

    __radd__ = __add__

    def __mul__(self, other: Number) -> "Expression":
        if not isinstance(other, _NUMBERS):
            if isinstance(other, Expression):
                raise TypeError("a product of two expressions is not linear")
            return self._otherwise(operator.mul, other)
        factor, size = self.model._number(other), self._size
        terms = self._terms[:size]
        if size == 2:
            terms[1] *= factor
        else:
            terms[1::2] = [coefficient * factor for coefficient in terms[1::2]]
        return Sum(self.model, terms, size, self.constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> "Expression":
        if not isinstance(other, _NUMBERS):
            if isinstance(other, Expression):
                raise TypeError("a quotient of two expressions is not linear")
            return self._otherwise(operator.truediv, other)
        divisor, terms = self.model._number(other), self._terms[:self._size]
        if isinstance(divisor, int):
            divisor = Fraction(divisor)
        terms[1::2] = [coefficient / divisor for coefficient in terms[1::2]]
        return Sum(self.model, terms, self._size, self.constant / divisor)

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: Operand) -> "Expression":
        if isinstance(other, Expression):
            return self + other * -1.0
        if isinstance(other, _NUMBERS):
            negated: Value = -self.model._number(other)
            return self + negated
        return self._otherwise(operator.sub, other)

    def __rsub__(self, other: Number) -> "Expression":
        return self * -1.0 + other

    def _compare(self, operation: Callable[[Any, Any], Any], other: Any) -> "Constraint":
        if isinstance(other, Expression):
            body, side = self - other, self.model._number(0)
        elif isinstance(other, _NUMBERS):
            body, side = self, self.model._number(other)
        else:
            return self._otherwise(operation, other)  # type: ignore[no-any-return]
        if operation is operator.eq:
            return Constraint(body, side, side)
        if operation is operator.le or operation is operator.lt:
            return Constraint(body, -inf, side, None, operation is operator.lt)
        return Constraint(body, side, inf, None, operation is operator.gt)

    def __le__(self, other: Operand) -> "Constraint":
        return self._compare(operator.le, other)

    def __ge__(self, other: Operand) -> "Constraint":
        return self._compare(operator.ge, other)

    def __eq__(self, other: Operand) -> "Constraint":  # type: ignore[override]
        return self._compare(operator.eq, other)

    def __lt__(self, other: Operand) -> "Constraint":
        return self._compare(operator.lt, other) if self.model._exact else self._refuse(other)

    def __gt__(self, other: Operand) -> "Constraint":
        return self._compare(operator.gt, other) if self.model._exact else self._refuse(other)

    def between(self, lower: Number, upper: Number) -> "Constraint":
        """lower <= self <= upper, which Python's chained comparison cannot say."""
        return Constraint(self, self.model._number(lower), self.model._number(upper))

    def _refuse(self, other: object) -> NoReturn:
        raise TypeError(_COMPARISONS)

    __ne__ = _refuse

    def __repr__(self) -> str:
        words = []
        for variable, value in self.terms.items():
            factor = "" if abs(value) == 1 else f"{shown(abs(value))} "
            words += ["-" if value < 0 else "+", factor + variable.name]
        if self.constant or not words:
            words += ["-" if self.constant < 0 else "+", shown(abs(self.constant))]
        return ("-" if words[0] == "-" else "") + " ".join(words[1:])


class Sum(Expression):
    """Any expression but a variable.

    If a variable were of a subclass of this, Python would turn `x + y >= z` round into
    `z <= x + y`, and the row's dual would have the other sign.
    """

    __slots__ = ()


class Variable(Expression):
    """A variable of a model. Its bounds, kind and cost can be changed between solves."""

    __slots__ = ("index",)

    def __init__(self, model: "Model", index: int) -> None:
        self.model = model
        self._terms = [index, 1 if model._exact else 1.0]
        self._size = 2
        self.constant = 0 if model._exact else 0.0
        self.index = index

    @property
    def name(self) -> str:
        return decode(c.variable_name(self.model._solver.handle, self.index))

    @property
    def lower(self) -> Value:
        return self.model._bound(0, self.index)

    @lower.setter
    def lower(self, bound: Value) -> None:
        self.model._set_bound(0, self.index, bound)

    @property
    def upper(self) -> Value:
        return self.model._bound(1, self.index)

    @upper.setter
    def upper(self, bound: Value) -> None:
        self.model._set_bound(1, self.index, bound)

    @property
    def kind(self) -> str:
        return KINDS[self.model._kinds[self.index]]

    @kind.setter
    def kind(self, kind: str) -> None:
        self.model._set_kind(self.index, kind)

    def set_cost(self, cost: float) -> None:
        """Replaces its coefficient in the objective."""
        self.model._set_cost(self.index, cost)

    def __hash__(self) -> int:
        return self.index

    def __eq__(self, other: Operand) -> "Constraint":  # type: ignore[override]
        """Between two variables it is also true or false, so that lists and dicts can find one."""
        if not isinstance(other, Variable):
            return self._compare(operator.eq, other)
        if other.model is not self.model:
            return NotImplemented
        return Constraint(self - other, self.constant, self.constant, self.index == other.index)


class Constraint:
    """lower <= body <= upper, or < if `strict`. It has no effect until `Model.add` gets it."""

    __slots__ = ("body", "lower", "upper", "strict", "_truth")

    def __init__(self, body: Expression, lower: Value, upper: Value,
                 truth: bool | None = None, strict: bool = False) -> None:
        self.body = body
        self.lower = lower
        self.upper = upper
        self.strict = strict
        self._truth = truth

    def __bool__(self) -> bool:
        if self._truth is None:
            raise TypeError("a constraint is neither true nor false; for a <= x <= b, "
                            "write x.between(a, b)")
        return self._truth

    def __repr__(self) -> str:
        equal = "" if self.strict else "="
        if self.lower == self.upper:
            return f"{self.body} == {shown(self.lower)}"
        if self.upper == inf:
            return f"{self.body} >{equal} {shown(self.lower)}"
        start = "" if self.lower == -inf else f"{shown(self.lower)} <{equal} "
        return f"{start}{self.body} <{equal} {shown(self.upper)}"


class Array(_ObjectArray):
    """A NumPy array of expressions, whose comparisons give arrays of constraints."""

    __array_priority__ = 1.0  # so that np.dot and np.concatenate give one too

    @staticmethod
    def of(entries: list[Any], shape: tuple[int, ...]) -> "Array":
        flat = np.fromiter(entries, dtype=object, count=len(entries))
        return flat.reshape(shape).view(Array)

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:
        return array.item() if array.ndim == 0 else array.view(Array)

    def _compare(self, comparison: Any, other: Any) -> Any:
        operand = Array.of([other], ()) if isinstance(other, Expression) else other
        return comparison(self, operand, dtype=object)

    def __le__(self, other: Any) -> Any:
        return self._compare(np.less_equal, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(np.greater_equal, other)

    def __lt__(self, other: Any) -> Any:
        return self._compare(np.less, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(np.greater, other)

    def __eq__(self, other: Any) -> Any:
        return self._compare(np.equal, other)

    def __ne__(self, other: Any) -> Any:
        raise TypeError(_COMPARISONS)

    def _in_place(self, other: Any) -> Any:
        """So `a += b` is `a = a + b`, and leaves the array of variables as it was."""
        return NotImplemented

    __iadd__ = __isub__ = __imul__ = __itruediv__ = _in_place  # type: ignore[assignment]

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    def __str__(self) -> str:
        return str(self.view(np.ndarray))
