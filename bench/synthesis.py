#!/usr/bin/python3
"""Generates synthesis problems of the shape that "ILP Modulo Theories" describes.

    bench/synthesis.py FOLDER [--count 20] [--seed 0]
    bench/compare.py FOLDER --solver coppice --solver cbc --solver z3 --limit 60

Applications and memory spaces go into cabinets, within limits of CPU, memory and bandwidth, apart
or together as fault tolerance asks, at least cost; the applications of a cabinet need a schedule.
Each problem is written three times: NAME.smt2 uses the theory of schedules, while NAME.lp and
NAME.plain.smt2 spell the schedule out, for CBC and Z3. They are not the paper's own instances.
"""
import argparse
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

HARMONIC, MIXED = (20, 40, 80), (20, 40, 60, 120)
SCALE = 240  # a multiple of every period


@dataclass
class Item:
    """An application, or a memory space if its period is 0."""

    period: int
    duration: int
    memory: int
    bandwidth: int
    costs: list[int]  # by cabinet


@dataclass
class Problem:
    items: list[Item]
    prices: list[int]  # of using each cabinet
    memory: int
    bandwidth: int
    apart: list[tuple[int, int]]
    together: list[tuple[int, int]]

    @property
    def cabinets(self) -> range:
        return range(len(self.prices))

    @property
    def applications(self) -> list[int]:
        return [i for i, item in enumerate(self.items) if item.period]


Terms = list[tuple[int, str]]
Row = tuple[Terms, str, int]


