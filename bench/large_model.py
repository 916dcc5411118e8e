#!/usr/bin/python3
"""Writes a set covering model of a given size, to measure how reading and presolve scale.

    bench/large_model.py 1e6 model.mps      (or .lp, or .opb)

There is a column for every 10 non-zeros and a row for every 50. The same size gives the same model
in each format, and choosing no column is never feasible.
"""
import argparse
import random
from collections.abc import Iterator
from pathlib import Path

COLUMN_SIZE = 10
ROW_SIZE = 50

Column = tuple[int, list[int]]  # its cost and its rows


def draw_columns(nonzeros: int) -> list[Column]:
    generator = random.Random(nonzeros)
    rows = nonzeros // ROW_SIZE
    columns = []
    for index in range(nonzeros // COLUMN_SIZE):
        covered = {index % rows}  # so that no row is empty
        while len(covered) < COLUMN_SIZE:
            covered.add(generator.randrange(rows))
        columns.append((generator.randint(1, 100), sorted(covered)))
    return columns


def row_sums(columns: list[Column], rows: int) -> Iterator[str]:
    members: list[list[int]] = [[] for _ in range(rows)]
    for index, (_, covered) in enumerate(columns, 1):
        for row in covered:
            members[row].append(index)
    return (" ".join(f"+1 x{index}" for index in row) for row in members)


def cost_terms(columns: list[Column]) -> Iterator[str]:
    return (f" +{cost} x{index}\n" for index, (cost, _) in enumerate(columns, 1))


def mps(columns: list[Column], rows: int) -> Iterator[str]:
    yield "NAME          cover\nROWS\n N  cost\n"
    yield from (f" G  r{row}\n" for row in range(rows))
    yield "COLUMNS\n"
    for index, (cost, covered) in enumerate(columns, 1):
        start = f"    x{index:<7}  "
        yield f"{start}cost      {cost}\n" + "".join(f"{start}r{row:<7}  1\n" for row in covered)
    yield "RHS\n"
    yield from (f"    RHS       r{row:<7}  1\n" for row in range(rows))
    yield "BOUNDS\n"
    yield from (f" BV BOUND     x{index + 1}\n" for index in range(len(columns)))
    yield "ENDATA\n"


def lp(columns: list[Column], rows: int) -> Iterator[str]:
    yield "Minimize\n"
    yield from cost_terms(columns)
    yield "Subject To\n"
    yield from (f" r{row}: {terms} >= 1\n" for row, terms in enumerate(row_sums(columns, rows)))
    yield "Binaries\n"
    yield from (f" x{index + 1}\n" for index in range(len(columns)))
    yield "End\n"


def opb(columns: list[Column], rows: int) -> Iterator[str]:
    yield f"* #variable= {len(columns)} #constraint= {rows}\nmin:"
    yield from cost_terms(columns)
    yield ";\n"
    yield from (f"{terms} >= 1 ;\n" for terms in row_sums(columns, rows))


def main() -> None:
    writers = {".mps": mps, ".lp": lp, ".opb": opb}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("nonzeros", type=float)
    parser.add_argument("file", type=Path)
    args = parser.parse_args()
    if args.file.suffix not in writers:
        parser.error("the file's name must end in .mps, .lp or .opb")
    if not COLUMN_SIZE * ROW_SIZE <= args.nonzeros <= 1e9:
        parser.error(f"the number of non-zeros must be from {COLUMN_SIZE * ROW_SIZE} to 1e9")
    nonzeros = int(args.nonzeros)
    with args.file.open("w") as file:
        file.writelines(writers[args.file.suffix](draw_columns(nonzeros), nonzeros // ROW_SIZE))


if __name__ == "__main__":
    main()
