"""Work runs in a thread of its own, so that the caller's thread stays free to take Ctrl-C."""
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

POLL_SECONDS = 0.1
PATIENCE_SECONDS = 1.0  # some tools send one interrupt twice


class Link:
    """What work knows of whoever waits for it: where events go, and whether to stop."""

    def __init__(self, emit: Callable[[object], None]) -> None:
        self.emit = emit
        self.stopping = False
        self._interrupt: Callable[[], object] | None = None
        self._lock = threading.RLock()

    def stop(self) -> None:
        with self._lock:
            self.stopping = True
            if self._interrupt:
                self._interrupt()

    @contextmanager
    def stoppable(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Within it, a stop calls `interrupt`, as does one that came before."""
        with self._lock:
            self._interrupt = interrupt
            if self.stopping:
                interrupt()
        try:
            yield
        finally:
            with self._lock:
                self._interrupt = None


Work = Callable[[Link], object]


class Run:
    """Hands the work's events to the caller's thread. The work waits while one is handled."""

    def __init__(self, work: Work, on_end: Callable[[], None] = lambda: None) -> None:
        self._link = Link(self._emit)
        self._events: SimpleQueue[tuple[object, threading.Event] | None] = SimpleQueue()
        self._awaited: threading.Event | None = None
        self._handler: int | None = None  # the thread that is handling an event
        self._abandoned = self._ended = False
        self._answer: object = None
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._work, args=(work, on_end), daemon=True,
                                        name="coppice")

    def _work(self, work: Work, on_end: Callable[[], None]) -> None:
        try:
            self._answer = work(self._link)
        except BaseException as error:
            self._failure = self._failure or error
        finally:
            on_end()
            self._ended = True
            self._events.put(None)

    def _emit(self, event: object) -> None:
        self._awaited = handled = threading.Event()
        self._events.put((event, handled))
        while not self._abandoned and not handled.wait(POLL_SECONDS):
            pass

    def stop(self) -> None:
        self._link.stop()

    def is_delivering(self) -> bool:
        """Whether this thread is handling an event, so that the work stands still."""
        return self._handler == threading.get_ident()

    def _deliver_all(self, deliver: Callable[[object], None]) -> None:
        while not self._ended:
            item = None
            with suppress(Empty):
                item = self._events.get(timeout=POLL_SECONDS)
            if item and not item[1].is_set():
                try:
                    self._handler = threading.get_ident()
                    if self._failure is None:
                        deliver(item[0])
                finally:
                    self._handler = None
                    item[1].set()

    def follow(self, deliver: Callable[[object], None]) -> object:
        """Returns the work's answer, also after Ctrl-C, which only stops it.

        Any other exception stops the work too, and is raised once that has ended. Ctrl-C again,
        later, is raised at once.
        """
        first_ctrl_c = None
        while not self._ended:
            try:
                if self._thread.ident is None:
                    self._thread.start()
                self._deliver_all(deliver)
            except BaseException as error:
                self.stop()
                if self._awaited:  # the exception may have come between the queue and the handler
                    self._awaited.set()
                if isinstance(error, KeyboardInterrupt):
                    first_ctrl_c = first_ctrl_c or time.monotonic()
                    self._abandoned = time.monotonic() > first_ctrl_c + PATIENCE_SECONDS
                else:
                    self._failure = self._failure or error
                    self._abandoned = self._thread.ident is None
                if self._abandoned:
                    raise
        if self._failure is not None:
            raise self._failure
        return self._answer