def generate(size: int, tight: bool, periods: tuple[int, ...], seed: int) -> Problem:
    """`size` applications need up to 75% of the CPU time. A tight problem gets more, up to 98%."""
    draw = random.Random(seed)

    def timing() -> tuple[int, int]:
        period = draw.choice(periods)
        return period, draw.randint(2, 6) if period == 20 else draw.randint(4, 14)

    def load(tasks: list[tuple[int, int]]) -> float:
        return sum(duration / period for period, duration in tasks)

    timings = [timing() for _ in range(size)]
    cabinets = max(2, round(load(timings)) if tight else math.ceil(load(timings) / 0.75))
    while tight and load(timings) > 0.98 * cabinets:
        timings.pop()
    for extra in (timing() for _ in range(20 * tight)):
        timings += [extra] * (load([*timings, extra]) <= 0.98 * cabinets)
    applications = len(timings)
    timings += [(0, 0)] * (applications // 4)
    items = [
        Item(p, d, draw.randint(10, 60), draw.randint(5, 30), draw.sample(range(1, 40), cabinets))
        for p, d in timings
    ]
    pairs = draw.sample(list(combinations(range(applications), 2)), applications // 3)
    spaces = range(applications, len(items))
    return Problem(
        items,
        [draw.randint(60, 100) for _ in range(cabinets)],
        math.ceil(1.3 * sum(item.memory for item in items) / cabinets),
        math.ceil(1.3 * sum(item.bandwidth for item in items) / cabinets),
        pairs,
        [(space, draw.randrange(applications)) for space in spaces[::2]],
    )


def placement_rows(problem: Problem) -> Iterator[Row]:
    """Everything but the schedule, over the 0-1 variables inI_C and usedC."""
    numbered = list(enumerate(problem.items))
    for i, _ in numbered:
        yield [(1, f"in{i}_{c}") for c in problem.cabinets], "=", 1
    for c in problem.cabinets:
        cpu = [(i, SCALE * item.duration // item.period) for i, item in numbered if item.period]
        memory = [(i, item.memory) for i, item in numbered]
        bandwidth = [(i, item.bandwidth) for i, item in numbered]
        for needs, room in (cpu, SCALE), (memory, problem.memory), (bandwidth, problem.bandwidth):
            yield [(need, f"in{i}_{c}") for i, need in needs] + [(-room, f"used{c}")], "<=", 0
        for a, b in problem.apart:
            yield [(1, f"in{a}_{c}"), (1, f"in{b}_{c}")], "<=", 1
        for a, b in problem.together:
            yield [(1, f"in{a}_{c}"), (-1, f"in{b}_{c}")], "=", 0


def cost(problem: Problem) -> Terms:
    terms = [(price, f"used{c}") for c, price in enumerate(problem.prices)]
    for i, item in enumerate(problem.items):
        terms += [(item.costs[c], f"in{i}_{c}") for c in problem.cabinets]
    return terms


def task_pairs(problem: Problem) -> Iterator[tuple[int, int, int, int, int]]:
    """Two applications, their durations, and the gcd of their periods."""
    for a, b in combinations(problem.applications, 2):
        first, second = problem.items[a], problem.items[b]
        yield a, b, first.duration, second.duration, math.gcd(first.period, second.period)


def linear_model(problem: Problem) -> str:
    """With sameA_B = 1, dA <= (offsetB - offsetA) mod g <= g - dB; lapsA_B is the quotient."""
    rows = list(placement_rows(problem))
    binaries = [name for _, name in cost(problem)]
    ranges = {f"offset{i}": (0, problem.items[i].period - 1) for i in problem.applications}
    for a, b, first, second, cycle in task_pairs(problem):
        same, laps = f"same{a}_{b}", f"laps{a}_{b}"
        fit = first + second <= cycle
        for c in problem.cabinets:
            rows.append(([(1, f"in{a}_{c}"), (1, f"in{b}_{c}")] + [(-1, same)] * fit, "<=", 1))
        if fit:
            binaries.append(same)
            ranges[laps] = -problem.items[a].period // cycle, problem.items[b].period // cycle
            rest = [(1, f"offset{b}"), (-1, f"offset{a}"), (-cycle, laps)]
            rows += [(rest + [(-first, same)], ">=", 0), (rest + [(second, same)], "<=", cycle)]

    def spelled(terms: Terms) -> str:
        return "\n  ".join(f"{coef:+} {name}" for coef, name in terms)

    lines = ["Minimize", f" cost: {spelled(cost(problem))}", "Subject To"]
    lines += [f" r{i}: {spelled(row[0])} {row[1]} {row[2]}" for i, row in enumerate(rows)]
    lines += ["Bounds", *(f" {low} <= {name} <= {high}" for name, (low, high) in ranges.items())]
    lines += ["Generals", *(f" {name}" for name in ranges)]
    return "\n".join([*lines, "Binaries", *(f" {name}" for name in binaries), "End", ""])


def spelled_schedule(problem: Problem) -> Iterator[str]:
    for i in problem.applications:
        yield f"(declare-const offset{i} Int)"
        yield f"(assert (<= 0 offset{i} {problem.items[i].period - 1}))"
    for a, b, first, second, cycle in task_pairs(problem):
        fits = f"(<= {first} (mod (- offset{b} offset{a}) {cycle}) {cycle - second})"
        yield f"(assert (=> (= home{a} home{b}) {fits if first + second <= cycle else 'false'}))"


def theory_schedule(problem: Problem) -> Iterator[str]:
    for i in problem.applications:
        item = problem.items[i]
        yield f"(assert (schedule.task {i} {item.period} {item.duration} home{i}))"


def script(problem: Problem, schedule: Iterator[str]) -> str:
    def number(value: int) -> str:
        return str(value) if value >= 0 else f"(- {-value})"

    def total(terms: Terms) -> str:
        return "(+ " + " ".join(f"(ite {name} {number(coef)} 0)" for coef, name in terms) + ")"

    lines = [f"(declare-const used{c} Bool)" for c in problem.cabinets]
    for i in range(len(problem.items)):
        lines += [f"(declare-const home{i} Int)", f"(assert (<= 0 home{i} {problem.cabinets[-1]}))"]
        lines += [f"(define-fun in{i}_{c} () Bool (= home{i} {c}))" for c in problem.cabinets]
    for terms, relation, side in placement_rows(problem):
        lines.append(f"(assert ({relation} {total(terms)} {side}))")
    ending = [f"(minimize {total(cost(problem))})", "(check-sat)", "(get-objectives)", ""]
    return "\n".join([*lines, *schedule, *ending])


def write(problem: Problem, stem: Path) -> None:
    stem.with_suffix(".smt2").write_text(script(problem, theory_schedule(problem)))
    stem.with_suffix(".plain.smt2").write_text(script(problem, spelled_schedule(problem)))
    stem.with_suffix(".lp").write_text(linear_model(problem))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=20, help="problems, of rising size")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for index in range(arguments.count):
        size, periods = 6 + index, MIXED if index % 3 == 2 else HARMONIC
        problem = generate(size, index % 4 == 3, periods, 1000 * arguments.seed + index)
        write(problem, arguments.folder / f"synthesis-{size:02}")


if __name__ == "__main__":
    main()
