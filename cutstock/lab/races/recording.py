"""The pricing problems of a run: catching them, and their file."""

import copy
import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cutstock.errors import InputError
from cutstock.lab.brief import BriefList
from cutstock.lab.stored import check_header, header, reading
from cutstock.reports.files import PathLike, atomic_write, extension_of
from kkp_pricing import Knapsack, Selection

_FORMAT = "cutstock-knapsacks"
_FIELDS = ("profits", "weights", "capacity", "max_items", "copies", "exact", "threshold", "max_alternatives")


class Recorder:
    """An oracle that finds nothing and keeps every knapsack in `knapsacks`. Put it first in a chain.

    With dual smoothing it is asked twice an iteration: for the smoothed duals, then for the master's own.
    """

    name = "recorder"

    def __init__(self) -> None:
        self.knapsacks: list[Knapsack] = BriefList()

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        self.knapsacks.append(private_copy(knapsack, deadline=None))
        return Selection(np.zeros(len(knapsack), np.int64), 0.0)


def private_copy(knapsack: Knapsack, deadline: float | None) -> Knapsack:
    """The knapsack with this deadline, and with arrays that nobody else holds."""
    arrays = {name: getattr(knapsack, name).copy() for name in ("profits", "weights", "copies")}
    twin = copy.copy(knapsack)  # keeps what a subclass adds
    vars(twin).update(arrays, deadline=deadline)
    return twin


def write_knapsacks(knapsacks: Iterable[Knapsack], path: PathLike) -> None:
    """Write knapsacks as `.json`, with every digit of the profits and without their deadlines."""
    extension_of(path, [".json"])
    records = [{name: np.asarray(getattr(each, name)).tolist() for name in _FIELDS} for each in knapsacks]
    atomic_write(path, json.dumps(header(_FORMAT) | {"knapsacks": records}).encode() + b"\n")


def read_knapsacks(path: PathLike) -> list[Knapsack]:
    """The inverse of `write_knapsacks`."""
    with reading(path, "a recording of pricing problems"):
        document = json.loads(Path(path).read_bytes())
        check_header(document, _FORMAT)
        if not isinstance(document["knapsacks"], list):
            raise InputError('"knapsacks" must be a list')
        return BriefList(
            Knapsack(**{name: record[name] for name in _FIELDS}) for record in document["knapsacks"]
        )
