"""The PuLP master as arrays, for when a user may have edited it and for a solver that gives no duals."""

import math
from collections import Counter
from typing import Any

import numpy as np
import pulp

from cutstock.colgen.pulp_model import ColumnProblem, Sparse
from cutstock.errors import InputError
from cutstock.problem.patterns import Floats, starts_of
from cutstock.records import record


@record
class Snapshot:
    """Minimise `costs` · x, with each variable and each row of `matrix` between its two bounds."""

    variables: list[Any]
    rows: list[Any]
    costs: Floats
    variable_bounds: Floats
    row_bounds: Floats
    matrix: Sparse

    @classmethod
    def of(cls, problem: ColumnProblem) -> "Snapshot":
        """Read the problem as it stands. Integer variables are read as continuous."""
        check_edits(problem)
        variables, rows = list(problem.variables()), list(problem.constraints())
        place = {variable.name: number for number, variable in enumerate(variables)}
        costs = np.zeros(len(variables))
        for variable, cost in problem.objective.items():
            costs[place[variable.name]] = cost
        terms = [list(row.items()) for row in rows]
        matrix = Sparse(
            starts_of(np.array([len(own) for own in terms], np.int64)),
            np.array([place[variable.name] for own in terms for variable, _ in own], np.int64),
            np.array([value for own in terms for _, value in own], float),
        )
        variable_bounds = _bounds([(variable.lowBound, variable.upBound) for variable in variables])
        row_bounds = _bounds([(row.getLb(), row.getUb()) for row in rows])
        return cls(variables, rows, costs, variable_bounds, row_bounds, matrix)

    def store_duals(self, problem: Any, duals: Floats) -> None:
        """Leave a dual on each row. PuLP 3 has rows with no name, and PuLP 4 takes duals only by name."""
        if isinstance(getattr(type(self.rows[0]), "pi", None), property):
            problem.assignConsPi(dict(zip((row.name for row in self.rows), duals.tolist(), strict=True)))
        else:
            for row, dual in zip(self.rows, duals.tolist(), strict=True):
                row.pi = dual


def check_edits(problem: ColumnProblem) -> None:
    """Refuse the edits after which pricing could not read the duals."""
    if problem.sense != pulp.LpMinimize:
        raise InputError("the master must stay a minimisation")
    for name, count in Counter(variable.name for variable in problem.variables()).most_common(1):
        if count > 1:
            raise InputError(f"two variables of the master are named {name}")
    names = {row.name for row in problem.constraints()}
    for row in problem.rows:
        if row.name not in names:
            raise InputError(
                f"the row {row.name} must stay in the master: change its right-hand side instead"
            )
        if row.name.startswith(("least_", "supply_", "side_")) and row.sense != pulp.LpConstraintGE:
            raise InputError(f"the row {row.name} must keep its sense: use add_row for the other limit")


def _bounds(pairs: list[tuple[float | None, float | None]]) -> Floats:
    """The lower bounds and the upper bounds, with infinities for none."""
    bounds = np.array(pairs, float).reshape(-1, 2).T
    return np.ascontiguousarray(np.where(np.isnan(bounds), [[-math.inf], [math.inf]], bounds))
