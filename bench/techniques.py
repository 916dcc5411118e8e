#!/usr/bin/python3
"""Tells what each technique for large models is worth, by solving without it.

    bench/techniques.py FOLDER/answers.tsv --work 4 --sample 12 --store results/techniques.jsonl

Each line of the table of answers has a model's file, its status and its optimum, between tabs.
Every model is solved with all techniques on. Each technique is then turned off on a sample of the
models where it achieved something. Limits are in counted work, so the machine's load does not
matter. Runs that the store already has are not repeated.
"""
import argparse
import json
import math
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean

from solvers import PROGRAM

AT_ROOT = "ended at the root"
# Each flag, and the lines of the statistics that show it at work. With none, any model may.
TECHNIQUES: dict[str, tuple[str, ...]] = {
    "first-order": (AT_ROOT,),
    "sleeping-rows": (),
    "cut-set-cuts": ("cut-set cuts",),
    "core-bounds": ("cores",),
    "presolve-restarts": ("restarts, variables removed",),
    "presolve-components": ("components",),
    "presolve-orderings": ("presolve symmetry",),
    "presolve-switched": ("presolve switched",),
    "presolve-partial-sums": ("presolve sparsify",),
    "presolve-long-probing": ("presolve probing",),
    "fix-propagate": ("fix and propagate",),
    "conflict-rival": ("conflict rival",),
    "polishing": ("polishing",),
    "graph-neighborhoods": ("graph", "graph of support", "graph by conflicts"),
    "windows": ("window",),
    "mutation": ("mutation", "mutation of support"),
    "crossover": ("crossover",),
    "proximity": ("proximity",),
    "local-branching": ("local branching",),
}
SHIFT = 0.1


@dataclass
class Result:
    solved: bool
    primal: float
    dual: float
    work: float
    successful: list[str]


def distance(value: float | None, optimum: float) -> float:
    if value is None:
        return 1
    gap = abs(value - optimum)
    return 0 if gap < 1e-6 else min(1, gap / max(abs(value), abs(optimum)))


def read_optima(path: Path) -> dict[Path, float]:
    """Models without an optimum are left out."""
    rows = [line.split("\t") for line in path.read_text().splitlines() if line[:1] not in "#"]
    return {path.parent / row[0]: float(row[2]) for row in rows if row[2:] and row[2].strip()}


def solve(model: Path, optimum: float, flags: list[str]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.json"
        subprocess.run(
            [PROGRAM, "solve", model, "--quiet", "--json", path, *flags], capture_output=True
        )
        report = json.loads(path.read_text())
    solved = report["status"] == "optimal"
    successful = [name for name, tally in report["statistics"].items() if tally["successes"] > 0]
    return Result(
        solved,
        distance(report["objective"], optimum),
        distance(report["bound"], optimum),
        report["work_seconds"],
        successful + [AT_ROOT] * (report["nodes"] <= 1 and not solved),
    )


class Runs:
    def __init__(self, optima: dict[Path, float], work: float, store: Path | None) -> None:
        self.optima, self.work, self.store = optima, work, store
        lines = store.read_text().splitlines() if store and store.exists() else []
        self.done = {key: Result(**result) for key, result in map(json.loads, lines)}

    def result(self, model: Path, without: str | None = None) -> Result:
        flags = ["--work-limit", str(self.work), *([f"--no-{without}"] if without else [])]
        key = " ".join([model.name, *flags])
        if key not in self.done:
            self.done[key] = solve(model, self.optima[model], flags)
            if self.store:
                with self.store.open("a") as file:
                    print(json.dumps([key, asdict(self.done[key])]), file=file)
        return self.done[key]


def spread(models: list[Path], count: int) -> list[Path]:
    count = min(count, len(models))
    return [models[(2 * i + 1) * len(models) // (2 * count)] for i in range(count)]


def cells(results: list[Result], limit: float) -> list[str]:
    works = [math.log((result.work if result.solved else limit) + SHIFT) for result in results]
    return [
        str(sum(result.solved for result in results)),
        f"{100 * fmean(result.primal for result in results):.1f}",
        f"{100 * fmean(result.dual for result in results):.1f}",
        f"{math.exp(fmean(works)) - SHIFT:.2f}",
    ]


def line(runs: Runs, flag: str, sample: int) -> str:
    signs = set(TECHNIQUES[flag])
    acts = [m for m in runs.optima if not signs or signs & set(runs.result(m).successful)]
    models = spread(acts, sample)
    if not models:
        return f"| `{flag}` | 0 | 0 | | | | |"
    on = cells([runs.result(model) for model in models], runs.work)
    off = cells([runs.result(model, flag) for model in models], runs.work)
    pairs = " | ".join(f"{a} / {b}" for a, b in zip(on, off))
    return f"| `{flag}` | {len(acts)} | {len(models)} | {pairs} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("answers", type=Path)
    parser.add_argument("--work", type=float, default=20, help="seconds of counted work a run")
    parser.add_argument("--sample", type=int, default=1000, help="models for each technique")
    parser.add_argument("--store", type=Path, help="keeps the runs")
    parser.add_argument("--only", nargs="+", choices=TECHNIQUES, default=list(TECHNIQUES))
    arguments = parser.parse_args()
    runs = Runs(read_optima(arguments.answers), arguments.work, arguments.store)
    print("| with / without | acts on | sample | solved | primal % | dual % | mean work |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for flag in arguments.only:
        print(line(runs, flag, arguments.sample), flush=True)


if __name__ == "__main__":
    main()
