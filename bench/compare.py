#!/usr/bin/python3
"""Runs solvers side by side on any files, and checks their answers against each other.

    bench/compare.py FOLDER --solver coppice --solver cbc --limit 30 --out results/mip
    bench/compare.py FOLDER --solver coppice:4 --solver 'coppice:4 --lead lp'
    bench/compare.py FOLDER --without cuts,presolve

It prints a table, and with --out writes OUT.csv, OUT.md and OUT.svg, a plot of files solved against
time. Runs that OUT.csv already has are not repeated. Coppice is build/coppice, or $COPPICE. The
exit status is 1 if answers differ or a run of Coppice fails.
"""
import argparse
import csv
import math
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, fields
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from solvers import NAMES, PROGRAM, Answer, Solver, kind_of


class Run(NamedTuple):
    file: str
    solver: str
    seed: int
    limit: float


Results = dict[Run, Answer]
COLUMNS = [*Run._fields, *(field.name for field in fields(Answer))]


def find_inputs(places: list[Path], pattern: str) -> list[Path]:
    """NAME.lp and NAME.plain.smt2 beside NAME.smt2 are that script's twins, not inputs."""
    paths = [
        path
        for place in places
        for path in (sorted(place.rglob("*")) if place.is_dir() else [place])
    ]
    return [
        path
        for path in paths
        if path.is_file()
        and kind_of(path) in (".mps", ".lp", ".opb", ".smt2")
        and re.search(pattern, path.name)
        and not path.name.endswith(".plain.smt2")
        and not (path.suffix == ".lp" and path.with_suffix(".smt2").exists())
    ]


def switches() -> list[str]:
    """Every flag that is on by default."""
    defaults = subprocess.check_output([PROGRAM, "help", "config"], text=True)
    return re.findall(r"^(\w+) = true$", defaults, re.M)


def load(path: Path) -> Results:
    def number(text: str) -> float | None:
        return float(text) if text else None

    with path.open(newline="") as file:
        rows = csv.DictReader(file)
        if rows.fieldnames != COLUMNS:
            sys.exit(f"{path}:1: expected the columns {','.join(COLUMNS)}")
        # A last row that was cut short lacks its seconds, and is run again.
        return {
            Run(
                row["file"].removeprefix("'"), row["solver"], int(row["seed"]), float(row["limit"])
            ): Answer(
                row["status"],
                number(row["objective"]),
                number(row["bound"]),
                int(row["nodes"]) if row["nodes"] else None,
                float(row["seconds"]),
            )
            for row in rows
            if row["seconds"]
        }


def record(path: Path, run: Run, answer: Answer) -> None:
    # A spreadsheet would take such a name for a formula.
    name = "'" + run.file if run.file[0] in "=+-@'\t\r" else run.file
    with path.open("a", newline="") as file:
        if file.tell() == 0:
            csv.writer(file).writerow(COLUMNS)
        csv.writer(file).writerow([name, *run[1:], *astuple(answer)])


def measure(runs: list[Run], jobs: int, store: Path | None) -> Results:
    def perform(run: Run) -> Answer:
        return Solver.parse(run.solver).run(Path(run.file), run.limit, run.seed)

    results = load(store) if store and store.exists() else {}
    pending = [run for run in runs if run not in results]
    pool = ThreadPoolExecutor(jobs)
    try:
        for run, answer in zip(pending, pool.map(perform, pending)):
            results[run] = answer
            print(
                f"{run.file}  {run.solver}  {answer.status[:30]}  {answer.seconds:.3f} s",
                file=sys.stderr,
            )
            if store:
                record(store, run, answer)
    finally:
        pool.shutdown(cancel_futures=True)
    return {run: results[run] for run in runs}


def contradict(one: Answer, other: Answer) -> bool:
    has_solution = {
        "sat": True,
        "optimal": True,
        "feasible": True,
        "unbounded": True,
        "unsat": False,
        "infeasible": False,
    }
    for mine, theirs in zip(one.status.split(), other.status.split()):
        if mine in has_solution and has_solution.get(theirs) is (not has_solution[mine]):
            return True
    if {one.status, other.status} == {"optimal", "unbounded"}:
        return True
    if not (one.decided and other.decided) or one.objective is None or other.objective is None:
        return False
    return one.status != "unbounded" and not math.isclose(
        one.objective, other.objective, rel_tol=1e-5, abs_tol=1e-5
    )


def faults(results: Results) -> list[str]:
    by_file: dict[str, list[Run]] = {}
    for run in results:
        by_file.setdefault(run.file, []).append(run)
    found = [
        f"{run.file}: {run.solver} failed"
        for run, answer in results.items()
        if answer.status == "error" and run.solver.startswith("coppice")
    ]
    for file, runs in by_file.items():
        found += [
            f"{file}: {a.solver} says {results[a].status} {results[a].objective}, "
            f"{b.solver} says {results[b].status} {results[b].objective}"
            for a, b in combinations(runs, 2)
            if contradict(results[a], results[b])
        ][:1]
    return found


