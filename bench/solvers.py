"""How to run each solver on a file, and how to read its answer."""
import json
import os
import re
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PROGRAM = os.environ.get("COPPICE", str(Path(__file__).resolve().parents[1] / "build" / "coppice"))
SMT_PEERS = ("z3", "cvc5")
NAMES = ("coppice", "cbc", *SMT_PEERS)
GAP = "1e-6"
GRACE = 5  # seconds past the limit, for a solver to report what it has


@dataclass
class Answer:
    """`status` is one of the report's, "error", or a script's replies joined by spaces."""

    status: str
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    seconds: float = 0

    @property
    def decided(self) -> bool:
        return not {"unknown", "feasible", "error"} & set(self.status.split())


def kind_of(path: Path) -> str:
    """The extension, without that of an archive."""
    return Path(re.sub(r"\.(gz|bz2)$", "", path.name.lower())).suffix


def execute(command: list[str], limit: float) -> tuple[str, bool, float]:
    """Returns standard output, whether the command failed, and the seconds that it took."""
    environment = {
        **os.environ,
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    began = time.perf_counter()
    with subprocess.Popen(
        command,
        env=environment,
        start_new_session=True,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            output = process.communicate(timeout=limit)[0].decode(errors="replace")
            return output, process.returncode != 0, time.perf_counter() - began
        except subprocess.TimeoutExpired:
            return "", False, limit
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def number_after(label: str, text: str) -> float | None:
    found = re.search(label + r"\s+(-?\d[\d.e+-]*)", text)
    return float(found[1]) if found else None


def first_objective(output: str) -> float | None:
    """The value in the first pair of (objectives (TERM VALUE) ...), if it is a numeral."""
    pairs, depth = output.partition("(objectives")[2], 0
    for position, character in enumerate(pairs):
        depth += (character == "(") - (character == ")")
        if character == ")" and depth <= 0:
            value = re.search(r"\s(\d+|\(- \d+\))$", pairs[:position])
            return float(re.sub(r"[() ]", "", value[1])) if value else None
    return None


def script_answer(output: str) -> Answer:
    replies = [line for line in output.splitlines() if line in ("sat", "unsat", "unknown")]
    objective = None if "unsat" in replies else first_objective(output)
    return Answer(" ".join(replies) or "unknown", objective)


def cbc_answer(output: str) -> Answer:
    objective = number_after("(?:Objective value:|Optimal - objective value)", output)
    nodes = number_after("Enumerated nodes:", output)
    if re.search(r"Result - Optimal|Optimal - objective", output):
        status = "optimal"
    elif re.search(r"(Result -|Problem is).* infeasible|Pre-processing says infeasible", output):
        status, objective = "infeasible", None
    elif re.search(r"(Result -|Problem is).* unbounded", output):
        status, objective = "unbounded", None
    elif "errors on input" in output:
        status = "error"
    else:
        status = "unknown" if objective is None else "feasible"
    return Answer(
        status,
        objective,
        number_after("Lower bound:", output),
        None if nodes is None else int(nodes),
    )


@dataclass(frozen=True)
class Solver:
    """Written NAME[:WIDTH] [FLAG...], where the width counts Coppice's ranks or CBC's threads."""

    label: str
    name: str
    width: int
    flags: tuple[str, ...]

    @staticmethod
    def parse(label: str) -> "Solver":
        head, *flags = shlex.split(label)
        name, _, width = head.partition(":")
        if name not in NAMES or (width and name in SMT_PEERS):
            raise ValueError(label)
        return Solver(label, name, int(width or 1), tuple(flags))

    def input_for(self, path: Path) -> Path | None:
        """The file that this solver gets, if any: for a peer, a script's twin."""
        kind = kind_of(path)
        if self.name in SMT_PEERS:
            plain = path.with_suffix(".plain.smt2")
            return plain if plain.exists() else path if path.suffix == ".smt2" else None
        if self.name == "cbc" and kind not in (".mps", ".lp"):
            return path.with_suffix(".lp") if path.with_suffix(".lp").exists() else None
        return path

    def run(self, path: Path, limit: float, seed: int) -> Answer:
        source = str(self.input_for(path.absolute()))
        if self.name == "coppice":
            return self.run_coppice(path, limit, seed)
        if self.name == "cbc":
            settings = ["-ratioGap", GAP, "-timeMode", "elapsed", "-seconds", str(limit)]
            settings += ["-threads", str(self.width)] if self.width > 1 else []
            settings += ["-randomCbcSeed", str(seed)] if seed else []
            output, failed, seconds = execute(
                ["cbc", source, *settings, *self.flags, "-solve"], limit + GRACE
            )
            answer = cbc_answer(output)
        else:
            settings = [f"smt.random_seed={seed}"] if self.name == "z3" else [f"--seed={seed}"]
            if self.name == "cvc5" and path.read_bytes().count(b"(check-sat") > 1:
                settings.append("--incremental")
            output, failed, seconds = execute([self.name, *settings, *self.flags, source], limit)
            answer = script_answer(output)
            failed &= answer.status == "unknown"  # they also fail for get-model after unsat
        answer.seconds = seconds
        return Answer("error", seconds=seconds) if failed else answer

    def run_coppice(self, path: Path, limit: float, seed: int) -> Answer:
        launcher = ["mpirun", "--oversubscribe", "-np", str(self.width)] if self.width > 1 else []
        with tempfile.TemporaryDirectory() as folder:
            report_path = Path(folder) / "report.json"
            output, failed, seconds = execute(
                [
                    *launcher,
                    PROGRAM,
                    "solve",
                    str(path.absolute()),
                    "--quiet",
                    "--gap",
                    GAP,
                    "--seed",
                    str(seed),
                    "--time-limit",
                    str(limit),
                    "--json",
                    str(report_path),
                    *self.flags,
                ],
                limit + GRACE,
            )
            if failed or not report_path.exists():
                return Answer("error", seconds=seconds)
            report = json.loads(report_path.read_text())
        answer = Answer(report["status"], report["objective"])
        if kind_of(path) == ".smt2":
            answer = script_answer(output)
        return Answer(answer.status, answer.objective, report["bound"], report["nodes"], seconds)
