#!/usr/bin/python3
"""Writes a market split model (Cornuéjols and Dawande) in LP format, for scaling experiments.

    bench/market_split.py 5 > split-5.lp

Each row asks for half of its weights' sum from 10 x (rows - 1) choices, and misses cost 1 a unit.
Cuts hardly help, so the tree is wide and its nodes are cheap, which is the hard case for a master.
"""
import argparse
import random


def market_split(rows: int, seed: int) -> str:
    draw = random.Random(seed)
    columns = range(10 * (rows - 1))
    lines = ["Minimize", " + ".join(f"over{i} + under{i}" for i in range(rows)), "Subject To"]
    for i in range(rows):
        weights = [draw.randrange(100) for _ in columns]
        terms = " + ".join(f"{weight} x{j}" for j, weight in enumerate(weights))
        lines.append(f"{terms} + under{i} - over{i} = {sum(weights) // 2}")
    return "\n".join([*lines, "Binary", *(f"x{j}" for j in columns), "End\n"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", type=int, choices=range(2, 21), metavar="ROWS", help="2 to 20")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(market_split(arguments.rows, arguments.seed), end="")


if __name__ == "__main__":
    main()
