"""`trade_off`: what one more roll buys in setups."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.settings import Settings
from cutstock.concluding import finishers_of, write_up
from cutstock.engine import Engine
from cutstock.finishing.finisher import Finisher
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.trace import Observer
from cutstock.model.user_rules import RulesLike
from cutstock.preparation import start_run, take_turns, until_stopped
from cutstock.problem.patterns import Packing
from cutstock.problem.scaling import split

_Front = dict[int, tuple[Fraction, tuple[Packing, ...]]]
"""For a number of setups: the least cost of stock known, and each material's packing."""


def trade_off(
    instance: Instance,
    *,
    oracle: OracleLike = "fptas",
    epsilon: float | None = None,
    solver: Any = None,
    time_limit: float | None = 60,
    seed: int = 0,
    settings: Settings | None = None,
    observers: Iterable[Observer] | Observer = (),
    rules: RulesLike = None,
) -> tuple[Plan, ...]:
    """Plans from the cheapest stock to the fewest setups. Each costs more than the last, and has fewer.

    The keywords and the errors are those of `solve`. At most half the time goes to the cheapest plan.
    """
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers, rules)
    engines = [Engine(instance, part.in_batches(), run) for part in split(instance, run.rules)]
    incumbents = [engine.incumbent for engine in engines]
    run.time_limit /= 2
    stopped = until_stopped(lambda: take_turns([engine.plan_steps() for engine in engines]))
    run.time_limit *= 2
    finishers = finishers_of(replace(instance, setup_cost=None), incumbents, run, stopped, fewer_setups=True)
    if stopped in (None, "time_limit"):
        stopped = until_stopped(lambda: take_turns(list(map(_steps, finishers)))) or stopped
    front: _Front = {0: (Fraction(0), ())}
    for finisher in finishers:
        front = _joined(front, finisher)
    return tuple(
        write_up(
            instance,
            finishers_of(instance, incumbents, run, stopped, True, packings),
            run,
            stopped,
            run.deadline,
        )
        for _, packings in reversed(front.values())
    )


def _steps(finisher: Finisher) -> Iterator[None]:
    yield from finisher.quick_steps()
    yield from finisher.trade_steps()


def _joined(front: _Front, finisher: Finisher) -> _Front:
    """The front with one more material, by rising setups, and without the points that another beats."""
    choice = finisher.choice
    points = [
        (setups + more, cost + choice.problem.cost_of(packing) * choice.aims.cost_step, (*packings, packing))
        for more, packing in choice.cheapest_by_setups.items()
        for setups, (cost, packings) in front.items()
    ]
    joined: _Front = {}
    for setups, cost, packings in sorted(points, key=lambda point: point[:2]):
        if not joined or cost < joined[next(reversed(joined))][0]:
            joined[setups] = cost, packings
    return joined
