"""H½, the 1/2-approximation of Caprara, Kellerer, Pferschy and Pisinger."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kkp_pricing.items import Items, Outcome, lightest, to_selection, usable_items
from kkp_pricing.knapsack import Knapsack, Selection
from kkp_pricing.relaxation import relax


@dataclass(frozen=True)
class HalfApproximation:
    """At least half the optimum, in linear time, with the LP bound as upper bound.

    With `exact=True` and negative profits, it is half of what the optimum gains over `max_items` times
    the lowest profit.
    """

    name: ClassVar[str] = "half"

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        items = usable_items(knapsack).shifted()
        return to_selection(knapsack, items, half(items), self.name)


def half(items: Items) -> Outcome:
    """The better of the rounded LP solution and the most profitable item. No profit may be negative."""
    relaxation = relax(items)
    counts, value = relaxation.counts, items.value(relaxation.counts)
    if value < items.largest:
        best = int(np.argmax((items.profits == items.largest) & (items.copies > 0)))
        counts = np.zeros_like(counts)
        if items.exact:
            indices, copies = lightest(items.weights, items.copies, items.limit)
            counts[indices] = copies
            if counts[best] == 0:
                counts[indices[-1]] -= 1
        counts[best] = max(counts[best], 1)
        value = items.value(counts)
    return Outcome(counts, value, relaxation.bound)
