#!/usr/bin/python3
"""Measures how Coppice scales: solves each file on each number of ranks, with each seed.

    bench/scaling.py FILES --ranks 1,2,4,8 --seeds 3 --out results/local
    bench/scaling.py FILES --ranks 1,64,256 --through slurm --out results/cluster
    bench/scaling.py FILES --ranks 1,65,257 --through simulation --out results/simulated

It prints a table, and writes runs.csv, ranks.csv, speedup.svg, efficiency.svg, time.svg and
roles.svg into the folder. The integrals compare runs that do not finish: they sum, over time, how
far the best solution and the bound were from the best solution of any run of that file.

Each run's report is kept there too, and a run that has one is not repeated, so an interrupted sweep
goes on where it stopped. Times are the reports', which leave out the launcher's start-up. Coppice
is build/coppice, or $COPPICE. The exit status is 1 if answers differ or a run fails.
"""
import argparse
import csv
import hashlib
import json
import os
import shlex
import subprocess
import sys
from itertools import combinations, product
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

from compare import contradict, find_inputs, positive
from solvers import PROGRAM, Answer

SIMULATE = Path(__file__).resolve().parents[1] / "cluster" / "simulate.sh"
ACTIVITIES = ("busy", "communicating", "idle")


Report = dict[str, Any]


class Run(NamedTuple):
    """A line of runs.csv. The activities are shares of the workers' time."""

    file: str
    through: str
    ranks: int
    workers: int
    seed: int
    status: str
    objective: float | None
    seconds: float
    nodes: int
    busy: float
    communicating: float
    idle: float
    master_load: float
    messages: int
    bytes: int
    busiest_master: float
    peak_memory: int | None  # of the rank that has most
    primal_integral: float
    dual_integral: float
    report: Report  # which the CSV leaves out

    @property
    def roles(self) -> dict[str, float]:
        """The seconds of all ranks in each role."""
        total: dict[str, float] = {}
        for rank in self.report["ranks"]:
            for role, seconds in rank.get("roles", {}).items():
                total[role] = total.get(role, 0) + seconds
        return total

    @property
    def answer(self) -> Answer:
        return Answer(self.status, self.objective)


class Point(NamedTuple):
    """The seeds of one file and rank count, against the same file on the fewest ranks."""

    file: str
    workers: int
    runs: list[Run]
    seconds: float
    speedup: float | None  # None unless all those runs ended
    efficiency: float | None

    def mean(self, column: str) -> float:
        return fmean(getattr(run, column) for run in self.runs)

    def share_in(self, role: str) -> float:
        return fmean(run.roles.get(role, 0) / (sum(run.roles.values()) or 1) for run in self.runs)


def launcher(through: str, ranks: int) -> list[str]:
    if through == "simulation":
        return [str(SIMULATE), str(ranks)]
    if through == "slurm":
        return ["srun", "--mpi=pmix", f"--ntasks={ranks}", str(PROGRAM)]
    mpirun = ["mpirun", "--oversubscribe", "-np", str(ranks)]
    return [*(mpirun if ranks > 1 else []), str(PROGRAM)]


def solve(command: list[str], report: Path) -> bool:
    """Leaves a report only for a run that was not interrupted."""
    partial = report.with_suffix(".partial")
    partial.unlink(missing_ok=True)
    environment = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_orte_execute_quiet": "1",  # Open MPI 5 has no --quiet
    }
    process = subprocess.run(
        [*command, "--quiet", "--json", str(partial)],
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
    )
    if process.returncode != 0 or not partial.exists():
        return False
    if json.loads(partial.read_text()).get("reason", "").startswith("interrupted"):
        return False
    partial.rename(report)
    return True


def read_run(report: Path, file: str, through: str, ranks: int, seed: int) -> Run:
    data = json.loads(report.read_text())
    ranks_seen = data["ranks"]  # those of an earlier release lack some members
    workers = [rank for rank in ranks_seen if rank.get("searches")]
    workers = workers or ranks_seen[-data["workers"] :]
    times = [sum(rank[activity] for rank in workers) for activity in ACTIVITIES]
    busy, communicating, idle = (time / (sum(times) or 1) for time in times)
    return Run(
        file,
        through,
        ranks,
        data["workers"],
        seed,
        data["status"],
        data["objective"],
        # A script's total also counts its flattening, which is not simulated.
        sum(data["ranks"][0][key] for key in ACTIVITIES) if data["simulated"] else data["seconds"],
        data["nodes"],
        busy,
        communicating,
        idle,
        data["master_load"],
        sum(rank["messages_sent"] for rank in data["ranks"]),
        sum(rank["bytes_sent"] for rank in data["ranks"]),
        max([data["master_load"], *(rank.get("master_load", 0) for rank in ranks_seen)]),
        max((rank.get("peak_memory") or 0 for rank in ranks_seen), default=0) or None,
        0,
        0,
        data,
    )


