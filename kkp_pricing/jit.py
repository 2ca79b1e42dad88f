"""Compilation of the hot loops."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from kkp_pricing.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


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
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, and keep the result on disk if there is a place for it."""
    # Nothing passes a kernel as a C callback; leaving that wrapper out shortens compilation.
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):  # Numba found no writable folder
        compiled._cache = _OptionalCache(function)  # what `cache=True` does, with our cache
    return cast(Function, compiled)
