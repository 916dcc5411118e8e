#!/usr/bin/python3
"""Writes a market split model (Cornuéjols and Dawande) in LP format, for scaling experiments.

    bench/market_split.py 5 36 > split-5x36.lp

Each row asks for half of its weights' sum from the same choices, and a miss costs 1 a unit.
Cuts hardly help, so the tree is wide and its nodes are cheap, which is the hard case for a master.
"""
import argparse
import random


def market_split(rows: int, choices: int, seed: int) -> str:
    draw = random.Random(seed)
    columns = range(choices)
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
    parser.add_argument("rows", type=int)
    parser.add_argument("choices", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not (1 <= arguments.rows <= 100 and 1 <= arguments.choices <= 1000):
        parser.error("there may be 1 to 100 rows and 1 to 1,000 choices")
    print(market_split(arguments.rows, arguments.choices, arguments.seed), end="")


if __name__ == "__main__":
    main()
