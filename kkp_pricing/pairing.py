"""Good selections from two lists of states: n states and m partners stand for n·m selections.

Where many selections nearly tie, the best is one that fills the capacity exactly. Pairing finds it long
before the DP would, and the bounds then end the search.
"""

import numpy as np

from kkp_pricing.curves import Charges, Curves
from kkp_pricing.frontier import PLACES, ROOM, Frontier
from kkp_pricing.knapsack import Floats, Ints
from kkp_pricing.moves import COUNT, PROFIT, RANK, WEIGHT
from kkp_pricing.trail import STEP

_MOST_PARTNER_MOVES = 64


def pair_with_moves(frontier: Frontier) -> None:
    """Try each state with the best single move that has not been offered yet."""
    search, moves, left = frontier.search, frontier.moves, frontier.moves_left()
    sizes = moves.sizes[left]
    value, state, partner = _best_pair(
        frontier, sizes[:, WEIGHT], sizes[:, COUNT], moves.values[left, PROFIT]
    )
    if value > search.value:
        search.record(value, np.vstack((frontier.made(frontier.states.rows[state, STEP]), sizes[partner])))


def pair_with_states(frontier: Frontier, charges: Charges) -> None:
    """Try each state with the best of about as many that other moves lead to."""
    search, moves, left = frontier.search, frontier.moves, frontier.moves_left()
    left = left[moves.values[left, RANK].argsort(kind="stable")]
    # Mostly the next moves, with some from far down the order to bridge what those cannot.
    ranks = np.full(len(moves.sizes), float(len(left) + 1))
    ranks[left] = np.arange(len(left)) * np.random.default_rng(len(frontier)).random(len(left)) ** 3
    spread = moves.reranked(ranks)
    partners = Frontier(search, spread, Curves(spread, charges))
    for _ in range(min(len(left), _MOST_PARTNER_MOVES)):
        if not 0 < len(partners) < len(frontier) or not partners.advance():
            break
        partners.prune()
    rows, profits = partners.states
    value, state, partner = _best_pair(
        frontier, search.room - rows[:, ROOM], search.places - rows[:, PLACES], profits - search.profit
    )
    if value > search.value:
        made = frontier.made(frontier.states.rows[state, STEP]), partners.made(rows[partner, STEP])
        search.record(value, np.vstack(made))


def _best_pair(frontier: Frontier, weights: Ints, counts: Ints, gains: Floats) -> tuple[float, int, int]:
    """The value of the best feasible pair, its state and its partner."""
    (rows, profits), rules = frontier.states, frontier.search.rules
    best = (-np.inf, 0, 0)
    if not len(weights):
        return best
    order, most = weights.argsort(kind="stable"), counts.max()
    if rules.exact:
        allowances = rows[:, PLACES]
    else:
        allowances = np.minimum(rows[:, PLACES], most) if rules.counted else np.full(len(rows), most)
    for allowance in np.unique(allowances).tolist():
        partners = order[counts[order] == allowance if rules.exact else counts[order] <= allowance]
        if not len(partners):
            continue
        partners = partners[gains[partners] == np.maximum.accumulate(gains[partners])]
        states = (allowances == allowance).nonzero()[0]
        fitting = weights[partners].searchsorted(rows[states, ROOM], side="right") - 1
        values = np.where(fitting >= 0, profits[states] + gains[partners][fitting], -np.inf)
        top = values.argmax()
        best = max(best, (float(values[top]), int(states[top]), int(partners[fitting[top]])))
    return best
