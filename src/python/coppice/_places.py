"""Where a task is carried out: here, on ranks, or on a server."""
import operator
import tempfile
from collections.abc import Iterable
from pathlib import Path

from . import _jobs, _ranks
from ._library import c, encode
from ._run import Link, Run, Work
from ._solver import FilePath, Solver, warn
from ._task import Outcome, Task, perform
from .client import Client
from .errors import UsageError
from .theory import Theory


def export(solver: Solver, task: Task, folder: str) -> Path:
    path = Path(folder, "model.cop" if task.script is None else "script.smt2")
    if task.script is None:
        solver.use_file(c.write_model, path, None)
    else:
        path.write_bytes(task.script)
    return path


def choose(solver: Solver, task: Task, ranks: int | None,
           server: Client | FilePath | None) -> Work:
    """On a rank that another leads, this serves the leader and then ends the process."""
    if ranks is not None and operator.index(ranks) < 1:
        raise UsageError(f"ranks is at least 1, not {ranks}")
    client = server if server is None or isinstance(server, Client) else Client(server)
    team = None if client or ranks == 1 else _ranks.team_for(solver.theories)
    alone = not client and not team and (ranks or 1) == 1
    if alone and task.script is None:
        return lambda link: perform(solver, task, link)

    def work(link: Link) -> object:
        with tempfile.TemporaryDirectory(prefix="coppice-") as folder:
            source = export(solver, task, folder)
            if client:
                return _jobs.perform(client, solver, task, link, source, ranks)
            if team:
                return team.perform(task, link, source)
            if alone:
                return perform(solver, task, link, source)
            return _ranks.launch(ranks or 1, solver.theories, task, link, source)

    return work


def run_task(task: Task, theories: Iterable[Theory | FilePath], ranks: int | None,
             server: Client | FilePath | None) -> Outcome:
    solver = Solver()
    for theory in theories:
        solver.add_theory(theory)
    outcome = Run(choose(solver, task, ranks, server)).follow(lambda event: warn(str(event)))
    assert isinstance(outcome, Outcome)
    return outcome


def run_script(text: str, *, theories: Iterable[Theory | FilePath] = (), ranks: int | None = None,
               server: Client | FilePath | None = None, **options: object) -> str:
    """Runs the text of an SMT-LIB script, and returns its responses."""
    return run_task(Task.of(options, script=encode(text)), theories, ranks, server).responses
