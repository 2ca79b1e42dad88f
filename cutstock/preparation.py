"""What `solve` and `relax` do alike: check the options, start the clock, and share the time."""

import heapq
import math
import time
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any

from cutstock.colgen.oracles import OracleLike, stages_of
from cutstock.colgen.pulp_solvers import find_solver
from cutstock.colgen.run import Run, Stop
from cutstock.colgen.settings import Settings
from cutstock.colgen.warm_highs import release_highs
from cutstock.errors import InputError
from cutstock.model.exact import to_count
from cutstock.model.instance import Instance
from cutstock.model.trace import Observer
from cutstock.model.user_rules import RulesLike, to_rules
from cutstock.warmup import warm_up


def start_run(
    instance: Instance,
    oracle: OracleLike,
    epsilon: float | None,
    solver: Any,
    time_limit: float | None,
    seed: int,
    settings: Settings | None,
    observers: Iterable[Observer] | Observer,
    rules: RulesLike,
) -> Run:
    """Check the options, load the kernels, and only then start the clock."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see cutstock.read), not {type(instance).__name__}")
    seconds, own_rules = seconds_of(time_limit), to_rules(rules)
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be a cutstock.Settings, not {type(settings).__name__}")
    settings = settings or Settings()
    stages, solver = stages_of(oracle, epsilon, settings.epsilons), find_solver(solver)
    seed = to_count(seed, "seed")
    observers = list(observers) if isinstance(observers, Iterable) else [observers]
    if not all(map(callable, observers)):
        raise InputError("every observer must be callable")
    warm_up()
    return Run(stages, settings, seconds, solver, seed, observers, rules=own_rules)


def seconds_of(time_limit: float | None) -> float:
    """A time limit as a number, which is infinite for none."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit must be zero or more seconds, not {time_limit!r}")
    return math.inf if time_limit is None else float(time_limit)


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
