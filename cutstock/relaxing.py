"""`relax`: the LP alone, priced to convergence."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from cutstock.colgen.loop import Step
from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.root import Root
from cutstock.colgen.run import Run
from cutstock.colgen.settings import Settings
from cutstock.errors import NoPlanError, of_material
from cutstock.heuristics.repair import Repairer
from cutstock.model.instance import Instance
from cutstock.model.relaxation import FractionalPattern, Relaxation
from cutstock.model.trace import Observer
from cutstock.preparation import first_incumbent, start_run, take_turns, too_little_stock, until_stopped
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Packing, Patterns
from cutstock.problem.scaling import split
from cutstock.tuning import HEURISTICS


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
) -> Relaxation:
    """Solve the LP over all patterns that hold no more of a length than is ordered. See `solve`."""
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers)
    relaxers = [_Relaxer(part, run) for part in split(instance)]
    stopped = until_stopped(lambda: take_turns([relaxer.steps() for relaxer in relaxers]))
    outcomes = {relaxer.outcome() for relaxer in relaxers} - {"converged"}
    solutions = [relaxer.solution() for relaxer in relaxers]
    return Relaxation(
        value=sum(value for value, _ in solutions),
        lower_bound=sum((int(r.incumbent.lower_bound) * r.part.cost_step for r in relaxers), Fraction(0)),
        converged=not outcomes,
        stop_reason=(stopped or min(outcomes)) if outcomes else "converged",
        patterns=tuple(pattern for _, patterns in solutions for pattern in patterns),
        duals={relaxer.part.material: relaxer.duals() for relaxer in relaxers},
        masters=tuple(relaxer.root.master.publish() for relaxer in relaxers if relaxer.root),
        statistics=run.statistics(),
        trace=tuple(run.trace),
    )


class _Relaxer:
    """One material's LP."""

    def __init__(self, part: Part, run: Run) -> None:
        self.part, self._run = part, run
        self.incumbent: Incumbent = first_incumbent(part)
        self.root: Root | None = None
        self._last: Step | None = None

    def steps(self) -> Iterator[None]:
        incumbent, run = self.incumbent, self._run
        columns = Patterns.blank() if incumbent.packing is None else incumbent.packing.patterns
        if run.settings.start == "heuristic":
            columns += Repairer(incumbent, run).from_scratch(HEURISTICS.relaxation_work)
        self.root = Root(incumbent, run, columns)
        for step in self.root.steps():
            self._last = step
            if incumbent.lower_bound == math.inf:
                raise too_little_stock(self.part)
            yield

    def outcome(self) -> str:
        last = self._last
        if last is None or len(last.pricing.patterns):
            return "stopping_rule"
        return "converged" if last.converged and not last.solution.uses_artificials else "exhausted"

    def solution(self) -> tuple[float, list[FractionalPattern]]:
        """The master's last solution or, if it has none that cuts every piece, the greedy plan."""
        last, plan = self._last, self.incumbent.packing
        if last is not None and not last.solution.uses_artificials:
            return self._described(last.solution.patterns, last.solution.amounts)
        if plan is None:
            raise NoPlanError(
                f"the run ended before the LP could cut all the pieces{of_material(self.part.material)}"
            )
        return self._described(plan.patterns, plan.times.astype(float))

    def duals(self) -> dict[Fraction, float]:
        if self._last is None:
            return {}
        duals = self._last.solution.duals * self.part.problem.cost_unit * self.incumbent.cost_scale
        return dict(zip(self.part.lengths, duals.tolist(), strict=True))

    def _described(self, patterns: Patterns, amounts: Floats) -> tuple[float, list[FractionalPattern]]:
        part, lengths = self.part, self.part.lengths
        groups = Packing.once(patterns).groups()
        described = [
            FractionalPattern(
                amount,
                part.stock[group.stock].length,
                tuple((lengths[item], count) for item, count in group.counts.items()),
                part.material,
            )
            for group, amount in zip(groups, amounts.tolist(), strict=True)
        ]
        return math.fsum(amounts * part.problem.costs[patterns.stock]) * self.incumbent.cost_scale, described
