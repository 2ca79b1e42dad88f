"""The knapsack of a node, and the DP table that bounds it for all stocks at once.

The table knows the room, the waste, the knives and one limit on lengths or labels. All that it leaves out
can only forbid a pattern or lower its worth, so its entries are upper bounds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutstock.verification.bounds.cover import lots
from cutstock.verification.bounds.duals import MOST_WORTH, Duals
from cutstock.verification.bounds.effort import check_size
from cutstock.verification.bounds.node import Node
from cutstock.verification.bounds.patterns import Ints

_IMPOSSIBLE = -8 * MOST_WORTH
_MOST_CELLS = 40_000_000
_MOST_LOADS = 10_000_000
_SMALLEST_ROW = 1024  # cells; a shorter row takes NumPy just as long
_SHORTEST_LAYER = 128  # cells; a coarser table loses more than its layers gain
_STEPS_A_LOT = 4_000


class Shape(NamedTuple):
    """With one layer, groups or pieces are not counted. Widths are divided by 2 ** `shift`, rounded down."""

    group_layers: int
    piece_layers: int
    columns: int
    shift: int


class Knapsack:
    """The node's bundles that a bar can hold, the *candidates*, by group and then from narrow to wide.

    `loads[j, c]` of candidate j's pieces are in cut c, and its `worth` allows for the pairs among them.
    The `stocks` that are on hand have `rooms`, `limits` on pieces and `group_limits`.
    """

    def __init__(self, node: Node, duals: Duals) -> None:
        self.node, self.duals, legality, bundles = node, duals, node.legality, node.bundles
        self.stocks = np.flatnonzero([most > 0 for _, most in node.bars])
        self.rooms, self.limits = legality.rooms[self.stocks], legality.limits[self.stocks]
        self._room, self._limit = int(self.rooms.max(initial=0)), int(self.limits.max(initial=0))

        widths, pieces = bundles.totals(legality.widths), bundles.totals(np.ones_like(node.most))
        copies = np.minimum(bundles.copies, node.most_per_bar)
        copies = np.minimum(copies, np.minimum(self._room // widths, self._limit // pieces))
        if (refused := legality.refused_pairs) is not None:
            copies = np.where(refused.diagonal(), np.minimum(copies, 1), copies)
        # A bundle counts for the group of its own item alone.
        groups, self.group_limits = np.zeros_like(copies), np.ones_like(self.stocks)
        if legality.group_limits:
            groups, most = legality.group_limits[0]
            self.group_limits = most[self.stocks]
        order = np.lexsort((widths, -groups))
        self.bundle = chosen = order[copies[order] > 0]
        self.widths, self.pieces, self.copies, self.groups = (
            a[chosen] for a in (widths, pieces, copies, groups)
        )

        check_size(len(widths) * len(duals.cuts), _MOST_LOADS)
        loads = np.zeros((len(widths), len(duals.cuts)), np.int64)
        loads[duals.cuts.T, np.arange(len(duals.cuts))] = 1
        self.loads = bundles.totals(loads)[chosen]
        self.worth = bundles.totals(duals.items)[chosen] - (self.loads >> 1) @ duals.prices
        self._lots = int(np.log2(self.copies).sum()) + len(chosen)

    def shapes(self) -> Iterator[Shape]:
        """Ever finer tables, up to the exact one or the largest that fits in memory."""
        legality, stocks = self.node.legality, self.stocks.tolist()
        knives = any(legality.material.stocks[stock].max_pieces == legality.limits[stock] for stock in stocks)
        groups = int(self.group_limits.max(initial=0)) + 1 if legality.group_limits else 1
        wanted = groups, self._limit + 1 if knives else 1
        largest, cells = _MOST_CELLS // (len(self.bundle) + 1), _SMALLEST_ROW
        while True:
            columns, layers = min(cells, largest), []
            for own in wanted:
                layers.append(own if own * min(self._room + 1, _SHORTEST_LAYER) <= columns else 1)
                columns //= layers[-1]
            shift = (self._room // columns).bit_length()
            yield Shape(layers[0], layers[1], (self._room >> shift) + 1, shift)
            if cells >= largest or (shift == 0 and tuple(layers) == wanted):
                return
            cells *= 4

    def steps(self, shape: Shape) -> int:
        """The work of filling a table."""
        cells = shape.group_layers * shape.piece_layers * shape.columns
        return (self._lots + 1) * (cells + _STEPS_A_LOT)

    def table(self, shape: Shape) -> Ints:
        """Entry [j, g, k, room >> shift] bounds what the candidates before j add in g groups and k pieces.

        Candidate j's own group is free, since a pattern that looks here has just taken j.
        """
        table = np.empty((len(self.bundle) + 1, *shape[:3]), np.int64)
        waste = int(self.node.max_waste[self.stocks].max(initial=0)) >> shape.shift
        table[0] = _IMPOSSIBLE
        # In a coarse table, each piece may have lost almost a cell.
        table[0, :, :, : max(waste + 1 + (self._limit + 1 if shape.shift else 0), 0)] = 0
        last_of_group = [*(self.groups[1:] != self.groups[:-1]).tolist(), True]
        rows = zip(*(a.tolist() for a in (self.widths, self.pieces, self.copies, self.worth)), strict=True)
        (_, layers, columns, shift), before_group, highest = shape, table[0], 0
        for j, (width, pieces, copies, worth) in enumerate(rows):
            row = table[j + 1]
            row[:] = table[j]
            for lot in lots(copies):
                knives, cells = lot * pieces if layers > 1 else 0, lot * width >> shift
                kept = row[:, knives:, cells:]
                np.maximum(kept, row[:, : layers - knives, : columns - cells] + lot * worth, out=kept)
                # A coarse table can hold more than any bar, and so must be kept from overflowing.
                if (highest := highest + max(lot * worth, 0)) > 4 * MOST_WORTH:
                    np.minimum(row, highest := MOST_WORTH, out=row)
            if shape.group_layers > 1 and last_of_group[j]:
                row[1:] = np.maximum(row[:-1], before_group[1:])
                row[0] = before_group[0]
                before_group = row
        return table
