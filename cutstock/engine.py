"""One material on its way to an LP optimum or a plan. `solve`, `relax` and `ColumnGeneration` drive this."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from cutstock.colgen.loop import Priced
from cutstock.colgen.root import Root, start_columns
from cutstock.colgen.run import Run
from cutstock.diagnosis import why_no_plan
from cutstock.errors import InfeasibleError, NoPlanError, SolverError, of_material
from cutstock.heuristics.greedy import greedy_plan
from cutstock.heuristics.initial import legal_columns, start_from
from cutstock.heuristics.repair import Repairer
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern
from cutstock.model.relaxation import FractionalPattern, Relaxation
from cutstock.model.steps import RowKey
from cutstock.optimise import optimise
from cutstock.preparation import take_turns, until_stopped
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.patterns import Floats, Patterns
from cutstock.tuning import HEURISTICS


class Engine:
    """It has the counting bounds and the greedy plan from the start, however short the run's time limit.

    `initial` are the patterns of an earlier plan. `columns` take the place of the LP's usual first columns.
    """

    def __init__(
        self,
        instance: Instance,
        part: Part,
        run: Run,
        initial: Sequence[Pattern] = (),
        columns: Patterns | None = None,
    ) -> None:
        self.instance, self.part, self.run = instance, part, run
        self.incumbent = Incumbent(part)
        self.last: Priced | None = None
        self._columns, self._known = columns, Patterns.blank()
        if initial:
            start_from(self.incumbent, initial)
            self._known = legal_columns(part, initial)
        self.incumbent.update_plan(greedy_plan(part.problem))
        self._check_feasible()

    @cached_property
    def root(self) -> Root:
        """The LP, which is built when it is first needed."""
        incumbent, run = self.incumbent, self.run
        if (columns := self._columns) is None:
            quick = Patterns.blank() if incumbent.packing is None else incumbent.packing.patterns
            if run.settings.start == "heuristic":
                quick += Repairer(incumbent, run).from_scratch(HEURISTICS.relaxation_work)
            columns = start_columns(incumbent.problem, run.settings.start, quick)
        return Root(incumbent, run, columns + self._known)

    def lp_steps(self) -> Iterator[Priced]:
        """Generate columns from where the LP stands. Raises `InfeasibleError` if no patterns satisfy it."""
        for step in self.root.steps():
            self.last = step
            self._check_feasible()
            yield step
        if step.converged and step.solution.uses_artificials and self.root.master.model.is_shared:
            raise InfeasibleError("no patterns satisfy the master as it was edited")

    def plan_steps(self) -> Iterator[None]:
        """Improve the plan and the bound until they meet, yielding now and then."""
        incumbent, run = self.incumbent, self.run
        if incumbent.settled and run.settings.start == "heuristic":
            return
        run.check_clock()
        try:
            for _ in optimise(incumbent, run, self._known + (self._columns or Patterns.blank())):
                if incumbent.settled:
                    break
                yield
                run.check_clock()
        except SolverError as error:
            # A solver that the caller chose is theirs to mend. If ours fails, the plan in hand stands.
            if run.solver is not None or incumbent.packing is None:
                raise
            run.failure = str(error)
        self._check_feasible()

    def duals(self, lp_duals: Floats) -> dict[RowKey, float]:
        """The demand rows' duals in the order's cost."""
        return dict(zip(self.part.row_keys, (lp_duals * self.part.lp_cost).tolist(), strict=True))

    def _check_feasible(self) -> None:
        if self.incumbent.lower_bound == math.inf:
            raise why_no_plan(self.instance, self.part, self.run)


def relaxation_of(engines: list[Engine], run: Run) -> Relaxation:
    """Take the materials' LPs to their ends, or as far as the run allows, and add them up."""
    stopped = until_stopped(lambda: take_turns([engine.lp_steps() for engine in engines]))
    outcomes = {_outcome(engine.last) for engine in engines} - {"converged"}
    solutions = [_solution(engine) for engine in engines]
    return Relaxation(
        value=sum(value for value, _ in solutions),
        lower_bound=sum((int(e.incumbent.lower_bound) * e.part.cost_step for e in engines), Fraction(0)),
        converged=not outcomes,
        stop_reason=(stopped or min(outcomes)) if outcomes else "converged",
        patterns=tuple(pattern for _, patterns in solutions for pattern in patterns),
        duals={e.part.material: e.duals(e.last.solution.duals) if e.last else {} for e in engines},
        masters=tuple(engine.root.master.publish() for engine in engines if "root" in vars(engine)),
        statistics=run.statistics(),
        trace=tuple(run.trace),
    )


def _outcome(last: Priced | None) -> str:
    if last is None or len(last.pricing.patterns):
        return "stopping_rule"
    return "converged" if last.converged and not last.solution.uses_artificials else "exhausted"


def _solution(engine: Engine) -> tuple[float, list[FractionalPattern]]:
    """The master's last solution or, if it has none that cuts every piece, the greedy plan."""
    part, last, plan = engine.part, engine.last, engine.incumbent.packing
    shared = last is not None and engine.root.master.model.is_shared
    if last is not None and not last.solution.uses_artificials:
        patterns, amounts = last.solution.patterns, last.solution.amounts
    elif plan is not None and not shared:
        patterns, amounts = plan.patterns, plan.times.astype(float)
    else:
        raise NoPlanError(f"the run ended before the LP could cut all the pieces{of_material(part.material)}")
    described = []
    for pattern, amount in zip(part.patterns(patterns), amounts.tolist(), strict=True):
        pieces: Counter[Fraction] = Counter()
        for cut in pattern.pieces:
            pieces[cut.length] += cut.count
        described.append(
            FractionalPattern(amount, pattern.stock_length, tuple(pieces.items()), part.material)
        )
    if last is not None and shared:  # a user's own variables count too
        return last.solution.value * part.lp_cost, described
    return math.fsum(amounts * part.problem.costs[patterns.stock]) * float(part.cost_step), described