def integral(course: list[Report], member: str, reference: float | None) -> float:
    """As in the report, but against a given reference."""
    total, since, distance = 0.0, 0.0, 1.0
    for point in course:
        total += distance * max(point["seconds"] - since, 0)
        since, value = point["seconds"], point[member]
        if value is None or reference is None:
            distance = 1
        else:
            distance = min(abs(value - reference) / (max(abs(value), abs(reference)) or 1), 1)
    return total


def reference_of(runs: list[Run]) -> float | None:
    """The best objective of any run, or else their mean bound."""
    objectives = [run.objective for run in runs if run.objective is not None]
    bounds = [float(run.report["bound"]) for run in runs if run.report["bound"] is not None]
    if not bounds or not objectives:
        return fmean(objectives or bounds) if objectives or bounds else None
    # Whichever way the model optimises, the best solution is the one nearest to a bound.
    return min(objectives, key=lambda objective: abs(objective - bounds[0]))


def with_integrals(run: Run, runs: list[Run]) -> Run:
    reference = reference_of([other for other in runs if other.file == run.file])
    return run._replace(
        primal_integral=integral(run.report["course"], "objective", reference),
        dual_integral=integral(run.report["course"], "bound", reference),
    )


def measure(files: list[Path], arguments: argparse.Namespace) -> tuple[list[Run], list[str]]:
    """Returns the runs, and a line for each that failed."""
    folder = arguments.out / "reports"
    folder.mkdir(parents=True, exist_ok=True)
    options = ["--time-limit", str(arguments.limit), *shlex.split(arguments.options)]
    names = [path.name for path in files]
    runs, failures = [], []
    for path, seed, ranks in product(files, range(arguments.seeds), arguments.ranks):
        name = path.name if names.count(path.name) == 1 else str(path)
        setting = repr((arguments.through, options)).encode() + path.read_bytes()
        report = folder / f"{path.name}-{ranks}-{seed}-{hashlib.sha1(setting).hexdigest()[:8]}.json"
        words = ["solve", str(path.resolve()), "--seed", str(seed), *options]
        if not report.exists():
            print(f"running {name} on {ranks} ranks, seed {seed}", file=sys.stderr)
        if report.exists() or solve([*launcher(arguments.through, ranks), *words], report):
            runs.append(read_run(report, name, arguments.through, ranks, seed))
        else:
            failures.append(f"{name}: the run on {ranks} ranks with seed {seed} failed")
    return [with_integrals(run, runs) for run in runs], failures


def summarise(runs: list[Run]) -> list[Point]:
    groups: dict[tuple[str, int], list[Run]] = {}
    for run in runs:
        groups.setdefault((run.file, run.ranks), []).append(run)
    points: list[Point] = []
    for (file, _), group in sorted(groups.items()):
        seconds = geometric_mean(max(run.seconds, 1e-9) for run in group)
        point = Point(file, group[0].workers, group, seconds, None, None)
        base = next((earlier for earlier in points if earlier.file == file), point)
        if all(run.answer.decided for run in base.runs + group):
            speedup = base.workers * base.seconds / seconds
            point = point._replace(speedup=speedup, efficiency=speedup / point.workers)
        points.append(point)
    return points


def as_text(name: str) -> str:
    """A spreadsheet would take some names for formulas."""
    return "'" + name if name[0] in "=+-@\t\r" else name


def roles_in(runs: list[Run]) -> list[str]:
    return sorted({role for run in runs for role in run.roles})


