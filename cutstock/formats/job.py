"""JSON: cutstock's own job file in both directions, and plans on their way to the verifier."""

import difflib
import json
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, TypeVar

from cutstock.errors import InputError
from cutstock.formats.cells.decoding import decode
from cutstock.formats.order import Order
from cutstock.formats.source import Report, Source, load, name_of, naming
from cutstock.formats.words.measures import MILLIMETRES, quote
from cutstock.model.exact import from_json_fields, json_fields
from cutstock.model.instance import Instance, Piece, Stock
from cutstock.model.limits import MAX_ROWS, MAX_STOCK
from cutstock.model.rules import Percent

_FORMAT = "cutstock-job"
_VERSIONS = (1, 2)
# A job with none of these is written as version 1, which older releases read.
_VERSION_2_KEYS = {
    "min_used",
    "max_lengths",
    "max_labels",
    "min_run",
    "run_multiple",
    "setup_cost",
    "stock_weight",
    "weight_unit",
}
_EXACT_KEYS = ("length", "price", "kerf", "trim", "min_offcut", "min_used", "setup_cost", "stock_weight")
_MAX_DEPTH = 32
_MAX_CONTAINERS = 3_000_000  # more than any job or plan of the largest file size has
_MAX_DIGITS = 100
_Row = TypeVar("_Row", Piece, Stock)


def _refuse_number(text: str) -> NoReturn:
    raise InputError(f"the number {quote(text)} is not finite, or has too many digits")


def _integer(text: str) -> int:
    return int(text) if len(text) <= _MAX_DIGITS else _refuse_number(text)


def _float(text: str) -> float:
    return float(text) if len(text) <= _MAX_DIGITS and math.isfinite(float(text)) else _refuse_number(text)


def _decimal(text: str) -> Decimal:
    _float(text)
    try:
        return Decimal(text)
    except ArithmeticError:
        _refuse_number(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quote(key)} appears twice in one object")
    return content


def _parse(text: str, parse_float: Callable[[str], object]) -> dict[str, Any]:
    if text.count("[") + text.count("{") > _MAX_CONTAINERS:
        raise InputError(f"the JSON has more than {_MAX_CONTAINERS:,} lists and objects")
    too_deep = InputError(f"the JSON is nested more than {_MAX_DEPTH} levels deep")
    try:
        content = json.loads(
            text,
            parse_int=_integer,
            parse_float=parse_float,
            parse_constant=_refuse_number,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        ) from None
    except RecursionError:
        raise too_deep from None
    if not isinstance(content, dict):
        raise InputError('the JSON must be an object, with "format" and "version" among its keys')
    level: list[Any] = [content]
    for _ in range(_MAX_DEPTH):
        children = (child for node in level for child in (node.values() if type(node) is dict else node))
        level = [child for child in children if type(child) in (dict, list)]
    if level:
        raise too_deep
    return content


def read_plan(path: Source) -> dict[str, Any]:
    """Load a plan's JSON within the limits on input. Checking what it says is the job of `verify`."""
    with naming(name_of(path)):
        return _parse(decode(load(path), None, lambda _: None, has_option=False), _float)


def _arguments(content: object, kind: type) -> dict[str, Any]:
    """The object's values as arguments for `kind`, whose fields are the keys allowed."""
    if not isinstance(content, dict):
        raise InputError(f'expected an object such as {{"length": 1200}}, not {quote(content)}')
    names = [field.name for field in fields(kind)]
    arguments = {}
    for key, value in content.items():
        name = key.removesuffix("_exact")
        if name not in names or (name != key and name not in _EXACT_KEYS):
            close = difflib.get_close_matches(key[:40], names, n=1)
            advice = f"did you mean `{close[0]}`?" if close else f"the keys are {', '.join(names)}"
            raise InputError(f"unknown key {quote(key)}; {advice}")
        if isinstance(value, str) and value.encode(errors="ignore").decode() != value:
            raise InputError(f"{key} is not valid Unicode")
        if name != key:
            rounded = content.get(name)
            rounded = float(rounded) if isinstance(rounded, Decimal) else rounded
            arguments[name] = from_json_fields({name: rounded, key: value}, name)
        elif value is not None:
            arguments.setdefault(name, value)
    return arguments


def _rows(content: object, kind: type[_Row], key: str, limit: int) -> list[_Row]:
    if not isinstance(content, list):
        raise InputError(f'"{key}" must be a list of objects')
    if len(content) > limit:
        raise InputError(f'"{key}" has {len(content):,} entries; the limit is {limit:,}')
    rows = []
    for number, entry in enumerate(content, start=1):
        with naming(f'entry {number} of "{key}"'):
            arguments = _arguments(entry, kind)
            if "length" not in arguments:
                raise InputError('"length" is missing')
            rows.append(kind(**arguments))
    return rows


def read_job(text: str, report: Report) -> Order:
    """Read a job. Its stock may be left to the options."""
    content = _parse(text, _decimal)
    found, version = content.pop("format", None), content.pop("version", None)
    if found != _FORMAT:
        what = "a plan, not a job" if found == "cutstock-plan" else "not a job"
        raise InputError(f'this is {what}: a job has "format": "{_FORMAT}" and "version": 1 or 2')
    if type(version) is not int or version not in _VERSIONS:
        written = f'"{version}"' if isinstance(version, str) else str(version)
        raise InputError(f'"version" is {quote(written)}; this cutstock reads only the integers 1 and 2')
    arguments = _arguments(content, Instance)
    pieces = _rows(arguments.pop("pieces", None), Piece, "pieces", MAX_ROWS)
    stock = _rows(arguments.pop("stock", []), Stock, "stock", MAX_STOCK)
    job = Instance(pieces, Stock(1), **arguments)  # checks the remaining values
    if version == 1 and (newer := _newer_keys(job, *stock)):
        raise InputError(f'{quote(newer[0])} needs "version": 2')
    unit = f", in {job.unit}" if job.unit in MILLIMETRES else ""
    report(f"job file: {len(pieces)} rows read{unit}")
    settings = {key: getattr(job, key) for key in arguments.keys() - {"unit", "name"}}
    return Order(pieces, stock, settings, job.unit, job.name)


def _newer_keys(*records: Instance | Stock) -> list[str]:
    return [key for record in records for key in sorted(_VERSION_2_KEYS) if getattr(record, key, None)]


def _to_dict(record: Instance | Piece | Stock) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, Fraction):
            content |= json_fields(field.name, value)
        elif isinstance(value, Percent):
            content[field.name] = str(value)
        elif isinstance(value, tuple):
            content[field.name] = [_to_dict(row) for row in value]
        elif value is not None:
            content[field.name] = value
    return content


def job_to_dict(instance: Instance) -> dict[str, Any]:
    """The instance as a JSON job, which `read` reads back exactly."""
    version = 2 if _newer_keys(instance, *instance.stock) else 1
    return {"format": _FORMAT, "version": version, **_to_dict(instance)}
