"""The log of a solve, in the command line's columns."""
import io
import sys
from fractions import Fraction
from math import inf, isfinite
from typing import Any

from ._library import Summary, c, decode
from .results import Progress, Result

LINES_BETWEEN_HEADINGS = 30
COLUMNS = "{} {:>8} {:>11} {:>9} {:>16} {:>16} {:>8}  {}"


def _number(value: float) -> str:
    return f"{value:.10g}" if isfinite(value) else "-"


def _objective(result: Result) -> str:
    objective = result.objective
    shown = str(objective) if isinstance(objective, Fraction) else _number(objective)
    return shown + (" (approached)" if result.approached else "")


def _gap(gap: float) -> str:
    return f"{gap:.2%}" if gap < 100 else "large" if isfinite(gap) else "-"


class Tee(io.TextIOBase):
    """Writes to standard output, to a file, to both or to neither."""

    def __init__(self, shown: bool, path: str | None) -> None:
        self._files = [open(path, "w")] if path else []
        self.streams = [*([sys.stdout] if shown else []), *self._files]

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return len(text)

    def close(self) -> None:
        for file in getattr(self, "_files", ()):
            file.close()
        super().close()


class Log:
    def __init__(self, target: Any, size: Summary) -> None:
        """`target` is a stream; or else true for standard output, and false for no log."""
        self._stream = target if hasattr(target, "write") else sys.stdout if target else None
        self._lines = 0
        self._last = -inf
        self._print(f"Coppice {decode(c.version())}\n"
                    f"{'Maximising' if size.sense else 'Minimising'} over {size.variables} "
                    f"variables ({size.integers} integer), {size.constraints} constraints, "
                    f"{size.nonzeros} non-zeros")

    def _print(self, text: str) -> None:
        if self._stream is not None:
            print(text, file=self._stream, flush=True)

    def _is_due(self, progress: Progress) -> bool:
        """Lines thin out as a solve grows long, and a flood of incumbents cannot fill the log."""
        waited = progress.seconds - self._last
        if progress.improved:
            return self._lines < LINES_BETWEEN_HEADINGS or waited >= 0.1
        return waited >= min(max(0.95, progress.seconds / 10), 60)

    def progress(self, now: Progress) -> None:
        if not self._is_due(now):
            return
        if self._lines % LINES_BETWEEN_HEADINGS == 0:
            self._print("\n" + COLUMNS.format(
                " ", "Time", "Nodes", "Open", "Bound", "Incumbent", "Gap", "Found by"))
        self._print(COLUMNS.format(
            "*" if now.improved else " ", f"{now.seconds:.1f}s", now.nodes, now.open_nodes,
            _number(now.bound), _number(now.objective), _gap(now.gap),
            now.source if now.improved else "").rstrip())
        self._lines += 1
        self._last = now.seconds

    def result(self, result: Result) -> None:
        reason = f" ({result.reason})" if result.reason else ""
        self._print(f"\nStatus     {result.status}{reason}\n"
                    f"Objective  {_objective(result)}\n"
                    f"Bound      {_number(result.bound)}\n"
                    f"Gap        {_gap(result.gap)}\n"
                    f"Nodes      {result.nodes}\n"
                    f"Seconds    {result.seconds:.3f}")
