"""NumPy's and SciPy's arrays, in the forms that the library takes."""
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import UsageError

Doubles = NDArray[np.float64]
Integers = NDArray[np.intc]


class Sparse(NamedTuple):
    """Compressed rows, or columns, with the members of SciPy's csr_array and csc_array."""

    shape: tuple[int, int]
    indptr: Any
    indices: Any
    data: Any
    format: str = "csr"


def spread(values: ArrayLike, shape: tuple[int, ...], what: str) -> Doubles:
    """One number for each entry of the shape, in a flat array."""
    numbers = np.asarray(values)
    if numbers.dtype == object and any(entry is None for entry in numbers.flat):
        raise UsageError(f"{what} holds None; a bound that is absent is infinite")
    try:
        return np.ascontiguousarray(np.broadcast_to(numbers, shape), dtype=np.float64).ravel()
    except ValueError as error:
        raise UsageError(f"{what} does not give numbers in the shape {shape}: {error}") from None


def spread_objects(values: Any, shape: tuple[int, ...], what: str) -> list[Any]:
    """As spread, but each number stays what it is."""
    try:
        numbers = list(np.broadcast_to(np.asarray(values, dtype=object), shape).flat)
    except ValueError as error:
        raise UsageError(f"{what} does not give numbers in the shape {shape}: {error}") from None
    if any(entry is None for entry in numbers):
        raise UsageError(f"{what} holds None; a bound that is absent is infinite")
    return numbers


def _integers(values: Any) -> Integers:
    wide = np.asarray(values)
    if wide.dtype != np.intc and wide.size and not 0 <= wide.min() <= wide.max() < 2**31:
        raise UsageError("a matrix has at most 2^31 - 1 rows, columns and non-zeros")
    return np.ascontiguousarray(wide, dtype=np.intc)


def _from_dense(matrix: ArrayLike) -> Sparse:
    dense = np.atleast_2d(np.asarray(matrix, dtype=np.float64))
    if dense.ndim != 2:
        raise UsageError(f"a matrix has two dimensions, not {dense.ndim}")
    rows, columns = np.nonzero(dense)
    starts = np.searchsorted(rows, np.arange(len(dense) + 1))
    return Sparse((dense.shape[0], dense.shape[1]), starts, columns, dense[rows, columns])


def compressed(matrix: Any) -> Sparse:
    """It copies nothing that has the right form already. The library trusts the arrays' lengths."""
    if not isinstance(matrix, Sparse) and not hasattr(matrix, "tocsr"):
        matrix = _from_dense(matrix)
    elif len(matrix.shape) == 1:
        matrix = matrix.reshape(1, -1).tocsr()
    elif matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    if np.iscomplexobj(matrix.data):
        raise UsageError("a matrix cannot hold complex numbers")
    starts, indices = _integers(matrix.indptr), _integers(matrix.indices)
    data = np.ascontiguousarray(matrix.data, dtype=np.float64)
    if (len(starts) != matrix.shape[matrix.format == "csc"] + 1
            or starts.max() > min(len(indices), len(data))):
        raise UsageError("the arrays of the sparse matrix do not fit its shape")
    return Sparse(matrix.shape, starts, indices, data, matrix.format)


def by_rows(matrix: Sparse) -> Sparse:
    if matrix.format == "csr":
        return matrix
    used = slice(matrix.indptr[0], matrix.indptr[-1])
    rows = matrix.indices[used]
    order = np.argsort(rows, kind="stable")
    columns = np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))
    starts = np.searchsorted(rows[order], np.arange(matrix.shape[0] + 1))
    return compressed(Sparse(matrix.shape, starts, columns[order], matrix.data[used][order]))


class RowList:
    """Gathers rows one by one, for `Model.add_matrix`."""

    def __init__(self) -> None:
        self.starts = [0]
        self.columns: list[int] = []
        self.coefficients: list[Any] = []
        self.lower: list[Any] = []
        self.upper: list[Any] = []

    def end_row(self, lower: Any, upper: Any) -> None:
        """The entries since the last call make a row. A side of None is absent."""
        self.starts.append(len(self.columns))
        self.lower.append(-np.inf if lower is None else lower)
        self.upper.append(np.inf if upper is None else upper)

    def matrix(self, width: int) -> Sparse:
        return Sparse((len(self.lower), width), self.starts, self.columns,
                      np.array(self.coefficients, dtype=np.float64))
