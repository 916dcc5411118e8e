#!/usr/bin/env python3
"""Times building a model from Python, without solving it. It needs SciPy, PuLP and highspy.

    bench/python_building.py --nonzeros 1e4 1e5 1e6

The model covers sets, with a column for every 10 non-zeros and a row for every 50. It goes from
SciPy's arrays into Coppice and into highspy, and from expressions into Coppice and into PuLP. The
last line puts all the non-zeros in one row. Each time is the least of several.
"""
import argparse
import gc
import time
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import highspy
import numpy as np
import pulp
from scipy import sparse

import coppice
from coppice._milp import model_of


class Cover:
    def __init__(self, nonzeros: int) -> None:
        draw = np.random.default_rng(nonzeros)
        self.height, self.width = nonzeros // 50, nonzeros // 10
        columns = np.concatenate([draw.choice(self.width, 50, replace=False)
                                  for _ in range(self.height)])
        self.by_row = sparse.csr_array(
            (draw.integers(1, 10, len(columns)).astype(float), columns.astype(np.int32),
             np.arange(self.height + 1, dtype=np.int32) * 50), (self.height, self.width))
        self.by_row.sort_indices()
        self.by_column = self.by_row.tocsc()
        self.costs = draw.integers(1, 100, self.width).astype(float)

    @cached_property
    def rows(self) -> list[list[tuple[int, float]]]:
        pairs = list(zip(self.by_row.indices.tolist(), self.by_row.data.tolist()))
        return [pairs[start:start + 50] for start in range(0, len(pairs), 50)]


def arrays_to_coppice(cover: Cover, matrix: Any) -> object:
    """What coppice.milp does before it solves."""
    return model_of(cover.costs, 1, (0, 1), (matrix, 1, np.inf))


def arrays_to_highspy(cover: Cover, matrix: Any) -> object:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    layout = getattr(highspy.MatrixFormat, "kRowwise" if matrix.format == "csr" else "kColwise")
    highs.passModel(
        cover.width, cover.height, matrix.nnz, int(layout), int(highspy.ObjSense.kMinimize), 0.0,
        cover.costs, np.zeros(cover.width), np.ones(cover.width), np.ones(cover.height),
        np.full(cover.height, np.inf), matrix.indptr, matrix.indices, matrix.data,
        np.ones(cover.width, np.int32))
    assert highs.getNumNz() == matrix.nnz
    return highs


def expressions_to_coppice(cover: Cover, rows: list[list[tuple[int, float]]]) -> object:
    model = coppice.Model()
    x = [model.binary(f"x{j}") for j in range(cover.width)]
    for row in rows:
        model.add(sum(factor * x[j] for j, factor in row) >= 1)
    model.minimize(sum(cost * each for cost, each in zip(cover.costs.tolist(), x)))
    return model


def expressions_to_pulp(cover: Cover, rows: list[list[tuple[int, float]]]) -> object:
    problem = pulp.LpProblem()
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    x = [variable(f"x{j}", cat=pulp.LpBinary) for j in range(cover.width)]
    for row in rows:
        problem += pulp.lpSum(factor * x[j] for j, factor in row) >= 1
    problem += pulp.lpSum(cost * each for cost, each in zip(cover.costs.tolist(), x))
    return problem


def least_seconds(build: Callable[[Cover, Any], object], cover: Cover, data: Any,
                  repeats: int) -> float:
    times = []
    for _ in range(repeats):
        gc.collect()
        began = time.perf_counter()
        built = build(cover, data)
        times.append(time.perf_counter() - began)
        del built
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nonzeros", type=float, nargs="+", default=[1e4, 1e5, 1e6])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if min(arguments.nonzeros) < 500 or arguments.repeats < 1:
        parser.error("it takes at least 500 non-zeros and one repeat")
    warnings.simplefilter("ignore", DeprecationWarning)
    print(f"{'non-zeros':>10}  {'from':<22}{'Coppice':>10}{'peer':>10}")
    for nonzeros in map(int, arguments.nonzeros):
        cover = Cover(nonzeros)
        arrays = arrays_to_coppice, arrays_to_highspy, "highspy", 5 * arguments.repeats
        expressions = expressions_to_coppice, expressions_to_pulp, "PuLP", arguments.repeats
        for what, data, (ours, theirs, peer, repeats) in [
            ("arrays, by row", cover.by_row, arrays),
            ("arrays, by column", cover.by_column, arrays),
            ("expressions", cover.rows, expressions),
            ("one long expression", [[pair for row in cover.rows for pair in row]], expressions),
        ]:
            seconds = [least_seconds(build, cover, data, repeats) for build in (ours, theirs)]
            print(f"{nonzeros:>10}  {what:<22}{seconds[0]:>9.4f}s{seconds[1]:>9.4f}s  {peer}")


if __name__ == "__main__":
    main()
