"""What can go wrong, as exceptions."""


class Error(Exception):
    """The base of Coppice's exceptions. By itself: a failure of I/O or MPI, or a fault."""


class InputError(Error, ValueError):
    """A file that cannot be understood, or a script with a command that was rejected."""


class UsageError(Error, ValueError):
    """A bad option or argument, or a call at the wrong time."""


class TheoryError(Error):
    """A theory failed, or broke its contract."""


class NoSolutionError(Error):
    """A value was asked of a result that has none."""


class ServerError(Error):
    """A server refused a request, a job failed, or no server answered.

    `status` is the HTTP status of a refusal, and else None.
    """

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class SolverWarning(UserWarning):
    """A mishap that a call survives, such as a start that had to be dropped."""
