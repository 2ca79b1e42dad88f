"""The result of one run, and the file that holds a row for each."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, get_args, get_origin

from cutstock.errors import InputError, OutputError
from cutstock.lab.stored import check_header, header, reading
from cutstock.model.trace import Iteration
from cutstock.reports.files import PathLike, atomic_write, check_writable, extension_of
from cutstock.reports.tables import csv_bytes

_FORMAT = "cutstock-results"
_KEY = (
    *("instance", "fingerprint", "max_pieces", "oracle", "epsilon"),
    *("task", "seed", "time_limit", "solver", "settings"),
)


@dataclass(frozen=True)
class Result:
    """One run. The fields up to `settings` say what was asked, and the others what came of it.

    `fingerprint` is a digest of the order, and `task` is `relax` or `solve`. `status` is `solved` (the LP
    converged, or the plan is proved optimal), `unsolved`, `failed` (it raised) or `lost` (its process died
    or hung); the last two have an `error` and no figures. `value` is the LP's value or the plan's cost.
    `exact_columns` of all the `columns` came from the exact DP. Only `compare` fills in `trace`.
    """

    instance: str
    fingerprint: str
    max_pieces: int | None
    oracle: str
    epsilon: float | None
    task: str
    seed: int
    time_limit: float | None
    solver: str | None
    settings: Mapping[str, Any] = field(repr=False)
    status: str = "lost"
    stop_reason: str | None = None
    error: str | None = None
    value: float | None = None
    lower_bound: float | None = None
    iterations: int | None = None
    columns: int | None = None
    exact_columns: int | None = None
    seconds: float | None = field(default=None, compare=False)
    master_seconds: float | None = field(default=None, compare=False)
    pricing_seconds: float | None = field(default=None, compare=False)
    versions: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    trace: tuple[Iteration, ...] = field(default=(), compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The row as it is stored, which is without the trace."""
        return {name: getattr(self, name) for name in _STORED}


_STORED: dict[str, Any] = {each.name: each.type for each in fields(Result) if each.name != "trace"}


def key_of(result: Result) -> str:
    """What was asked. A row with the same key stands for the same run."""
    return json.dumps([getattr(result, name) for name in _KEY], sort_keys=True)


def result_from(line: bytes) -> Result:
    """The result in one line of JSON. Fields that this version does not know are passed over."""
    record = json.loads(line)
    for name, kind in _STORED.items():
        kinds = (dict,) if get_origin(kind) is Mapping else get_args(kind) or (kind,)
        if not isinstance(record[name], (*kinds, int) if float in kinds else kinds):
            raise InputError(f"{name} cannot be {record[name]!r:.40}")
    return Result(**{name: record[name] for name in _STORED})


def line_of(result: Result) -> bytes:
    """The inverse of `result_from`."""
    return json.dumps(result.to_dict()).encode() + b"\n"


def read_results(path: PathLike) -> list[Result]:
    """The rows that `bench` saved; of a run that was tried again, the last. A torn last line is left out."""
    with reading(path, "a results file"):
        first, *lines = Path(path).read_bytes().split(b"\n")
        check_header(json.loads(first), _FORMAT)
    results = {}
    for number, line in enumerate(lines[:-1], start=2):
        if line.strip():
            with reading(f"line {number} of {path}", "a result"):
                result = result_from(line)
            results[key_of(result)] = result
    return list(results.values())


def resume(path: PathLike) -> list[Result]:
    """Make the file ready for `append`, and return the rows that it has."""
    extension_of(path, [".jsonl"])
    check_writable(path)
    with reading(path, "a results file"):
        content = Path(path).read_bytes() if Path(path).exists() else b""
    results = read_results(path) if content else []
    if not content.endswith(b"\n"):
        whole_lines = content[: content.rfind(b"\n") + 1]
        atomic_write(path, whole_lines or json.dumps(header(_FORMAT)).encode() + b"\n")
    return results


def append(path: PathLike, result: Result) -> None:
    """Put one more row on the disk."""
    try:
        with Path(path).open("ab") as file:
            file.write(line_of(result))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}; the earlier rows are safe") from error


def write_csv(results: Iterable[Result], path: PathLike) -> None:
    """Write results as `.csv`, with `settings` and `versions` as JSON text."""
    extension_of(path, [".csv"])
    rows = [
        [json.dumps(cell) if isinstance(cell, Mapping) else cell for cell in result.to_dict().values()]
        for result in results
    ]
    atomic_write(path, csv_bytes([list(_STORED), *rows]))
