"""The numbers of exact models: Python's integers and Fractions, and their texts."""
import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import numpy as np

from .errors import UsageError

Number = float | Fraction | Decimal  # what a model takes
Value = float | Fraction  # and what it gives
NARROW = 2**50


def exactly(number: Any) -> Any:
    """A float that is not an integer stays one, and is refused if it reaches the model."""
    if isinstance(number, (Integral, np.bool_)):
        return int(number)
    if isinstance(number, Rational) or isinstance(number, Decimal) and number.is_finite():
        return Fraction(number)
    rough = float(number)
    return int(rough) if rough.is_integer() and abs(rough) <= NARROW else rough


def is_whole(number: Any) -> bool:
    return bool(number.is_integer() if isinstance(number, float) else number.denominator == 1)


def is_infinite(number: Any) -> bool:
    return isinstance(number, float) and math.isinf(number)


def is_plain(number: Any) -> bool:
    """Whether an exact model takes it as a double."""
    return is_infinite(number) or is_whole(number) and abs(number) <= NARROW


def text_of(number: Any) -> bytes:
    """Decimal writes integers of any length, which str does not."""
    exact = exactly(number)
    if isinstance(exact, float):
        raise UsageError("an exact model takes integers, Fractions and Decimals, and floats only "
                         f"if they are integers up to 2^50; not {exact!r}")
    return f"{Decimal(exact.numerator)}/{Decimal(exact.denominator)}".encode()


def fraction_of(text: str) -> Fraction:
    top, _, bottom = text.partition("/")
    return Fraction(Decimal(top)) / Fraction(Decimal(bottom or 1))


def simplest(fraction: Fraction) -> Value:
    return fraction.numerator if fraction.denominator == 1 else fraction


def refuse_rounding(numbers: Any) -> None:
    """For numbers that reach an exact model as doubles."""
    given = np.asarray(numbers)
    if given.dtype != object:
        return
    for number in given.flat:
        if isinstance(number, (Rational, Decimal)) and not is_plain(exactly(number)):
            raise UsageError(f"only integers up to 2^50 can be given here, not {number}; "
                             "constraints, objectives and the bounds of reals take any rational")


def shown(number: Any) -> str:
    return f"{number:.15g}" if isinstance(number, float) else str(number)