def write_runs(runs: list[Run], path: Path) -> None:
    with path.open("w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(Run._fields[:-1])
        writer.writerows(run._replace(file=as_text(run.file))[:-1] for run in runs)


def write_ranks(runs: list[Run], path: Path) -> None:
    members = ("rank", "master", *ACTIVITIES, "master_load", "nodes", "peak_memory")
    roles = roles_in(runs)
    with path.open("w", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(["file", "ranks", "seed", *members, *(f"role_{role}" for role in roles)])
        for run in runs:
            for rank in run.report["ranks"]:
                times = [rank.get("roles", {}).get(role, 0) for role in roles]
                facts = map(rank.get, members)
                writer.writerow([as_text(run.file), run.ranks, run.seed, *facts, *times])


def table(points: list[Point], label: str) -> str:
    lines = [
        f"| file | workers | {label}seconds | nodes | speed-up | efficiency | busy "
        "| busiest master | peak MB | primal integral | dual integral |",
        "| --- |" + " ---: |" * 10,
    ]
    for point in points:
        gain = "- | -" if point.speedup is None else f"{point.speedup:.1f} | {point.efficiency:.0%}"
        peak = max(run.peak_memory or 0 for run in point.runs)
        lines.append(
            f"| {point.file} | {point.workers} | {point.seconds:.3g} | {point.mean('nodes'):,.0f} "
            f"| {gain} | {point.mean('busy'):.0%} | {point.mean('busiest_master'):.0%} "
            f"| {f'{peak / 1e6:.0f}' if peak else '-'} | {point.mean('primal_integral'):.3g} "
            f"| {point.mean('dual_integral'):.3g} |"
        )
    return "\n".join(lines)


def plot(points: list[Point], label: str, folder: Path) -> None:
    try:
        import matplotlib
        from matplotlib.figure import Figure
    except ImportError:
        print("no plots: they need Matplotlib (python3-matplotlib)", file=sys.stderr)
        return
    matplotlib.rcParams.update(
        {"svg.fonttype": "none", "svg.hashsalt": "coppice", "text.parse_math": False}
    )
    counts = sorted({point.workers for point in points})
    for name, title in (("speedup", "speed-up"), ("efficiency", "efficiency")):
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.subplots()
        axes.plot(counts, counts if name == "speedup" else [1] * len(counts), "k:", label="ideal")
        for file in sorted({point.file for point in points}):
            line = [point for point in points if point.file == file and point.speedup]
            values = [getattr(point, name) for point in line]
            axes.plot([point.workers for point in line], values, "o-", label=file)
        axes.set(xscale="log", xlabel="workers", title=(label + title).capitalize())
        axes.set_xticks(counts, map(str, counts))
        if name == "speedup":
            axes.set_yscale("log")
            axes.set_yticks(counts, map(str, counts))
        else:
            axes.set_ylim(bottom=0)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend()
        figure.savefig(folder / f"{name}.svg", metadata={"Date": None})

    times = {activity: [point.mean(activity) for point in points] for activity in ACTIVITIES}
    plot_shares(points, times, f"share of the workers' {label}time", folder / "time.svg")
    roles = roles_in([run for point in points for run in point.runs])
    if times := {role: [point.share_in(role) for point in points] for role in roles}:
        plot_shares(points, times, f"share of the {label}time spent busy", folder / "roles.svg")


def plot_shares(points: list[Point], parts: dict[str, list[float]], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 1.5 + 0.25 * len(points)), layout="constrained")
    axes = figure.subplots()
    rows, left = range(len(points)), [0.0] * len(points)
    for part, shares in parts.items():
        axes.barh(rows, shares, left=left, label=part)
        left = [start + share for start, share in zip(left, shares)]
    axes.set_yticks(rows, [f"{point.file} on {point.workers}" for point in points])
    axes.invert_yaxis()
    axes.set(xlim=(0, 1), xlabel=title)
    axes.legend(ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1))
    figure.savefig(path, metadata={"Date": None})


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(word) for word in text.split(",")})


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("inputs", nargs="+", type=Path, metavar="FILE", help="or folder")
    parser.add_argument("--only", default="", metavar="REGEX", help="files whose names match")
    parser.add_argument("--ranks", type=counts, required=True, metavar="N,N,...")
    parser.add_argument("--seeds", type=count, default=1, help="how many (default 1)")
    parser.add_argument("--through", choices=("local", "slurm", "simulation"), default="local")
    parser.add_argument("--limit", type=positive, default=3600, help="seconds for one run")
    parser.add_argument("--options", default="", help="for Coppice, as in --options='--gap 0'")
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER")
    return parser


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_args()
    for place in arguments.inputs:
        if not place.exists():
            parser.error(f"{place}: no such file or folder")
    files = find_inputs(arguments.inputs, arguments.only)
    if not files:
        parser.error("no MPS, LP, OPB or SMT-LIB file among the inputs")
    runs, faults = measure(files, arguments)
    faults += [
        f"{one.file}: the answers on {one.ranks} and on {other.ranks} ranks differ"
        for one, other in combinations(runs, 2)
        if one.file == other.file and contradict(one.answer, other.answer)
    ]
    if runs:
        label = "simulated " if arguments.through == "simulation" else ""
        points = summarise(runs)
        write_runs(runs, arguments.out / "runs.csv")
        write_ranks(runs, arguments.out / "ranks.csv")
        plot(points, label, arguments.out)
        print(table(points, label))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("interrupted; the same command goes on from here")
    except OSError as error:
        sys.exit(f"scaling.py: {error}")