def solved_times(results: Results, solver: str) -> dict[tuple[str, int], float | None]:
    """By file and seed; None if it was not solved within the limit."""
    return {
        (run.file, run.seed): answer.seconds
        if answer.decided and answer.seconds <= run.limit
        else None
        for run, answer in results.items()
        if run.solver == solver
    }


def shifted_mean(times: list[float | None], limit: float, shift: float) -> float:
    logs = [math.log((limit if time is None else time) + shift) for time in times]
    return math.exp(sum(logs) / len(logs)) - shift


def table(results: Results, solvers: list[str], limit: float, shift: float) -> str:
    """A ratio is taken over the runs that both solvers had."""
    lines = [
        f"| solver | solved | mean seconds | time of `{solvers[0]}` over it |",
        "| --- | ---: | ---: | ---: |",
    ]
    first = solved_times(results, solvers[0])
    for solver in solvers:
        times = solved_times(results, solver)
        common = [key for key in times if key in first]
        means = [
            shifted_mean([column[key] for key in common], limit, shift)
            for column in (first, times)
            if common
        ]
        ratio = f"{means[0] / means[1]:.2f}" if common else "-"
        mean = shifted_mean(list(times.values()), limit, shift)
        solved = sum(time is not None for time in times.values())
        lines.append(f"| `{solver}` | {solved}/{len(times)} | {mean:.3f} | {ratio} |")
    return "\n".join(
        [
            *lines,
            "",
            f"Geometric means, shifted by {shift:g} s; an unsolved run counts as {limit:g} s.\n",
        ]
    )


def plot(results: Results, solvers: list[str], limit: float, path: Path) -> None:
    try:
        import matplotlib
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator
    except ImportError:
        print("no plot: it needs Matplotlib (python3-matplotlib)", file=sys.stderr)
        return
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    left = min(answer.seconds for answer in results.values()) / 1.5
    seeds = len({run.seed for run in results})
    for solver in solvers:
        times = sorted(time for time in solved_times(results, solver).values() if time is not None)
        counts = [count / seeds for count in (*range(len(times) + 1), len(times))]
        axes.step([left, *times, limit], counts, where="post", label=solver.replace("$", r"\$"))
    axes.set(
        xscale="log", xlim=(left, limit), ylim=(0, None), xlabel="seconds", ylabel="files solved"
    )
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "coppice"}):
        figure.savefig(path, metadata={"Date": None})


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("places", nargs="+", type=Path, metavar="FOLDER", help="folders or files")
    add(
        "--solver",
        action="append",
        type=Solver.parse,
        metavar="'NAME[:WIDTH] [FLAG...]'",
        help=f"one of {', '.join(NAMES)}; repeat it for more (default: coppice)",
    )
    add(
        "--without",
        default="",
        metavar="SWITCH,...",
        help="also run the first solver with each of these off; 'each' means all",
    )
    add("--only", default="", metavar="REGEX", help="keep the files whose names match")
    add("--limit", type=positive, default=30.0, help="seconds for each run (default: 30)")
    add("--shift", type=positive, default=1.0, help="of the geometric mean (default: 1 s)")
    add("--seeds", type=int, nargs="+", default=[0], metavar="SEED")
    add("--jobs", type=int, default=1, help="runs at once")
    add("--out", type=Path, help="the path of the outputs, without an extension")
    return parser


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    solvers = options.solver or [Solver.parse("coppice")]
    for solver in solvers:
        if not shutil.which(PROGRAM if solver.name == "coppice" else solver.name):
            parser.error(f"cannot find {solver.name}")
    off = switches() if options.without == "each" else filter(None, options.without.split(","))
    solvers += [Solver.parse(f"{solvers[0].label} --no-{name.replace('_', '-')}") for name in off]
    # The solvers take turns on each file, so that drift in the machine's speed hits all alike.
    runs = list(
        dict.fromkeys(
            Run(str(path), solver.label, seed, options.limit)
            for path in find_inputs(options.places, options.only)
            for seed in options.seeds
            for solver in solvers
            if solver.input_for(path)
        )
    )
    if not runs:
        parser.error("there is no file that these solvers can read")
    if options.out:
        options.out.parent.mkdir(parents=True, exist_ok=True)

    results = measure(runs, max(options.jobs, 1), options.out and Path(f"{options.out}.csv"))
    labels = [solver.label for solver in solvers if solved_times(results, solver.label)]
    summary = table(results, labels, options.limit, options.shift)
    print(summary, *faults(results), sep="\n")
    if options.out:
        Path(f"{options.out}.md").write_text(summary)
        plot(results, labels, options.limit, Path(f"{options.out}.svg"))
    return 1 if faults(results) else 0


if __name__ == "__main__":
    sys.exit(main())
