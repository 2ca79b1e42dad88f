"""`solve`: from an order to a checked plan."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.run import Run
from cutstock.colgen.settings import Settings
from cutstock.concluding import conclude, seconds_to_finish
from cutstock.errors import SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.trace import Observer
from cutstock.optimise import optimise
from cutstock.preparation import first_incumbent, start_run, take_turns, too_little_stock, until_stopped
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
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
) -> Plan:
    """The cheapest plan that can be found within `time_limit` seconds, with a proved lower bound.

    `oracle` is a name, `module:object`, an oracle, or a list of those, cheapest first. `epsilon` fixes the
    guarantee of the schemes named. `solver` is a PuLP solver or its name. With `fewer_setups`, the time
    left goes into needing fewer distinct patterns. Ctrl-C returns the best plan so far.

    Raises `InfeasibleError` if there is no plan, and `NoPlanError` if the run ends before it knows.
    """
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers)
    parts = split(instance)
    incumbents = [first_incumbent(part) for part in parts]
    run.time_limit -= seconds_to_finish(instance, incumbents)
    tasks = [_until_settled(part, incumbent, run) for part, incumbent in zip(parts, incumbents, strict=True)]
    stopped = until_stopped(lambda: take_turns(tasks))
    return conclude(instance, incumbents, run, stopped, fewer_setups)


def _until_settled(part: Part, incumbent: Incumbent, run: Run) -> Iterator[None]:
    if incumbent.settled and run.settings.start == "heuristic":
        return
    run.check_clock()
    try:
        for _ in optimise(incumbent, run):
            if incumbent.settled:
                break
            yield
            run.check_clock()
    except SolverError:
        # A solver that the caller chose is theirs to mend. When ours fails, the plan in hand is still good.
        if run.solver is not None or incumbent.packing is None:
            raise
    if incumbent.lower_bound == math.inf:
        raise too_little_stock(part)
