"""A pricing oracle of one's own, checked against the contract and raced against the built-in ones."""

import numpy as np

from kkp_pricing import Knapsack, Selection


def greedy(knapsack: Knapsack) -> Selection:
    """Take the items with the most profit for their weight first."""
    counts, room = np.zeros(len(knapsack), int), knapsack.capacity
    places = knapsack.copies.sum() if knapsack.max_items is None else knapsack.max_items
    weights = np.maximum(knapsack.weights, 1)
    for j in np.argsort(-knapsack.profits / weights):
        if knapsack.profits[j] > 0:
            counts[j] = min(knapsack.copies[j], places, room // weights[j])
            room, places = room - counts[j] * knapsack.weights[j], places - counts[j]
    return Selection(counts, value=counts @ knapsack.profits)


if __name__ == "__main__":
    from cutstock import lab
    from kkp_pricing.testing import check_oracle

    check_oracle(greedy)
    order = lab.uniform(80, max_pieces=3)
    print(lab.results_table(lab.compare(order, [greedy, [greedy, "fptas"], "fptas", "exact"])))
