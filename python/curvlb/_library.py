"""The C libraries, and the rules for calling them. cffi releases the GIL round every call."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import TracebackType
from typing import Any

from cffi import FFI

PathLike = str | os.PathLike[str]

FOLDER = Path(__file__).with_name("lib")
if not FOLDER.exists():  # after `pip install -e`, only the libraries are in site-packages
    from importlib.metadata import distribution

    FOLDER = Path(str(distribution("curvlb").locate_file("curvlb/lib")))
ffi: Any = FFI()
ffi.cdef((FOLDER / "declarations.h").read_text())
ffi.cdef("void free(void *); int omp_pause_resource_all(int);")
# Loaded by its path first, since LD_LIBRARY_PATH may lead to another release with the same name.
core: Any = ffi.dlopen(str(FOLDER / "libcurvlb.so.0"))
lib: Any = ffi.dlopen(str(FOLDER / "libcurvlb-io.so.0"))

# A forked child would wait for ever for its parent's OpenMP threads, so they are ended first.
OMP_PAUSE_SOFT = 1
os.register_at_fork(before=lambda: lib.omp_pause_resource_all(OMP_PAUSE_SOFT))


class Error(Exception):
    """Any failure of the library, with its message."""


class BadInputError(Error, ValueError):
    """A mesh, setting or file makes no sense."""


class OutOfRangeError(BadInputError):
    """The flow is outside the range measured as stable. `unchecked=True` runs it anyway."""


class OutOfMemoryError(Error, MemoryError):
    """The mesh is too large for this machine."""


class DivergedError(Error):
    """The flow blew up, or multigrid found no steady state."""


class FileError(Error, OSError):
    """A file could not be written."""


ERRORS: dict[int, type[Error]] = {
    lib.CLB_BAD_INPUT: BadInputError,
    lib.CLB_OUT_OF_RANGE: OutOfRangeError,
    lib.CLB_NO_MEMORY: OutOfMemoryError,
    lib.CLB_DIVERGED: DivergedError,
    lib.CLB_IO_FAILED: FileError,
}


def text_of(pointer: Any) -> str:
    return os.fsdecode(ffi.string(pointer))


def c_text(text: PathLike) -> Any:
    if not isinstance(text, str | bytes | os.PathLike):
        raise BadInputError(f"expected a name or a path, not {text!r}.")
    if b"\0" in (encoded := os.fsencode(text)):
        raise BadInputError(f"{text!r} holds a zero byte.")
    return ffi.new("char[]", encoded)


def c_text_or_null(text: PathLike | None) -> Any:
    return ffi.NULL if text is None else c_text(text)


def pair(name: str, numbers: Iterable[float]) -> tuple[float, float]:
    try:
        x, y = numbers
        return float(x), float(y)
    except (TypeError, ValueError):
        raise BadInputError(f"{name} needs two numbers, not {numbers!r}.") from None


def vector(name: str, numbers: Iterable[float], dimensions: int) -> tuple[float, ...]:
    if dimensions == 2:
        return pair(name, numbers)
    try:
        x, y, z = numbers
        return float(x), float(y), float(z)
    except (TypeError, ValueError):
        raise BadInputError(f"{name} needs three numbers in 3D, not {numbers!r}.") from None


def version() -> str:
    return text_of(lib.clb_version())


def whole(kind: Any, argument: object) -> object:
    """Of a struct that is passed by value, cffi writes only the members that it is given, over
    memory that it has not cleared. ffi.new clears it."""
    if kind.kind != "struct" or isinstance(argument, ffi.CData):
        return argument
    return ffi.new(ffi.getctype(kind, "*"), argument)[0]


def call(function: Callable[..., int], *arguments: object) -> None:
    """For a function that returns a status, and whose last argument is the error."""
    error = ffi.new("clb_error *")
    kinds = ffi.typeof(function).args
    wholes = [whole(*each) for each in zip(kinds, (*arguments, error), strict=True)]
    if status := function(*wholes):
        raise ERRORS[status](text_of(error.message))


def set_numbers(setup: Any, key: str, numbers: Sequence[float]) -> None:
    call(lib.clb_setup_numbers, setup, c_text(key), list(numbers), len(numbers))


def create(kind: str, make: Callable[[Any], None], needs: object = None) -> Any:
    """An object that is destroyed with its last reference, and keeps `needs` alive until then."""
    place, destroy = ffi.new(f"clb_{kind} **"), getattr(lib, f"clb_{kind}_destroy")
    make(place)
    return ffi.gc(place[0], lambda pointer, _=needs: destroy(pointer))


class Monitor:
    """A callback for one long call. An exception in it, such as Ctrl-C's, ends that call, and is
    raised at the end of the `with` block."""

    def __init__(self, signature: str, watch: Callable[..., object] = lambda *_: None) -> None:
        self.raised: BaseException | None = None

        def report(*arguments: object) -> int:
            watch(*arguments)
            return int(self.raised is not None)

        self.callback = ffi.callback(signature, report, error=1, onerror=self.keep)

    def keep(self, _: object, exception: BaseException, __: TracebackType | None) -> None:
        self.raised = exception

    def __enter__(self) -> Any:
        return self.callback

    def __exit__(self, *_: object) -> None:
        if self.raised is not None:
            raise self.raised from None
