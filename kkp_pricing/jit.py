"""Compilation of the hot loops, and doing without it for a while."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from kkp_pricing.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


class NeedsCompilingError(BaseException):
    """Plain Python could not finish a kernel's work. No `except Exception` on the way may swallow this."""


class _NotCachedError(BaseException):
    """Numba is about to compile a kernel."""


class _StampedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Numba's cache files, with the sources' stamp beside the machine code as well as in its index.

    Numba writes the index first and reuses file names, so a new index can point to an older version's code.
    """

    def save(self, key: Any, code: Any) -> None:
        super().save(key, (self._source_stamp, key, code))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        return stored[2] if stored is not None and stored[:2] == (self._source_stamp, key) else None


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """Numba's disk cache, for which a full disk or a damaged file only means compiling again.

    Numba stamps a kernel with its own file alone, though the code holds the kernels that it calls and the
    constants that it reads. Here the stamp covers all that the file imports.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = fingerprint(function.__module__) or self._impl.locator.get_source_stamp()
        self._cache_file = _StampedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = None
        try:
            # Numba would first import its whole compiler, which takes longer than loading every kernel.
            loaded = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        if loaded is None and _stand_in is not None and _stand_in.is_wanted():
            raise _NotCachedError
        return loaded

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


class _StandIn:
    """Runs the kernels that are not in the cache as plain Python, until a deadline."""

    def __init__(self, seconds: float, on_first_use: Callable[[], object]) -> None:
        self._deadline, self._on_first_use = time.monotonic() + seconds, on_first_use
        self._plain: Any = None
        self.missing: set[Callable[..., Any]] = set()

    def is_wanted(self) -> bool:
        """Work that has done without it until the deadline had better compile than start again."""
        return bool(self.missing) or time.monotonic() < self._deadline

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if self._plain is None:
            from kkp_pricing.plain import PlainKernels

            self._plain = PlainKernels(self._check)
            self._on_first_use()
        self._check()
        try:
            return self._plain.call(function, *arguments)
        except Exception as error:  # such as a division by zero, which machine code takes in its stride
            raise NeedsCompilingError from error

    def _check(self) -> None:
        if time.monotonic() >= self._deadline:
            raise NeedsCompilingError


_stand_in: _StandIn | None = None


@contextmanager
def without_compiling(seconds: float, on_first_use: Callable[[], object]) -> Iterator[None]:
    """In this block, and in all threads, kernels that are not in the cache run as plain Python.

    Once that has gone on for so many seconds they raise `NeedsCompilingError`. It may come in the middle of
    a kernel, so the block's work must then be done again from its start.
    """
    global _stand_in
    _stand_in = _StandIn(seconds, on_first_use)
    try:
        yield
    finally:
        _stand_in = None


def is_compiling_put_off() -> bool:
    """Whether this is inside `without_compiling`."""
    return _stand_in is not None


def _code_for(compiled: Any, *arguments: Any) -> Any:
    """What to call, which Numba asks only if the kernel has no machine code for such arguments yet."""
    stand_in, function = _stand_in, compiled.py_func
    if stand_in is None or function not in stand_in.missing:
        with suppress(_NotCachedError):
            return compiled.compile(tuple(map(numba.typeof, arguments)))
    assert stand_in is not None
    stand_in.missing.add(function)
    return partial(stand_in.call, function)


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, and keep the result on disk if there is a place for it."""
    # Nothing passes a kernel as a C callback; leaving that wrapper out shortens compilation.
    # No kernel makes an array, so they do without Numba's allocator, which each process must compile.
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
    with suppress(RuntimeError):  # Numba found no writable folder
        compiled._cache = _OptionalCache(function)  # what `cache=True` does, with our cache
        compiled._compile_for_args = partial(_code_for, compiled)
    return cast(Function, compiled)


def in_plain_python(quicker: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a kernel's function an equivalent, for when other kernels call it as plain Python."""

    def decorate(function: Function) -> Function:
        vars(function)["in_plain_python"] = quicker
        return function

    return decorate


def cache_folder() -> str | None:
    """Where this package's kernels are kept, or None if there is no place for them."""
    try:
        return str(FunctionCache(cache_folder).cache_path)
    except RuntimeError:
        return None
