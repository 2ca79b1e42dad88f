"""One run of one entrant on one order, and several of them side by side."""

import math
import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from numbers import Real
from typing import Any, TypeAlias

import cutstock
from cutstock.colgen.pulp_solvers import find_solver
from cutstock.colgen.settings import Settings
from cutstock.errors import CutstockError, InputError
from cutstock.lab.brief import BriefList, BriefTuple
from cutstock.lab.races.entrants import (
    Entrant,
    Epsilons,
    Oracles,
    as_list,
    compile_times,
    entrants_of,
    in_turn,
)
from cutstock.lab.races.fingerprints import order_fingerprint
from cutstock.lab.races.results import Result, as_stored
from cutstock.model.exact import to_count
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.problem.scaling import split

SettingsToRace: TypeAlias = Settings | Iterable[Settings] | Mapping[str, Settings] | None

_TASKS = ("relax", "solve")


@dataclass(frozen=True)
class Conditions:
    """What a run is given beside its order and its entrant."""

    task: str
    solver: str | None
    time_limit: float | None
    seed: int
    settings: Settings
    settings_name: str | None


def conditions_of(
    task: str, solver: str | None, time_limit: float | None, seed: int, settings: SettingsToRace
) -> list[Conditions]:
    """The conditions for each of the settings, if they make sense: one error now beats one in every row."""
    if task not in _TASKS:
        raise InputError(f"task must be relax or solve, not {task!r}")
    if not isinstance(solver, str | None):
        raise InputError(f"solver must be the name of a PuLP solver, not {type(solver).__name__}")
    find_solver(solver)
    shared = task, solver, checked_time_limit(time_limit), to_count(seed, "seed")
    return [Conditions(*shared, each, name) for each, name in _names_of(settings).items()]


def _names_of(settings: SettingsToRace) -> dict[Settings, str | None]:
    given = settings.items() if isinstance(settings, Mapping) else [(None, one) for one in as_list(settings)]
    names: dict[Settings, str | None] = {}
    for name, each in given:
        if not isinstance(each, Settings | None):
            raise InputError(
                f"settings must be a cutstock.Settings, or a list or dict of them, not {type(each).__name__}"
            )
        text = None if name is None else str(name)
        if (first := names.setdefault(each or Settings(), text)) != text:
            raise InputError(f"the settings {first!r} and {text!r} are the same")
    if not names:
        raise InputError("the list of settings is empty")
    return names


def checked_time_limit(seconds: float | None) -> float | None:
    """The seconds as a float, or None for no limit."""
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"time_limit must be more than zero seconds, not {seconds!r}")
    return None if seconds is None or seconds == math.inf else float(seconds)


@dataclass(frozen=True)
class Job:
    """All that a run needs, so that it can be sent to another machine. `blank` is its row, not filled in."""

    instance: Instance
    entrant: Entrant
    conditions: Conditions
    blank: Result

    def run(self) -> Result:
        """The result, which is `failed` if anything raises."""
        entrant, conditions = self.entrant, self.conditions
        front_door = cutstock.solve if conditions.task == "solve" else cutstock.relax
        try:
            _prime_solver()
            entrant.prime()
            with compile_times() as compiling:
                outcome = front_door(
                    self.instance,
                    oracle=entrant.oracle,
                    epsilon=entrant.epsilon,
                    solver=conditions.solver,
                    time_limit=conditions.time_limit,
                    seed=conditions.seed,
                    settings=conditions.settings,
                )
        except Exception as error:
            return self.without_figures("failed", error)
        if outcome.stop_reason == "interrupted":
            raise KeyboardInterrupt
        statistics = outcome.statistics
        # The solver's own code is ready by now, so what was compiled was an oracle's.
        untimed = min(sum(compiling), statistics.pricing_seconds)
        solved = outcome.status == "optimal" if isinstance(outcome, Plan) else outcome.converged
        return replace(
            self.blank,
            status="solved" if solved else "unsolved",
            stop_reason=outcome.stop_reason,
            value=float(outcome.cost if isinstance(outcome, Plan) else outcome.value),
            lower_bound=float(outcome.lower_bound),
            iterations=statistics.iterations,
            columns=sum(statistics.columns.values()),
            exact_columns=statistics.columns.get("exact", 0),
            seconds=statistics.seconds - untimed,
            master_seconds=statistics.master_seconds,
            pricing_seconds=statistics.pricing_seconds - untimed,
            versions=_versions(),
            trace=BriefTuple(outcome.trace),
        )

    def without_figures(self, status: str, cause: BaseException | str) -> Result:
        """The row of a run that failed or was lost."""
        error = str(cause) if isinstance(cause, CutstockError | str) else f"{type(cause).__name__}: {cause}"
        return replace(self.blank, status=status, error=error, versions=_versions())


def jobs_for(
    name: str, instance: Instance, entrants: list[Entrant], conditions: list[Conditions]
) -> list[Job]:
    """A job for each entrant under each of the conditions."""
    order = name, order_fingerprint(instance), instance.max_pieces
    jobs = []
    for entrant in entrants:
        for each in conditions:
            asked: dict[str, Any] = vars(each) | {
                "settings": as_stored(each.settings),
                "oracle_fingerprint": entrant.fingerprint,
                "oracle_parameters": entrant.parameters,
            }
            jobs.append(Job(instance, entrant, each, Result(*order, entrant.name, entrant.epsilon, **asked)))
    return jobs


@cache
def _prime_solver() -> None:
    """A process's first LP is slower than the later ones, which would count against the first entrant."""
    cutstock.relax(Instance({5: 1, 3: 3}, 8))


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pulp", "highspy", "numpy", "numba")}
    return {"cutstock": cutstock.__version__, "python": platform.python_version(), **libraries}


def compare(
    instance: Instance,
    oracles: Oracles = ("fptas", "half", "exact"),
    epsilons: Epsilons = None,
    *,
    task: str = "relax",
    solver: str | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    settings: SettingsToRace = None,
) -> list[Result]:
    """Run each oracle on the order, one after the other in this process, at each ε if it takes one.

    An oracle is whatever `solve` takes, so a list inside the list is a chain. A dict names them. Given
    a list or dict of `settings`, each oracle runs with each. The task is `relax` unless you ask for `solve`,
    which closes easy orders with no pricing at all.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see cutstock.read), not {type(instance).__name__}")
    split(instance)  # raises if no oracle could help
    conditions = conditions_of(task, solver, time_limit, seed, settings)
    jobs = jobs_for(instance.name or "order", instance, entrants_of(oracles, epsilons), conditions)
    turns = zip(jobs, in_turn([job.entrant for job in jobs]), strict=True)
    return BriefList(replace(job, entrant=entrant).run() for job, entrant in turns)
