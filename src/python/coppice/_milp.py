"""scipy.optimize.milp, without needing SciPy. Its errors have SciPy's words."""
import sys
import warnings
from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._matrix import Doubles, Sparse, compressed, spread
from ._solver import FilePath, Solver
from .client import Client
from .errors import UsageError
from .model import Model
from .results import Result

_OPTIONS = {"mip_rel_gap": "gap", "mip_abs_gap": "absolute_gap", "disp": "log"}
_Block = tuple[Sparse, Doubles, Doubles]


class OptimizeResult(dict[str, Any]):
    """Stands in for SciPy's, unless the program has imported that."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def _refuse_sparse(value: Any, name: str) -> None:
    if hasattr(value, "tocsr"):
        raise UsageError(f"`{name}` must be a dense array.")


def _costs(c: Any) -> Doubles:
    _refuse_sparse(c, "c")
    costs: Doubles = np.atleast_1d(c).astype(np.float64)
    if costs.ndim != 1 or not costs.size or not np.isfinite(costs).all():
        raise UsageError("`c` must be a one-dimensional array of finite numbers with at least one "
                         "element.")
    return costs


def _kinds(integrality: Any, shape: tuple[int, ...]) -> Doubles:
    """SciPy numbers the four kinds as the library does."""
    _refuse_sparse(integrality, "integrality")
    try:
        kinds = np.asarray(0 if integrality is None else integrality, np.float64)
        if np.isin(kinds, (0, 1, 2, 3)).all():
            return np.broadcast_to(kinds, shape)
    except (TypeError, ValueError):
        pass
    raise UsageError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")


def _bounds(bounds: Any, shape: tuple[int, ...]) -> tuple[Doubles, Doubles]:
    def pair(lb: Any = -inf, ub: Any = inf, keep_feasible: Any = False) -> tuple[Any, Any]:
        if hasattr(lb, "tocsr") or hasattr(ub, "tocsr"):
            raise UsageError("Lower and upper bounds must be dense arrays.")
        try:
            np.broadcast_shapes(np.shape(lb), np.shape(ub), np.shape(keep_feasible))
        except ValueError:
            raise UsageError("`lb`, `ub`, and `keep_feasible` must be broadcastable.") from None
        return lb, ub

    try:
        lower, upper = ((0, inf) if bounds is None else
                        (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else pair(*bounds))
    except TypeError as error:
        raise UsageError("`bounds` must be convertible into an instance of "
                         "`scipy.optimize.Bounds`.") from error
    try:
        return spread(lower, shape, "lb"), spread(upper, shape, "ub")
    except (TypeError, ValueError) as error:
        raise UsageError("`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to "
                         "`c.shape`.") from error


def _block(constraint: Any) -> _Block:
    def block(A: Any, lb: Any = -inf, ub: Any = inf, keep_feasible: Any = False) -> _Block:
        matrix = compressed(A)
        return matrix, spread(lb, matrix.shape[:1], "lb"), spread(ub, matrix.shape[:1], "ub")

    if hasattr(constraint, "lb"):
        return block(constraint.A, constraint.lb, constraint.ub)
    return block(*constraint)


def _blocks(constraints: Any) -> list[_Block]:
    """Three things are one constraint if they can be read so, and else three constraints."""
    if constraints is None:
        return []
    try:
        each = [constraints] if hasattr(constraints, "lb") else list(constraints)
        if len(each) == 3:
            try:
                return [_block(each)]
            except (TypeError, ValueError):
                pass
        blocks = [_block(constraint) for constraint in each]
        if len({matrix.shape[1] for matrix, _, _ in blocks}) > 1:
            raise UsageError("the matrices differ in their numbers of columns")
        return blocks
    except (TypeError, ValueError, AttributeError) as error:
        raise UsageError("`constraints` (or each element within `constraints`) must be convertible "
                         "into an instance of `scipy.optimize.LinearConstraint`.") from error


def _options(given: Mapping[str, Any]) -> dict[str, Any]:
    """As in SciPy, an option that the solver lacks gets a warning."""
    options = {_OPTIONS.get(name, name): value for name, value in given.items()}
    judge = Solver()
    unknown = {name for name in options if name != "log" and not judge.has_option(name)}
    if unknown:
        warnings.warn(f"Unrecognized options detected: {unknown}. They are left out.",
                      RuntimeWarning, stacklevel=3)
    return {name: value for name, value in options.items() if name not in unknown}


def model_of(c: ArrayLike, integrality: Any = None, bounds: Any = None,
             constraints: Any = None) -> Model:
    costs, model = _costs(c), Model()
    kinds, (lower, upper) = _kinds(integrality, costs.shape), _bounds(bounds, costs.shape)
    blocks = _blocks(constraints)
    if any(matrix.shape[1] != costs.size for matrix, _, _ in blocks):
        raise UsageError("The shape of `A` must be (len(b_l), len(c)).")
    model._add_columns(costs.shape, None, kinds, lower, upper, costs)
    for matrix, below, above in blocks:
        model.add_matrix(matrix, None, below, above)
    return model


def _verdict(result: Result) -> tuple[int, str]:
    proved = {"optimal": (0, "Optimization terminated successfully."),
              "infeasible": (2, "The problem is infeasible."),
              "unbounded": (3, "The problem is unbounded.")}
    if result.status in proved:
        return proved[result.status]
    if result.reason.startswith("time limit"):
        return 1, "Time limit reached."
    if result.reason in ("node limit", "work limit"):
        return 1, "Iteration limit reached."
    return 4, "The solve stopped early."


def milp(c: ArrayLike, *, integrality: Any = None, bounds: Any = None, constraints: Any = None,
         options: Mapping[str, Any] | None = None, ranks: int | None = None,
         server: Client | FilePath | None = None) -> Any:
    """Minimises c @ x, with the arguments and the result of scipy.optimize.milp.

    `options` takes SciPy's, and those of `coppice --help`.
    """
    model = model_of(c, integrality, bounds, constraints)
    result = model.solve(ranks=ranks, server=server, **_options(options or {}))
    status, message = _verdict(result)
    found = result.has_solution and result.status != "unbounded"
    members = dict(x=result.values if found else None, fun=result.objective,
                   mip_node_count=result.nodes, mip_dual_bound=result.bound, mip_gap=result.gap)
    kind = getattr(sys.modules.get("scipy.optimize"), "OptimizeResult", OptimizeResult)
    return kind(status=status, success=status == 0,
                message=f"{message} (Coppice: {result.reason or result.status})",
                **{name: value if found else None for name, value in members.items()})
