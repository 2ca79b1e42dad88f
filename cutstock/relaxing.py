"""`relax`: the LP alone, priced to convergence."""

from collections.abc import Iterable
from typing import Any

from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.settings import Settings
from cutstock.engine import Engine, relaxation_of
from cutstock.model.instance import Instance
from cutstock.model.relaxation import Relaxation
from cutstock.model.trace import Observer
from cutstock.model.user_rules import RulesLike
from cutstock.preparation import start_run
from cutstock.problem.scaling import split


def relax(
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
) -> Relaxation:
    """Solve the LP over all legal patterns that hold no more of a length than is ordered. See `solve`."""
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers, rules)
    return relaxation_of([Engine(instance, part, run) for part in split(instance, run.rules)], run)
