"""A model's constraints, once they have been added."""
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ._library import NONE, c, decode
from ._numbers import Value
from .errors import UsageError

if TYPE_CHECKING:
    from .model import Model


@dataclass(slots=True, unsafe_hash=True)
class Row:
    """A constraint in a model. Its constant has moved to its sides, which can be changed."""

    model: "Model"
    index: int

    @property
    def name(self) -> str:
        return decode(c.row_name(self.model._solver.handle, self.index))

    def _side(self, end: int) -> Value:
        return self.model._sides[end][self.index]

    def _set_side(self, end: int, side: float) -> None:
        self.model._set_limit(c.set_sides, self.model._sides, end, self.index, side)

    @property
    def lower(self) -> Value:
        return self._side(0)

    @lower.setter
    def lower(self, side: float) -> None:
        self._set_side(0, side)

    @property
    def upper(self) -> Value:
        return self._side(1)

    @upper.setter
    def upper(self, side: float) -> None:
        self._set_side(1, side)


class ExactRow(Row):
    """A constraint with a fraction, a huge integer, < or >. It has no number, and never changes."""

    def __init__(self, model: "Model", name: str, lower: Value, upper: Value) -> None:
        super().__init__(model, NONE)
        self._name, self._limits = name, (lower, upper)

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def name(self) -> str:
        return self._name

    def _side(self, end: int) -> Value:
        return self._limits[end]

    def _set_side(self, end: int, side: float) -> None:
        raise UsageError("a constraint with a fraction, a huge integer, < or > cannot change")
