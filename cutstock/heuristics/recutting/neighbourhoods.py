"""Choosing the part of a large plan that is recut while the rest stays."""

import numpy as np

from cutstock.heuristics.recutting.state import MOST_ITEMS, MOST_PATTERNS, MOST_PIECES, MOST_STOCKS
from cutstock.problem.patterns import Flags, Ints, Packing


def neighbourhood(packing: Packing, first: Ints, size: int, rng: np.random.Generator) -> Flags:
    """Up to `size` patterns that fit the search's state: `first`, then those that share items with them."""
    patterns, size = packing.patterns, min(size, MOST_PATTERNS // 2)
    small: Flags = np.bincount(patterns.owner, patterns.count, len(packing)) < MOST_PIECES
    if len(packing) <= min(size, MOST_STOCKS) and len(patterns.item) <= MOST_ITEMS:
        return small
    order = np.concatenate([first, rng.permutation(len(packing))])
    rank = np.full(len(packing), np.inf)
    rank[order[: max(len(first), 1)]] = 0
    for distance in range(1, 6):
        near = np.isin(patterns.item, patterns.item[rank[patterns.owner] < distance])
        np.minimum.at(rank, patterns.owner[near], distance)
    order = order[np.sort(np.unique(order, return_index=True)[1])]
    order = order[np.argsort(rank[order], kind="stable")]
    order = order[small[order]][:size]
    chosen = patterns[order]
    items = np.bincount(chosen.owner[np.unique(chosen.item, return_index=True)[1]], minlength=len(order))
    stocks = np.bincount(np.unique(chosen.stock, return_index=True)[1], minlength=len(order))
    fitting = (np.cumsum(items) <= MOST_ITEMS) & (np.cumsum(stocks) < MOST_STOCKS)
    return np.bincount(order[fitting], minlength=len(packing)) > 0
