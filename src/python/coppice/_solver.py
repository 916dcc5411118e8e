"""A coppice_solver that frees itself, and raises its errors."""
import ctypes
import os
import sys
import traceback
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import takewhile
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from ._library import Summary, c, callback, decode, encode
from .errors import Error, InputError, SolverWarning, TheoryError, UsageError
from .theory import Bridge, Theory

if TYPE_CHECKING:
    from numpy.typing import NDArray

FilePath = str | os.PathLike[str]
TextCallback = callback("vppz")
_ERRORS: dict[int, type[Exception]] = {
    1: InputError, 2: UsageError, 4: TheoryError, 6: MemoryError, 7: InputError,
}


def path_bytes(path: FilePath) -> bytes:
    return encode(os.fsdecode(path))


def option_text(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer():  # as in node_limit=1e6
        return str(int(value))
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def warn(message: str) -> None:
    """It is charged to the first caller outside the package."""
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe()))
    inside = list(takewhile(lambda file: file.startswith(os.path.dirname(__file__)), files))
    warnings.warn(message, SolverWarning, stacklevel=len(inside) + 1)


def doubles(address: int, count: int) -> "NDArray[np.float64]":
    copy = np.empty(count)
    ctypes.memmove(copy.ctypes.data, address, copy.nbytes)
    return copy


def _destroy(handle: int, process: int, bridges: list[Bridge]) -> None:
    """It holds the bridges, which must outlive the solver. A forked child leaves MPI alone."""
    if os.getpid() == process:
        c.destroy(handle)
    bridges.clear()


class Solver:
    def __init__(self) -> None:
        self.handle: int = c.create()
        if not self.handle:
            raise MemoryError
        self.theories: list[Theory | str] = []
        self._bridges: list[Bridge] = []
        self._listeners: dict[int, Any] = {}
        self.close = weakref.finalize(self, _destroy, self.handle, os.getpid(), self._bridges)
        self.close.atexit = False  # a solve that was left behind may still be using it

    def __reduce__(self) -> NoReturn:
        raise TypeError("a model cannot be copied or pickled; write it to a .cop file instead")

    def check(self, code: int) -> None:
        """What a theory in Python raised comes before the library's word of it."""
        for bridge in self._bridges:
            bridge.raise_failure()
        if code:
            raise _ERRORS.get(code, Error)(decode(c.message(self.handle)))

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        self.check(function(self.handle, *arguments))

    def summary(self) -> Summary:
        return Summary.from_buffer_copy(c.summarize(self.handle).contents)

    def add_theory(self, theory: Theory | FilePath) -> None:
        if isinstance(theory, Theory):
            bridge = Bridge(theory)
            self.call(c.add_theory, ctypes.byref(bridge.table))
            self._bridges.append(bridge)
            self.theories.append(theory)
        else:
            self.call(c.load_theory, path_bytes(theory))
            self.theories.append(os.path.abspath(theory))

    def has_option(self, name: str) -> bool:
        return not c.get_option(self.handle, encode(name), ctypes.byref(ctypes.c_char_p()))

    @contextmanager
    def options(self, options: Mapping[str, str]) -> Iterator[None]:
        """Sets them for a while."""
        earlier = []
        try:
            for name, value in options.items():
                text = ctypes.c_char_p()
                self.call(c.get_option, encode(name), ctypes.byref(text))
                earlier.append((encode(name), text.value))
                self.call(c.set_option, encode(name), encode(value))
            yield
        finally:
            for setting in reversed(earlier):
                c.set_option(self.handle, *setting)

    @contextmanager
    def listening(self, register: Callable[..., None], function: Any) -> Iterator[None]:
        """A callback may use the solver in its turn, so the earlier listener comes back."""
        earlier, self._listeners[id(register)] = self._listeners.get(id(register)), function
        register(self.handle, function, None)
        try:
            yield
        finally:
            self._listeners[id(register)] = earlier
            register(self.handle, earlier, None)

    @contextmanager
    def texts(self, register: Callable[..., None], take: Callable[[str], None]) -> Iterator[None]:
        def hear(_: None, text: int, size: int) -> None:
            take(decode(ctypes.string_at(text, size)))

        with self.listening(register, TextCallback(hear)):
            yield

    def use_file(self, function: Callable[..., int], path: FilePath, *more: Any,
                 on_warning: Callable[[str], None] = warn) -> None:
        heard: list[str] = []
        with self.texts(c.on_warning, heard.append):
            self.call(function, path_bytes(path), *more)
        for message in heard:
            on_warning(message)
