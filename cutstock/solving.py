"""`solve`: from an order to a checked plan."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.run import Run
from cutstock.colgen.settings import Settings
from cutstock.concluding import conclude, seconds_to_finish
from cutstock.engine import Engine
from cutstock.heuristics.initial import patterns_of
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.trace import Observer
from cutstock.model.user_rules import RulesLike
from cutstock.partial import partial_plan
from cutstock.preparation import start_run, take_turns, until_stopped
from cutstock.problem.scaling import split


def solve(
    instance: Instance,
    *,
    oracle: OracleLike = "fptas",
    epsilon: float | None = None,
    solver: Any = None,
    time_limit: float | None = 60,
    seed: int = 0,
    fewer_setups: bool = False,
    settings: Settings | None = None,
    observers: Iterable[Observer] | Observer = (),
    rules: RulesLike = None,
    initial: Plan | Mapping[str, Any] | None = None,
    partial: bool = False,
) -> Plan:
    """The cheapest plan that can be found within `time_limit` seconds, with a proved lower bound.

    `oracle` is a name, `module:object`, an oracle, or a list of those, cheapest first. `epsilon` fixes the
    guarantee of the schemes named. `solver` is a PuLP solver or its name. With `fewer_setups`, the time
    left goes into needing fewer distinct patterns. Ctrl-C returns the best plan so far.

    Each of `rules` is a function that says whether a `Pattern` may be cut. The plan is no dearer than an
    `initial` one that is valid; of any other, the legal patterns serve as columns.

    With `partial`, an order that has no plan gets one for the greatest length of pieces; see `Plan.uncut`.

    Raises `InfeasibleError` if there is no plan, and `NoPlanError` if the run ends before it knows.
    """
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers, rules)
    earlier = patterns_of(initial)

    def plan_for(order: Instance, start: Sequence[Pattern]) -> Plan:
        engines = [Engine(order, part.in_batches(), run, start) for part in split(order, run.rules)]
        return plan_of(order, engines, run, fewer_setups)

    return partial_plan(instance, run, earlier, plan_for) if partial else plan_for(instance, earlier)


def plan_of(instance: Instance, engines: list[Engine], run: Run, fewer_setups: bool) -> Plan:
    """Take each material to its cheapest plan, or as far as the run allows, and finish them."""
    incumbents = [engine.incumbent for engine in engines]
    run.time_limit -= seconds_to_finish(instance, incumbents)
    stopped = until_stopped(lambda: take_turns([engine.plan_steps() for engine in engines]))
    return conclude(instance, incumbents, run, stopped, fewer_setups)
