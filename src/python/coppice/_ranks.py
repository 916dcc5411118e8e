"""Several ranks: those of the mpirun that started this script, or of one that a solve starts."""
import atexit
import os
import pickle
import select
import shlex
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ._http import socket_address
from ._library import c
from ._run import POLL_SECONDS, Link
from ._solver import FilePath, Solver
from ._task import Task, perform
from .errors import Error, UsageError
from .theory import Theory

PARTING_SECONDS = 10


class Team:
    """The one solver of this process that has joined the launcher's ranks. Models take turns."""

    def __init__(self, theories: Iterable[Theory | FilePath]) -> None:
        self.solver = Solver()
        self.process = os.getpid()
        self._lock = threading.Lock()
        for theory in theories:
            self.solver.add_theory(theory)
        self.solver.call(c.join_launcher)
        self.size: int = c.rank_count(self.solver.handle)
        self.leads: bool = c.is_leader(self.solver.handle)

    def serve(self) -> None:
        """Signals that mpirun or Slurm sends to every rank are the leader's to act on."""
        _handle_signals(signal.SIG_IGN)
        try:
            self.solver.call(c.serve)
        finally:
            self.solver.close()

    def lead(self) -> None:
        _handle_signals(signal.default_int_handler)
        atexit.register(self._leave)

    def _leave(self) -> None:
        if self._lock.acquire(blocking=False):
            self.solver.close()

    def perform(self, task: Task, link: Link, source: Path) -> object:
        with self._lock:
            return perform(self.solver, task, link, source)


def _handle_signals(handler: "signal._HANDLER") -> None:
    """SIGUSR2, which mpirun passes on, counts as Ctrl-C."""
    if threading.current_thread() is threading.main_thread():
        for number in signal.SIGINT, signal.SIGUSR2:
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                signal.signal(number, handler)


_team: Team | None = None
_joining = threading.Lock()


def _was_launched() -> bool:
    return any(name in os.environ for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"))


def join(*theories: Theory | FilePath) -> int:
    """Joins the ranks of the mpirun or srun that started this script, and returns their number.

    It returns only on rank 0. The other ranks work on its solves, and exit when it does. The first
    solve joins by itself, so call this to spare them what comes before, or to name `theories` that
    only later models have. Without a launcher it returns 1.
    """
    global _team
    if not _was_launched():
        return 1
    with _joining:
        if _team is None:
            # Each solve calls MPI from a thread of its own: this is MPI_THREAD_SERIALIZED.
            os.environ.setdefault("OMPI_MPI_THREAD_LEVEL", "2")
            _team = Team(theories)
            if not _team.leads:
                _team.serve()
            elif _team.size > 1:
                _team.lead()
    if not _team.leads:
        sys.exit(0)
    for theory in theories if _team.size > 1 else ():
        known = theory if isinstance(theory, Theory) else os.path.abspath(theory)
        if known not in _team.solver.theories:
            raise UsageError("the ranks have joined without this theory: first call "
                             "coppice.join with the very theories that the models will get")
    return _team.size


def team_for(theories: Sequence[Theory | str]) -> Team | None:
    """A script that uses mpi4py has its own plans for its ranks, and a forked child has none."""
    if _team.process != os.getpid() if _team else "mpi4py.MPI" in sys.modules:
        return None
    return _team if join(*theories) > 1 else None


def _pack_theories(theories: Sequence[Theory | str]) -> bytes:
    for theory in theories:
        if type(theory).__module__ == "__main__":
            raise UsageError(f"the ranks cannot import {type(theory).__name__}: define it in a "
                             "module, or start this script with mpirun instead")
    try:
        return pickle.dumps(list(theories))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise UsageError(f"a theory cannot be sent to the ranks: {error}") from error


def _start_mpirun(count: int, words: list[str], messages: BinaryIO) -> "subprocess.Popen[bytes]":
    """It runs out of the terminal's reach, since it answers Ctrl-C by killing the ranks."""
    launcher = shlex.split(os.environ.get("COPPICE_MPIRUN", "")) or [
        "mpirun", "--oversubscribe", "--bind-to", "none"]
    passed = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
              "COPPICE_LIBRARY": os.environ.get("COPPICE_LIBRARY", ""),
              "OPENBLAS_NUM_THREADS": "1"}
    command = [*launcher, "-np", str(count), *(word for name in passed for word in ("-x", name)),
               sys.executable, "-P", "-c", f"import {__name__}; {__name__}.main()", *words]
    environment = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   **os.environ, **passed}
    environment.pop("COPPICE_NO_MPI", None)
    try:
        return subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL,
                                stderr=messages, start_new_session=True)
    except OSError as error:
        raise Error(f"cannot start {launcher[0]}: {error.strerror}") from None


