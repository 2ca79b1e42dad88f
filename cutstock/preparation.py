"""What `solve` and `relax` do alike: check the options, start the clock, and make the first plans."""

import heapq
import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from cutstock.colgen.lp_solvers import find_solver, release_highs
from cutstock.colgen.oracles import OracleLike, stages_of
from cutstock.colgen.run import Run, Stop
from cutstock.colgen.settings import Settings
from cutstock.errors import InfeasibleError, InputError, of_material
from cutstock.heuristics.greedy import first_fit, greedy_plan
from cutstock.model.exact import show, to_count
from cutstock.model.instance import Instance
from cutstock.model.trace import Observer
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.problem import UNLIMITED
from cutstock.warmup import warm_up

_MOST_NAMED = 8


def start_run(
    instance: Instance,
    oracle: OracleLike,
    epsilon: float | None,
    solver: Any,
    time_limit: float | None,
    seed: int,
    settings: Settings | None,
    observers: Iterable[Observer] | Observer,
) -> Run:
    """Check the options, load the kernels, and only then start the clock."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see cutstock.read), not {type(instance).__name__}")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit must be zero or more seconds, not {time_limit!r}")
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be a cutstock.Settings, not {type(settings).__name__}")
    settings = settings or Settings()
    stages, solver = stages_of(oracle, epsilon, settings.epsilons), find_solver(solver)
    seed = to_count(seed, "seed")
    observers = list(observers) if isinstance(observers, Iterable) else [observers]
    if not all(map(callable, observers)):
        raise InputError("every observer must be callable")
    warm_up()
    seconds = math.inf if time_limit is None else float(time_limit)
    return Run(stages, settings, seconds, solver, seed, observers)


def first_incumbent(part: Part) -> Incumbent:
    """The counting bounds and the greedy plan. Every run has them, however short its time limit."""
    incumbent = Incumbent(part)
    incumbent.update_plan(greedy_plan(part.problem))
    if incumbent.lower_bound == math.inf:
        raise too_little_stock(part)
    return incumbent


def until_stopped(work: Callable[[], None]) -> str | None:
    """Do the work. If it is cut short, say why."""
    try:
        work()
    except Stop as stop:
        return stop.reason
    except KeyboardInterrupt:
        return "interrupted"
    finally:
        release_highs()
    return None


def take_turns(tasks: list[Iterator[Any]]) -> None:
    """Run the tasks to their ends, always the one that has had the least time, so that none starves."""
    queue = [(0.0, number, task) for number, task in enumerate(tasks)]
    while queue:
        had, number, task = heapq.heappop(queue)
        started = time.perf_counter()
        for _ in task:
            heapq.heappush(queue, (had + time.perf_counter() - started, number, task))
            break


def too_little_stock(part: Part) -> InfeasibleError:
    """The error for a material that has no plan, with what a good attempt leaves uncut."""
    problem = part.problem
    rest = min(
        (problem.after(first_fit(problem, spread)) for spread in (False, True)), key=lambda p: p.pieces
    )
    uncut = [
        f"{rest.demand[item]} x {show(part.rows[item][0].length)}" for item in np.flatnonzero(rest.demand)
    ]
    more = f" and {len(uncut) - _MOST_NAMED} more lengths" if len(uncut) > _MOST_NAMED else ""
    named = ", ".join(uncut[:_MOST_NAMED]) + more
    supply = np.zeros_like(problem.supply)
    supply[-1] = UNLIMITED
    bars = first_fit(replace(rest, supply=supply)).times.sum()
    return InfeasibleError(
        f"there is too little stock{of_material(part.material)}: filling it leaves {named} uncut; "
        f"{bars} more of length {show(part.stock[-1].length)} would be enough"
    )
