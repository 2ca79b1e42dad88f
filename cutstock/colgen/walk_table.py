"""The DP table that bounds the pattern walk.

It knows the capacity, the piece limit, the most waste, and one limit on groups (labels or lengths). It
leaves out all else that can only lower a pattern's value, and so its entries are upper bounds.
"""

from typing import NamedTuple

import numpy as np

from cutstock.problem.patterns import Flags, Floats, Ints
from kkp_pricing.jit import kernel
from kkp_pricing.rows import add_item, raise_row

_NARROWEST_LAYERED = 256  # cells; a coarser table loses more than its layers gain


class Candidates(NamedTuple):
    """The bundles that a pattern may hold, sorted by `group` and then by width. Each has `sizes` pieces."""

    bundle: Ints
    group: Ints
    widths: Ints
    sizes: Ints
    net: Ints
    copies: Ints
    profits: Floats

    def chosen(self, places: Ints | Flags) -> "Candidates":
        """Some of the candidates."""
        return Candidates._make(own[places] for own in self)


class TableShape(NamedTuple):
    """With one layer, groups or pieces are not counted. Widths are divided by 2 ** `shift`."""

    group_layers: int
    piece_layers: int
    shift: int

    @classmethod
    def fitting(
        cls, cells: int, rows: int, capacity: int, groups: int | None, pieces: int | None
    ) -> "TableShape":
        """The table that counts the most in so many cells."""
        cells, layers = cells // (rows + 1), []
        for limit in (groups, pieces):
            counted = limit is not None and (limit + 1) * min(capacity + 1, _NARROWEST_LAYERED) <= cells
            layers.append(limit + 1 if limit is not None and counted else 1)
            cells //= layers[-1]
        return cls(layers[0], layers[1], (capacity // max(cells, 1)).bit_length())


def bounding_table(
    candidates: Candidates, shape: TableShape, capacity: int, waste: int, pieces: int
) -> Floats:
    """Entry [i, g, k, c >> shift] bounds what the first i candidates add in g groups, k pieces and room c.

    The group of candidate i is not counted, since the walk looks here after taking that one. No pattern has
    more than `pieces` pieces or leaves more than `waste`.
    """
    size = len(candidates.bundle) + 1, shape.group_layers, shape.piece_layers, (capacity >> shape.shift) + 1
    table = np.empty(size)
    table[0] = -np.inf
    # In a coarse table each piece can be rounded down by almost a cell.
    table[0, :, :, : (waste >> shape.shift) + 1 + (pieces + 1 if shape.shift else 0)] = 0.0
    _fill(table, candidates, shape.shift, np.empty(size[2:]))
    return table


@kernel
def _fill(table: Floats, candidates: Candidates, shift: int, spare: Floats) -> None:
    size, group_layers, layers = len(candidates.bundle), table.shape[1], table.shape[2]
    group_start = 0
    for item in range(size):
        # A group is paid for at its last candidate, where the table weighs it against leaving it out.
        pays = group_layers > 1 and (item + 1 == size or candidates.group[item + 1] != candidates.group[item])
        for groups in range(group_layers):
            rows = table[item + 1, groups]
            before = table[group_start, groups] if groups < pays else table[item, groups - pays]
            copies = 0 if groups < pays else candidates.copies[item]
            own = copies, candidates.widths[item], candidates.sizes[item]
            add_item(rows, before, spare, own, candidates.profits[item], shift, 0.0)
            for layer in range(layers if pays else 0):
                raise_row(rows[layer], table[group_start, groups, layer], 0.0)
        if pays:
            group_start = item + 1