def _converse(connection: socket.socket, task: Task, link: Link) -> object:
    """Rank 0 sends events, and then its answer or exception in a list. Hanging up stops it."""
    def hang_up() -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_WR)

    connection.sendall(pickle.dumps(task))
    with link.stoppable(hang_up), connection.makefile("rb") as stream:
        while not isinstance(message := pickle.load(stream), list):
            link.emit(message)
    return message[0]


def _end(mpirun: "subprocess.Popen[bytes]") -> None:
    for harsher in mpirun.terminate, mpirun.kill:
        with suppress(subprocess.TimeoutExpired):
            mpirun.wait(PARTING_SECONDS)
            return
        harsher()
    mpirun.wait()


def launch(count: int, theories: Sequence[Theory | str], task: Task, link: Link,
           source: Path) -> object:
    """The folder of `source` is the user's alone, so what comes through its socket is trusted."""
    folder, words = source.parent, [str(source)]
    if theories:
        (folder / "theories").write_bytes(_pack_theories(theories))
        words.append(str(folder / "theories"))
    answer = None
    with socket.socket(socket.AF_UNIX) as listener, open(folder / "messages", "w+b") as messages:
        with socket_address(folder / "socket") as address:
            listener.bind(address)
        listener.listen()
        listener.settimeout(POLL_SECONDS)
        mpirun, connection = _start_mpirun(count, words, messages), None
        try:
            while connection is None and mpirun.poll() is None:
                with suppress(TimeoutError):
                    connection = listener.accept()[0]
                if connection is None and link.stopping and _is_stuck(mpirun, listener):
                    mpirun.terminate()
            if connection:
                with connection, suppress(EOFError, ConnectionError, pickle.UnpicklingError):
                    answer = _converse(connection, task, link)
        finally:
            _end(mpirun)
        if answer is None:
            messages.seek(0)
            said = messages.read().decode(errors="replace").strip()[-4000:]
            raise Error(f"mpirun ended with the status {mpirun.returncode}, and no result\n{said}")
    if isinstance(answer, BaseException):
        raise answer
    return answer


def _is_stuck(mpirun: "subprocess.Popen[bytes]", listener: socket.socket) -> bool:
    """After a stop, the ranks get a while to come up and report that they have nothing."""
    return not select.select([listener], [], [], PARTING_SECONDS)[0] and mpirun.poll() is None


def _portable(error: Exception) -> Exception:
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        return Error(repr(error))
    return copy


def _lead(team: Team, source: Path) -> None:
    with socket.socket(socket.AF_UNIX) as connection:
        with socket_address(source.parent / "socket") as address:
            connection.connect(address)
        with connection.makefile("rb") as stream:
            task = pickle.load(stream)

        def send(message: object) -> None:
            with suppress(OSError):
                connection.sendall(pickle.dumps(message))

        def await_hang_up() -> None:
            with suppress(OSError):
                connection.recv(1)
            link.stop()

        link = Link(send)
        threading.Thread(target=await_hang_up, daemon=True).start()
        try:
            send([team.perform(task, link, source)])
        except Exception as error:
            send([_portable(error)])


def main() -> None:
    """What `launch` runs on each rank."""
    source, *packed = map(Path, sys.argv[1:])
    join(*(pickle.loads(packed[0].read_bytes()) if packed else ()))
    if _team is None or _team.size == 1:
        raise Error("COPPICE_MPIRUN must name Open MPI's mpirun")
    _lead(_team, source)
