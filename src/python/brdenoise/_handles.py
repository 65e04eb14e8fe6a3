"""Owns the C library's handles, turns its failures into exceptions, and lets Ctrl-C cancel it."""

from __future__ import annotations

import ctypes
import threading
import weakref
from typing import Any, Callable

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._library import library

# By brd_status. The others are RuntimeError.
_EXCEPTIONS = {1: ValueError, 2: MemoryError, 3: ValueError, 7: ValueError}

# The progress callback is C's strlen, applied to a text that is "1" until a call is to be
# cancelled, and then "". A callback written in Python would wait for the GIL thousands of times.
_GO_ON = ctypes.cast(ctypes.CDLL(None).strlen, ctypes.c_void_p)


def _call(function: Callable[..., int], *arguments: Any) -> None:
    status = function(
        *(item.ctypes if isinstance(item, np.ndarray) else item for item in arguments)
    )
    if status != 0:
        message = library.brd_last_error().decode(errors="replace")
        raise _EXCEPTIONS.get(status, RuntimeError)(message)


class Context:
    """A brd_context. The handles that share one are used by one thread at a time."""

    def __init__(self, threads: int) -> None:
        self._lock = threading.Lock()
        self._go_on = ctypes.create_string_buffer(b"1")
        self._as_parameter_ = ctypes.c_void_p()
        _call(library.brd_context_create, ctypes.byref(self._as_parameter_))
        weakref.finalize(self, library.brd_context_free, self._as_parameter_).atexit = False
        _call(library.brd_context_set_threads, self, threads)
        _call(library.brd_context_set_progress, self, _GO_ON, self._go_on)

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        """Makes a quick call."""
        with self._lock:
            _call(function, *arguments)

    def run(self, function: Callable[..., int], *arguments: Any) -> None:
        """Makes a long call on a thread of its own, so that this one can take a signal.

        OpenMP's threads end with that thread, which also keeps the process safe to fork.
        """
        failures: list[BaseException] = []
        done = threading.Event()

        def work() -> None:
            try:
                _call(function, *arguments)
            except BaseException as error:
                failures.append(error)
            finally:
                done.set()

        with self._lock:
            self._go_on.value = b"1"
            worker = threading.Thread(target=work, name="brdenoise", daemon=True)
            try:
                worker.start()
                done.wait()
            except BaseException:
                self._go_on.value = b""
                while worker.ident is not None and not done.is_set():
                    try:
                        done.wait()
                    except KeyboardInterrupt:
                        pass  # The handle must not be used again while the library has it.
                raise
        if failures:
            raise failures.pop()


class Handle:
    """A C handle. A method's `name` is the end of a C function's: "run" for brd_denoiser_run."""

    def __init__(
        self, context: Context, kind: str, create: Callable[..., int], *arguments: Any
    ) -> None:
        self.context = context
        self._kind = kind
        self._as_parameter_ = ctypes.c_void_p()
        # Not at exit, when a thread may still be inside the library.
        weakref.finalize(self, self._function("free"), self._as_parameter_).atexit = False
        context.run(create, *arguments, ctypes.byref(self._as_parameter_))

    @classmethod
    def make(cls, context: Context, kind: str, name: str, *arguments: Any) -> Handle:
        """Calls a function whose first argument is a context, such as brd_graph_create_knn."""
        return cls(context, kind, getattr(library, f"brd_{kind}_{name}"), context, *arguments)

    def _function(self, name: str) -> Any:
        return getattr(library, f"brd_{self._kind}_{name}")

    def get(self, name: str) -> Any:
        return self._function(name)(self)

    def call(self, name: str, *arguments: Any) -> None:
        self.context.call(self._function(name), self, *arguments)

    def run(self, name: str, *arguments: Any) -> None:
        self.context.run(self._function(name), self, *arguments)

    def read(self, name: str, length: int, dtype: DTypeLike) -> NDArray[Any]:
        out = np.empty(length, dtype)
        self.run(name, out, length)
        return out

    def ask(self, capacity: int) -> NDArray[np.intp]:
        points = np.empty(capacity, np.intp)
        count = ctypes.c_size_t()
        self.run("ask", points, capacity, ctypes.byref(count))
        return points[: count.value].copy()

    def save(self) -> bytes:
        return self.read("save", self.get("saved_size"), np.uint8).tobytes()


def on_local_map(about: NDArray[Any], x: NDArray[Any]) -> NDArray[np.float64]:
    """Rows of longitude, latitude and height in metres, on the map that a cloud of `about` has."""
    center, metres = np.zeros(3, np.int64), np.array(x, np.float64, order="C")
    _call(library.brd_local_map_add, center, np.require(about, np.float64, ["C", "A"]), len(about))
    _call(library.brd_local_map_project, center, metres, len(metres), metres)
    return metres


def make_cloud(context: Context, x: NDArray[Any], lonlat: bool) -> Handle:
    """`x` is a result of as_places(). The library reads it where it lies, in any order."""
    if lonlat:
        name = "create_lonlat" if x.shape[1] == 2 else "create_lonlat_height"
        return Handle.make(context, "cloud", name, np.require(x, np.float64, ["C", "A"]), len(x))
    if any(abs(stride) < x.itemsize for stride in x.strides):  # broadcast
        x = x.copy()
    name = "create_matrix_float" if x.dtype == np.float32 else "create_matrix"
    return Handle.make(context, "cloud", name, x, *x.shape, *x.strides)
