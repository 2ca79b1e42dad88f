"""`ColumnGeneration`: the loop, open to step through, to drive by hand and to change."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pulp

from cutstock.colgen.master_solution import MasterSolution
from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.pricing import ChainPricer
from cutstock.colgen.run import Run, Stop
from cutstock.colgen.settings import Settings
from cutstock.colgen.stabilisation import Smoothing
from cutstock.colgen.warm_highs import release_highs
from cutstock.engine import Engine, relaxation_of
from cutstock.errors import InputError, NoPlanError
from cutstock.heuristics.initial import legal_columns
from cutstock.model.exact import Number
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.relaxation import Relaxation
from cutstock.model.steps import RowKey, Solution, Step
from cutstock.model.trace import Observer
from cutstock.model.user_rules import RulesLike
from cutstock.preparation import seconds_of, start_run
from cutstock.problem.patterns import Patterns
from cutstock.problem.scaling import split
from cutstock.solving import plan_of
from cutstock.user_terms import (
    Lookup,
    MasterView,
    PatternsLike,
    checked_columns,
    checked_patterns,
    lp_duals,
    one_material,
    own_patterns,
    own_row_keys,
    user_rows,
)


class ColumnGeneration:
    """The column generation of one material. Iterate over it, or call `solve_master`, `price` and `add`.

    Patterns are of one roll, in the order's lengths. Values and duals are in the order's cost. The legal
    ones of `columns` take the place of the usual first columns. See `solve` for the other arguments.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        oracle: OracleLike = "fptas",
        epsilon: float | None = None,
        solver: Any = None,
        seed: int = 0,
        settings: Settings | None = None,
        observers: Iterable[Observer] | Observer = (),
        rules: RulesLike = None,
        columns: PatternsLike | None = None,
        material: str | None = None,
    ) -> None:
        self._run = start_run(instance, oracle, epsilon, solver, None, seed, settings, observers, rules)
        self._order = one_material(instance, material)
        (part,) = split(self._order, self._run.rules)
        first = None if columns is None else legal_columns(part, checked_patterns(part, columns))
        self._rows_of_calls: list[int] = []
        self._last: MasterSolution | None = None
        self._variables: tuple[Patterns, dict[Pattern, Any]] | None = None
        self._use(Engine(self._order, part, self._run, columns=first))

    def __iter__(self) -> Iterator[Step]:
        """Go on to convergence. Iterations whose master needs artificial variables are not shown."""
        engine = self._engine
        try:
            for step in engine.lp_steps():
                self._last = step.solution
                if not step.solution.uses_artificials:
                    release_highs()
                    yield Step(
                        **vars(self._shown(step.solution)),
                        lower_bound=int(engine.incumbent.lower_bound) * engine.part.cost_step,
                        lp_bound=max(engine.root.smoothing.best_bound, 0.0) * engine.incumbent.cost_scale,
                        new_patterns=tuple(engine.part.patterns(step.pricing.patterns)),
                    )
                    if self._engine is not engine:  # a row was added
                        yield from self
                        return
        except Stop:
            return
        finally:
            release_highs()

    def __repr__(self) -> str:
        master = self._engine.root.master
        return f"<ColumnGeneration: {master.problem.items} demand rows, {len(master.patterns)} patterns>"

    def solve_master(self) -> Solution:
        """Solve the master as it stands. If its patterns cannot cut the order, first find some that can."""
        master = self._engine.root.master
        try:
            solution = master.solve()
            if solution.uses_artificials and next(iter(self), None) is not None:
                solution = master.solve()
        finally:
            release_highs()
        if solution.uses_artificials:
            raise NoPlanError("the loop ended before its patterns could cut all the pieces")
        self._last = solution
        return self._shown(solution)

    def price(self, duals: Mapping[Any, float]) -> list[Pattern]:
        """Legal patterns that improve at these duals. With the backstop on, none proves that none do.

        The rows of the stock and the side rows have the duals of the master's last solution.
        """
        engine, problem = self._engine, self._engine.part.problem
        nothing, sides = np.zeros(0), np.zeros(len(problem.side_rows))
        last = self._last or MasterSolution(
            0.0, Patterns.blank(), nothing, False, nothing, nothing, problem.lp_costs, side_duals=sides
        )
        result = self._pricer(
            problem, replace(last, duals=lp_duals(engine.part, duals), uses_artificials=False)
        )
        if result.bound is not None:
            engine.incumbent.update_lower_bound(result.bound)
            engine.root.smoothing.recentre(result.bound)
        return list(dict.fromkeys(engine.part.patterns(result.patterns)))

    def add(self, patterns: PatternsLike) -> int:
        """Add a column for each pattern that has none, and say how many. An illegal one is an error."""
        master, columns = self._engine.root.master, checked_columns(self._engine.part, patterns).distinct()
        master.add(new := columns[master.columns.find(columns) < 0])
        return len(new)

    def add_row(
        self,
        coefficient: Callable[[Pattern], Any],
        *,
        at_most: Number | None = None,
        at_least: Number | None = None,
    ) -> None:
        """Limit the sum of coefficient(pattern) over all rolls, in the LP and in the plan."""
        run, old = self._run, self._engine
        rows = [*run.rows, *(added := user_rows(coefficient, at_most, at_least))]
        (part,) = split(self._order, run.rules, rows)
        master = old.root.master
        if part.row_keys != old.part.row_keys and master.model.is_shared:
            raise InputError(
                "a row can read labels, so each label of a length needs a demand row of its own: "
                "call add_row before you use master, variables or rows"
            )
        for name in (f"side_{number}" for number in range(len(run.rows), len(rows))):
            if master.model.get_constraint_by_name(name) is not None:
                raise InputError(f"add_row needs the name {name}, which a row of your own has taken")
        patterns = legal_columns(part, old.part.patterns(master.patterns))
        for row in part.problem.side_rows:
            row.entries(patterns)  # if the function fails, nothing has changed yet
        run.rows, self._rows_of_calls = rows, [*self._rows_of_calls, len(added)]
        engine = Engine(self._order, part, run, columns=patterns)
        if part.row_keys == old.part.row_keys:
            master.add_rows(part.problem)
            engine.root.master = master
        self._use(engine)

    @property
    def master(self) -> Any:
        """The `pulp.LpProblem`. What you change in it is what is solved next."""
        master = self._engine.root.master
        if not master.model.is_shared:
            master.share(self._engine.part.lp_cost)
        return master.model

    @master.setter
    def master(self, problem: Any) -> None:
        if problem is not self.master:  # `cg.master += constraint` assigns the same one
            raise InputError("the master can be changed in place, but not replaced")

    @property
    def variables(self) -> dict[Pattern, Any]:
        """The PuLP variable of each pattern in the master."""
        model, master, part = self.master, self._engine.root.master, self._engine.part
        if self._variables is None or self._variables[0] is not master.columns:
            variables = [model.columns[column] for column in np.flatnonzero(master.is_pattern).tolist()]
            pairs = zip(part.patterns(master.patterns), variables, strict=True)
            self._variables = master.columns, MasterView(pairs, partial(own_patterns, part))
        return self._variables[1]

    @property
    def rows(self) -> dict[RowKey, Any]:
        """The PuLP constraint of each demand row."""
        part = self._engine.part
        return MasterView(zip(part.row_keys, self.master.rows, strict=False), partial(own_row_keys, part))

    def relaxation(self, time_limit: float | None = 60) -> Relaxation:
        """Go on to convergence, as `relax` does."""
        run = self._run
        run.time_limit = run.elapsed() + seconds_of(time_limit)
        try:
            relaxation = relaxation_of([self._engine], run)
        finally:
            run.time_limit = math.inf
            self._last = self._engine.last.solution if self._engine.last else self._last
        # The loop may go on, so the result gets a master of its own.
        copies = (pulp.LpProblem.fromDict(master.toDict())[1] for master in relaxation.masters)
        return replace(relaxation, masters=tuple(copies))

    def plan(self, time_limit: float | None = 60, *, fewer_setups: bool = False) -> Plan:
        """Go on to a plan from the patterns so far, as `solve` does. It keeps the rules and the added rows.

        Edits of `master` count only in the LP, which this leaves as it is.
        """
        old, part = self._run, self._engine.part.in_batches()
        run = Run(old.stages, old.settings, seconds_of(time_limit), old.solver, old.seed, old.observers)
        run.rules, run.rows = old.rules, old.rows
        engine = Engine(self._order, part, run, columns=self._engine.root.master.patterns)
        if part is self._engine.part:
            engine.incumbent.update_lower_bound(self._engine.incumbent.dual_proof.duals)
        return plan_of(self._order, [engine], run, fewer_setups)

    def _use(self, engine: Engine) -> None:
        self._engine, self._pricer = engine, ChainPricer(engine.part, self._run, Smoothing(0))
        self._last = None

    def _shown(self, solution: MasterSolution) -> Solution:
        part = self._engine.part
        amounts = Lookup[Pattern, float]((), partial(own_patterns, part))
        for pattern, amount in zip(part.patterns(solution.patterns), solution.amounts.tolist(), strict=True):
            amounts[pattern] = dict.get(amounts, pattern, 0.0) + amount
        signed = iter(solution.side_duals * [row.sign * part.lp_cost for row in self._run.rows])
        side_duals = tuple(float(sum(next(signed) for _ in range(rows))) for rows in self._rows_of_calls)
        duals = Lookup(self._engine.duals(solution.duals).items(), partial(own_row_keys, part))
        return Solution(solution.value * part.lp_cost, duals, amounts, side_duals)
