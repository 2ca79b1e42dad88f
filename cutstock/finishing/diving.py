"""A linear aim on an order with too many patterns to list: column generation, and a dive to whole bars."""

from collections.abc import Iterator, Sequence

import numpy as np

from cutstock.colgen.pattern_space import PatternSpace
from cutstock.colgen.pattern_walk import Charges
from cutstock.colgen.pricing import one_table_is_cheaper
from cutstock.colgen.run import Run
from cutstock.finishing.aims import Limit, Linear, total
from cutstock.finishing.listing import all_patterns
from cutstock.finishing.pool_model import PoolModel, Relaxed
from cutstock.problem.patterns import Floats, Packing, Patterns
from cutstock.problem.problem import Problem
from cutstock.tuning import FINISHING
from kkp_pricing import ExactDP, Knapsack

_MOST_STEPS = 20_000  # of a knapsack's capacity; finer widths are rounded up
_STOCKS_PRICED = 4  # in a round, once they have given columns
_TOLERANCE = 1e-7


def dive(
    problem: Problem,
    limits: Sequence[Limit],
    objective: Linear,
    known: Patterns,
    run: Run,
    uncut_costs: Floats,
    cutoff: float = np.inf,
) -> Packing | None:
    """Fix the LP's whole bars, price again, and so on until the rest can be solved exactly.

    The result leaves pieces uncut where that is cheapest. There is none if the LP cannot reach `cutoff`.
    """
    model, fixed = PoolModel(problem, limits, objective, run, uncut_costs), Packing.empty()
    model.add(known[problem.usable(known)])
    rules, rounds = problem.rules, FINISHING.pricing_rounds
    while (pool := all_patterns(model.problem, FINISHING.dive_pool)) is None:
        relaxed = _generate(model, limits, objective, rounds, run)
        if relaxed is None or relaxed.value + total(objective, fixed) > cutoff:
            return None
        times = np.floor(relaxed.amounts + _TOLERANCE).astype(np.int64)
        times = (
            times if rules is None else np.array([rules.last_run(bars) for bars in times.tolist()], np.int64)
        )
        if not times.any():
            if relaxed.amounts.max(initial=0) < _TOLERANCE:
                return fixed
            times[relaxed.amounts.argmax()] = 1 if rules is None else rules.shortest_run
        # The last patterns stay free, so that the end has a choice.
        chosen = np.argsort(-relaxed.amounts, kind="stable")[: max(np.count_nonzero(times) * 2 // 3, 1)]
        step = Packing(model.patterns, times)[chosen]
        model.fix(step)
        fixed, rounds = fixed + step, FINISHING.dive_pricing_rounds
    if not len(pool):
        return fixed
    rest = PoolModel(model.problem, [limit.after(fixed) for limit in limits], objective, run, uncut_costs)
    rest.add(pool)
    found = rest.solve_in_integers(cutoff - total(objective, fixed)).packing
    return None if found is None else fixed + found


def _generate(
    model: PoolModel, limits: Sequence[Limit], objective: Linear, rounds: int, run: Run
) -> Relaxed | None:
    """Solve the LP. The knapsack knows no rules, so the patterns that break them are only left out."""
    for number in range(rounds):
        if (relaxed := model.relax()) is None:
            return None
        profits, costs = relaxed.item_duals - objective.per_item, objective.per_stock - relaxed.stock_duals
        for limit, dual in zip(limits, relaxed.limit_duals.tolist(), strict=False):
            if isinstance(limit.measure, Linear):
                profits, costs = (
                    profits + dual * limit.measure.per_item,
                    costs - dual * limit.measure.per_stock,
                )
        floors = costs + 1e-5 * np.abs(costs) + _TOLERANCE
        found: list[Patterns] = []
        for best in _proposals(model.problem, profits, floors, number, run):
            best = best[(best.values(profits) > floors[best.stock]) & model.problem.allows(best)]
            if len(best := best[model.patterns.find(best) < 0]):
                found.append(best)
            if len(found) == _STOCKS_PRICED:
                break
        if not found:
            return relaxed
        model.add(Patterns.joined(found))
    return model.relax()


def _proposals(problem: Problem, profits: Floats, floors: Floats, turn: int, run: Run) -> Iterator[Patterns]:
    """Good patterns for all stocks at once where one table serves them, and else for each in turn."""
    if one_table_is_cheaper(problem):
        walk = PatternSpace.whole(problem).walk(
            problem.supply, profits, floors, Charges.none(problem.items), False
        )
        yield walk.best(max(_STOCKS_PRICED * FINISHING.columns_a_round // problem.stocks, 3), run)
    else:
        for stock in np.roll(np.flatnonzero(problem.supply > 0), -turn * _STOCKS_PRICED).tolist():
            yield _best_patterns(problem, stock, profits)


def _best_patterns(problem: Problem, stock: int, profits: Floats) -> Patterns:
    capacity, copies = int(problem.capacities[stock]), problem.copies(stock)
    step = -(-capacity // _MOST_STEPS)
    knapsack = Knapsack(
        np.maximum(profits, 0), -(-problem.widths // step), capacity // step, int(problem.most_pieces[stock]),
        copies, max_alternatives=FINISHING.columns_a_round,
    )  # fmt: skip
    best = ExactDP()(knapsack)
    return Patterns.from_rows(stock, np.vstack([best.counts, *best.alternatives]))
