"""Digests of orders and oracles, by which `bench` knows a run that it has made before.

A digest must be the same in the next process, which a pickle or a repr is not.
"""

import hashlib
import inspect
import json
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from cutstock.formats import job_to_dict
from cutstock.lab.brief import shortened
from cutstock.model.instance import Instance

_DIGITS = 16
_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_OWN_PACKAGES = ("cutstock", "kkp_pricing")
_WIDEST_PARAMETERS = 60


def order_fingerprint(instance: Instance) -> str:
    """A digest of all that the order's job file says, but for its name and k, which a row has itself."""
    # A newer job format does not make it another order.
    job = job_to_dict(replace(instance, name=None, max_pieces=None)) | {"version": 1}
    return hashlib.sha256(json.dumps(job, sort_keys=True).encode()).hexdigest()[:_DIGITS]


def oracle_fingerprint(oracle: object) -> str:
    """A digest of the oracle's state and, unless it is a library's, of its code and the globals it names."""
    digest, waiting = hashlib.sha256(), [oracle]
    seen: dict[int, tuple[int, object]] = {}  # holds each object, so that its id is not used again
    while waiting:
        thing = waiting.pop()
        if type(thing) in _PLAIN:
            digest.update(thing if isinstance(thing, bytes) else ascii(thing).encode())
        elif id(thing) in seen:
            digest.update(b"again %d" % seen[id(thing)][0])
        else:
            if type(thing) is not tuple:  # whether equal tuples are one object is an accident
                seen[id(thing)] = len(seen), thing
            parts = _parts(thing)
            digest.update(f"{type(thing).__name__} of {len(parts)}".encode())
            waiting += parts
        digest.update(b",")
    return digest.hexdigest()[:_DIGITS]


def _parts(thing: Any) -> list[Any]:
    """What makes the object what it is."""
    if type(thing) in (list, tuple):
        return list(thing)
    if type(thing) is dict:
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(map(oracle_fingerprint, thing))
    if isinstance(thing, ModuleType):
        return [thing.__name__]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, FunctionType):
        return _function_parts(thing)
    if isinstance(thing, type):
        if _is_library(thing.__module__):
            return [thing.__module__, thing.__qualname__]
        members = [(name, value) for name, value in vars(thing).items() if _is_behaviour(name, value)]
        return [thing.__qualname__, thing.__bases__, *members]
    if isinstance(thing, property):
        return [thing.fget]
    with suppress(Exception):
        if type(thing).__module__.partition(".")[0] in ("builtins", "functools", "numba"):
            return [thing.__wrapped__]  # a static method, or a cached or compiled function
    try:
        recipe = thing.__reduce_ex__(4)
    except Exception:  # a lock or an open file
        return [type(thing)]
    if isinstance(recipe, str):
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _is_behaviour(name: str, value: object) -> bool:
    """Whether a class's member is its author's, and not one that Python keeps its books in."""
    return inspect.isfunction(value) or not name.startswith(("__", "_abc_"))


def _function_parts(function: FunctionType) -> list[Any]:
    parts: list[Any] = [function.__qualname__, function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            parts.append(cell.cell_contents)
    if _is_library(function.__module__):
        return [*parts, function.__module__]
    names = sorted(set(_names_in(function.__code__)))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [each for each in used if isinstance(each, ModuleType) and not _is_library(each.__name__)]
    used += [vars(module)[name] for module in modules for name in names if name in vars(module)]
    return [*parts, vars(function), function.__code__, *used]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_library(module: str | None) -> bool:
    if module is None or module.partition(".")[0] in (*_OWN_PACKAGES, *sys.builtin_module_names):
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    return file is not None and any(Path(file).is_relative_to(folder) for folder in _library_folders())


@cache
def _library_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]


def parameters_of(oracle: Any) -> str:
    """The oracle's public numbers and words, such as `share=0.8`, for a reader to know it by."""
    values: Mapping[Any, object]
    if isinstance(oracle, partial):
        values = dict(enumerate(oracle.args)) | oracle.keywords
    elif inspect.isfunction(oracle):
        cells = zip(oracle.__code__.co_freevars, oracle.__closure__ or (), strict=True)
        values = {}
        with suppress(ValueError):  # an empty cell
            values = {name: cell.cell_contents for name, cell in cells}
    else:
        values = getattr(getattr(oracle, "__self__", oracle), "__dict__", {})
    shown = [
        f"{name}={value}" if isinstance(name, str) else str(value)
        for name, value in values.items()
        if isinstance(value, int | float | str) and name != "name" and not str(name).startswith("_")
    ]
    return shortened(" ".join(shown), _WIDEST_PARAMETERS)
