"""One run of one entrant on one order, and several of them side by side."""

import hashlib
import json
import math
import platform
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version
from numbers import Real
from typing import Any

import cutstock
from cutstock.colgen.lp_solvers import find_solver
from cutstock.colgen.settings import Settings
from cutstock.errors import CutstockError, InputError
from cutstock.formats import job_to_dict
from cutstock.lab.races.entrants import Entrant, Epsilons, Oracles, entrants_of
from cutstock.lab.races.results import Result
from cutstock.model.exact import to_count
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.problem.scaling import split

_TASKS = ("relax", "solve")


@dataclass(frozen=True)
class Rules:
    """What all runs of a race have in common."""

    task: str
    solver: str | None
    time_limit: float | None
    seed: int
    settings: Settings

    @classmethod
    def checked(
        cls, task: str, solver: str | None, time_limit: float | None, seed: int, settings: Settings | None
    ) -> "Rules":
        """The rules, if they make sense: one error now is better than one in every row."""
        if task not in _TASKS:
            raise InputError(f"task must be relax or solve, not {task!r}")
        if not isinstance(solver, str | None):
            raise InputError(f"solver must be the name of a PuLP solver, not {type(solver).__name__}")
        find_solver(solver)
        if not isinstance(settings, Settings | None):
            raise InputError(f"settings must be a cutstock.Settings, not {type(settings).__name__}")
        return cls(
            task, solver, checked_time_limit(time_limit), to_count(seed, "seed"), settings or Settings()
        )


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
    rules: Rules
    blank: Result

    def run(self) -> Result:
        """The result, which is `failed` if anything raises."""
        entrant, rules = self.entrant, self.rules
        front_door = cutstock.solve if rules.task == "solve" else cutstock.relax
        try:
            _prime_solver()
            entrant.prime()
            outcome = front_door(
                self.instance,
                oracle=entrant.oracle,
                epsilon=entrant.epsilon,
                solver=rules.solver,
                time_limit=rules.time_limit,
                seed=rules.seed,
                settings=rules.settings,
            )
        except Exception as error:
            return self.without_figures("failed", error)
        if outcome.stop_reason == "interrupted":
            raise KeyboardInterrupt
        statistics = outcome.statistics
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
            seconds=statistics.seconds,
            master_seconds=statistics.master_seconds,
            pricing_seconds=statistics.pricing_seconds,
            versions=_versions(),
            trace=outcome.trace,
        )

    def without_figures(self, status: str, cause: BaseException | str) -> Result:
        """The row of a run that failed or was lost."""
        error = str(cause) if isinstance(cause, CutstockError | str) else f"{type(cause).__name__}: {cause}"
        return replace(self.blank, status=status, error=error, versions=_versions())


def jobs_for(name: str, instance: Instance, entrants: list[Entrant], rules: Rules) -> list[Job]:
    """A job for each entrant."""
    order = job_to_dict(replace(instance, name=None, max_pieces=None))
    asked: dict[str, Any] = (
        json.loads(json.dumps(asdict(rules), default=float))
        | {  # as it is read back
            "instance": name,
            "fingerprint": hashlib.sha256(json.dumps(order, sort_keys=True).encode()).hexdigest()[:16],
            "max_pieces": instance.max_pieces,
        }
    )
    return [
        Job(instance, entrant, rules, Result(oracle=entrant.name, epsilon=entrant.epsilon, **asked))
        for entrant in entrants
    ]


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
    settings: Settings | None = None,
) -> list[Result]:
    """Run each oracle on the order, one after the other in this process, at each ε if it takes one.

    An oracle is whatever `solve` takes, so a list inside the list is a chain. A dict names them. The task
    is `relax` unless you ask for `solve`, which closes easy orders with no pricing at all.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see cutstock.read), not {type(instance).__name__}")
    split(instance)  # raises if no oracle could help
    rules = Rules.checked(task, solver, time_limit, seed, settings)
    jobs = jobs_for(instance.name or "order", instance, entrants_of(oracles, epsilons), rules)
    return [job.run() for job in jobs]
