"""The entrants of a race: each oracle, at each ε if it takes one."""

import inspect
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from cutstock.colgen.oracles import OracleLike, Stage, stages_of
from cutstock.colgen.settings import Settings, checked_epsilon
from cutstock.errors import InputError
from kkp_pricing import Knapsack

Oracles: TypeAlias = OracleLike | Iterable[OracleLike] | Mapping[str, OracleLike]
Epsilons: TypeAlias = float | Iterable[float | None] | None

_PRIMING_SECONDS = 60


@dataclass(frozen=True)
class Entrant:
    """An oracle or chain, its name in the results, and the ε that it is given or has of its own."""

    name: str
    oracle: OracleLike
    epsilon: float | None

    def stages(self) -> list[Stage]:
        """The links of the chain."""
        return stages_of(self.oracle, self.epsilon, Settings().epsilons)

    def prime(self) -> None:
        """Call each link once, so that its imports and compilation are not timed."""
        for stage in self.stages():
            # The LP bound is far off here, so no scheme exits early.
            deadline = time.monotonic() + _PRIMING_SECONDS
            knapsack = Knapsack([9, 8, 7, 0.1], [13, 12, 11, 1], 20, 3, max_alternatives=2, deadline=deadline)
            with suppress(Exception):  # the real run will report it
                stage.oracle(knapsack)


def as_list(given: Any) -> list[Any]:
    """The values, of which one may be given bare."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def label(oracle: str, epsilon: float | None) -> str:
    """`exact`, or `fptas ε=0.1`."""
    return oracle if epsilon is None else f"{oracle} ε={epsilon:g}"


def entrants_of(oracles: Oracles, epsilons: Epsilons) -> list[Entrant]:
    """All entrants. Each oracle is loaded here, so that a wrong name is refused before any run."""
    given = [None if epsilon is None else checked_epsilon(epsilon) for epsilon in as_list(epsilons)]
    named = oracles.items() if isinstance(oracles, Mapping) else [(None, each) for each in as_list(oracles)]
    entrants: dict[str, Entrant] = {}
    trial = next(filter(None, given), 0.1)
    for name, oracle in named:
        stages, again = stages_of(oracle, trial, ()), stages_of(oracle, trial, ())
        own = next((stage.epsilon for stage in stages if stage.epsilon and 0 < stage.epsilon < 1), None)
        for epsilon in dict.fromkeys(given or [None]) if _takes_epsilon(stages, again) else [own]:
            entrant = Entrant(str(name or ",".join(stage.name for stage in stages)), oracle, epsilon)
            if entrants.setdefault(key := label(entrant.name, epsilon), entrant) is not entrant:
                raise InputError(
                    f"two oracles are called {key}; to keep both, give a dict from name to oracle"
                )
    if not entrants:
        raise InputError("the list of oracles is empty")
    return list(entrants.values())


def _takes_epsilon(stages: list[Stage], again: list[Stage]) -> bool:
    """Whether a link is built anew each time, from a class that has this parameter."""
    return any(
        first.oracle is not second.oracle
        and not inspect.isroutine(first.oracle)
        and "epsilon" in inspect.signature(type(first.oracle)).parameters
        for first, second in zip(stages, again, strict=True)
    )
