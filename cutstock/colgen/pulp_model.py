"""A PuLP problem that grows by columns and remembers what changed. PuLP 3 and 4 differ only here."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pulp

from cutstock.errors import SolverError
from cutstock.problem.patterns import Flags, Floats, Ints

_PULP_4 = hasattr(pulp.LpProblem, "add_column")


@dataclass(frozen=True)
class Sparse:
    """Rows or columns of a matrix: number n has `value` at `index` in `start[n]:start[n + 1]`."""

    start: Ints
    index: Ints
    value: Ints

    def terms(self, members: list[Any]) -> list[list[tuple[Any, int]]]:
        """For each row or column, its (member, value) pairs."""
        pairs = list(zip(map(members.__getitem__, self.index.tolist()), self.value.tolist(), strict=True))
        return [pairs[first:last] for first, last in pairwise(self.start.tolist())]


@dataclass(frozen=True)
class NewRows:
    """Constraints of the form row · x ≥ floor."""

    rhs: Floats
    entries: Sparse


@dataclass(frozen=True)
class NewColumns:
    """Variables from zero up."""

    costs: Floats
    entries: Sparse


@dataclass(frozen=True)
class NewRightHandSides:
    """Right-hand sides."""

    rows: Ints
    rhs: Floats


@dataclass(frozen=True)
class NewUpperBounds:
    """Upper bounds of variables."""

    columns: Ints
    upper_bounds: Floats


@dataclass(frozen=True)
class Dropped:
    """Variables that are zero for good. The later ones move up."""

    columns: Ints


Change: TypeAlias = NewRows | NewColumns | NewRightHandSides | NewUpperBounds | Dropped


@dataclass(frozen=True)
class LpSolution:
    """An optimum: the value of each live variable, and the dual of each row."""

    values: Floats
    duals: Floats


class ColumnProblem(pulp.LpProblem):  # type: ignore[misc]
    """A minimising `pulp.LpProblem` whose rows are all ≥. A warm solver reads and clears `changes`."""

    def __init__(self, name: str) -> None:
        super().__init__(name, pulp.LpMinimize)
        self.setObjective(pulp.lpSum([]))
        self.rows: list[Any] = []
        self.columns: list[Any] = []
        self.changes: list[Change] = []
        self.created = 0

    def append_rows(self, names: list[str], rhs: Floats, entries: Sparse) -> None:
        """Add constraints."""
        for name, floor, terms in zip(names, rhs.tolist(), entries.terms(self.columns), strict=True):
            expression = pulp.lpSum(value * variable for variable, value in terms)
            self.addConstraint(expression >= floor, name)
            self.rows.append(self.get_constraint_by_name(name))
        self.changes.append(NewRows(rhs, entries))

    def append_columns(self, prefix: str, costs: Floats, entries: Sparse) -> None:
        """Add variables, named by the prefix and a running number."""
        for cost, terms in zip(costs.tolist(), entries.terms(self.rows), strict=True):
            name = f"{prefix}_{self.created}"
            self.created += 1
            if _PULP_4:
                variable = self.add_column(name, 0, obj=cost, coefficients=dict(terms))
            else:
                variable = self.add_variable(name, 0)
                self.objective[variable] = cost
                for row, value in terms:
                    row.expr[variable] = value
            self.columns.append(variable)
        self.changes.append(NewColumns(costs, entries))

    def set_rhs(self, rows: Ints, rhs: Floats) -> None:
        """Change right-hand sides."""
        for row, floor in zip(rows.tolist(), rhs.tolist(), strict=True):
            self.rows[row].changeRHS(floor)
        self.changes.append(NewRightHandSides(rows, rhs))

    def set_upper_bounds(self, columns: Ints, upper_bounds: Floats) -> None:
        """Change upper bounds."""
        for column, ceiling in zip(columns.tolist(), upper_bounds.tolist(), strict=True):
            self.columns[column].upBound = None if ceiling == math.inf else ceiling
        self.changes.append(NewUpperBounds(columns, upper_bounds))

    def keep_columns(self, kept: Flags) -> None:
        """Drop the other variables. PuLP cannot forget one, so it is fixed at zero there."""
        dropped = np.flatnonzero(~kept)
        for column in dropped.tolist():
            self.columns[column].upBound = 0
        self.columns = [self.columns[column] for column in np.flatnonzero(kept).tolist()]
        self.changes.append(Dropped(dropped))

    def store(self, solution: LpSolution) -> None:
        """Make a solution readable in PuLP's own way, as `varValue` and `pi`."""
        values = dict.fromkeys((variable.name for variable in self.variables()), 0.0)
        values.update(zip((column.name for column in self.columns), solution.values.tolist(), strict=False))
        self.assignVarsVals(values)
        self.assignConsPi(dict(zip((row.name for row in self.rows), solution.duals.tolist(), strict=False)))

    def solve_afresh(self, solver: Any) -> LpSolution:
        """Hand the whole model to any PuLP solver."""
        self.changes.clear()
        try:
            outcome = self.solve(solver)
        except Exception as error:
            raise SolverError(f"the LP solver {solver.name} failed: {error}") from error
        status = outcome.status if _PULP_4 else outcome
        values, duals = [column.varValue for column in self.columns], [row.pi for row in self.rows]
        if int(status) != 1:
            raise SolverError(
                f"the LP solver {solver.name} stopped before the optimum (status {int(status)})"
            )
        if None in duals:
            raise SolverError(f"the LP solver {solver.name} gave no duals")
        return LpSolution(np.array([value or 0.0 for value in values], float), np.array(duals, float))
