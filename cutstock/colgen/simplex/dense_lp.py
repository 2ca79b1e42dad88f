"""An LP in arrays with its basis, and the way from any change back to an optimum."""

import math
import time
from collections.abc import Callable
from functools import cache

import numpy as np

from cutstock.colgen.products import product
from cutstock.colgen.pulp_model import (
    Change,
    Dropped,
    LpSolution,
    NewColumns,
    NewRightHandSides,
    NewRows,
    NewUpperBounds,
    Sparse,
)
from cutstock.colgen.run import Stop
from cutstock.colgen.simplex import pivoting
from cutstock.colgen.simplex.inverse import Inverse, aligned_zeros
from cutstock.colgen.simplex.pivoting import Matrix, Room, Vertex
from cutstock.problem.patterns import Flags, Floats, Ints, starts_of

_PRIMAL_TOLERANCE, _DUAL_TOLERANCE = 1e-9, 1e-10
_LEVEL_NUDGE, _COST_NUDGE = 1e-6, 1e-8  # the perturbations that keep degenerate pivots from stalling
_ROUNDS = 8  # of the two methods in turn, each of which mends what the other's perturbation left
_PIVOTS_AT_A_TIME, _MOST_CALLS = 1_000, 50


class Unsolved(Exception):
    """The basis has lost its precision, or the pivots came to no end."""


class DenseLp:
    """Each row has a surplus variable that makes it an equation. `_own` lists the other variables.

    Entry e of the matrix is `_value[e]`, in row `_row[e]` of variable `_variable[e]`, sorted by variable.
    """

    name = "dense simplex"

    def __init__(self) -> None:
        self._row, self._variable, self._own, self._surplus, self._basic = np.zeros((5, 0), np.int64)
        self._value, self._costs, self._upper, self._x, self._rhs, self._duals = np.zeros((6, 0))
        self._inverse = Inverse(np.zeros((0, 0)))
        self._columns: Matrix | None = None

    def apply(self, change: Change) -> None:
        """Make a change, and keep the basis."""
        match change:
            case NewRows(rhs, entries):
                self._add_rows(rhs, entries)
            case NewColumns(costs, entries):
                self._own = np.concatenate([self._own, self._add_variables(costs, entries)])
            case NewRightHandSides(rows, rhs, equal):
                self._rhs[rows], self._upper[self._surplus[rows]] = rhs, np.where(equal, 0.0, math.inf)
            case NewUpperBounds(columns, upper_bounds):
                self._upper[self._own[columns]] = upper_bounds
            case Dropped(columns):
                self._upper[self._own[columns]] = 0.0
                self._own = np.delete(self._own, columns)
                self._forget_dropped()

    def as_changes(self) -> list[Change]:
        """The changes that would build this LP from nothing."""
        own, rows, nothing = self._own, np.arange(len(self._rhs)), np.zeros(0, np.int64)
        kept = np.isin(self._variable, own)
        starts = np.searchsorted(self._variable[kept], np.append(own, len(self._x)))
        return [
            NewRows(self._rhs, Sparse(np.zeros(len(rows) + 1, np.int64), nothing, nothing)),
            NewColumns(self._costs[own], Sparse(starts, self._row[kept], self._value[kept])),
            NewRightHandSides(rows, self._rhs, self._upper[self._surplus] == 0),
            NewUpperBounds(np.arange(len(own)), self._upper[own]),
        ]

    def basis(self) -> tuple[Flags, Flags]:
        """Which columns are basic, and which rows' surplus."""
        return np.isin(self._own, self._basic), np.isin(self._surplus, self._basic)

    def solve(self, deadline: float) -> LpSolution:
        """The optimum, judged by the matrix itself and not by the inverse. Raises `Stop` at the deadline."""
        _check_clock(deadline)
        x, upper, basic = self._x, self._upper, self._basic
        move = np.where((x > 0) & (upper < math.inf), -1.0, 1.0) * (upper > 0)
        for turn in range(_ROUNDS):
            move[basic], levels = 0.0, x[basic]
            x[:] = np.where(move < 0, upper, 0.0)
            x[basic] = levels
            vertex = Vertex(basic, self._refined_levels(), move, self._refined_costs(), upper)
            tolerances = (
                _PRIMAL_TOLERANCE * max(1.0, 1e-4 * np.abs(vertex.levels).max()),
                _DUAL_TOLERANCE * max(1.0, 1e-2 * np.abs(self._duals).max()),
            )
            nudges = _nudges(len(x).bit_length()) / 10 ** (turn // 2)
            if np.maximum(-vertex.levels, vertex.levels - upper[basic]).max() > tolerances[0]:
                # A variable that would improve gets a higher cost, until the primal method's turn.
                vertex.reduced[:] = move * (
                    np.maximum(move * vertex.reduced, 0) + _COST_NUDGE * nudges[: len(x)]
                )
                inverse = self._inverse.stored(transposed=True)
                weights = np.einsum("ij,ij->j", inverse, inverse)
                self._pivot(pivoting.dual_simplex, inverse, vertex, weights, tolerances, deadline)
            elif (move * vertex.reduced).min() < -tolerances[1]:
                nudge = _LEVEL_NUDGE * nudges[: len(basic)]
                vertex.levels[:] = np.minimum(vertex.levels + nudge, upper[basic])
                inverse, weights = self._inverse.stored(transposed=False), np.zeros(len(x))
                self._pivot(pivoting.primal_simplex, inverse, vertex, weights, tolerances, deadline)
            else:
                return LpSolution(float(self._costs @ x), x[self._own], self._duals.copy())
            x[basic] = vertex.levels
        raise Unsolved

    def _pivot(
        self, method: Callable[..., int], inverse: Floats, vertex: Vertex, weights: Floats,
        tolerances: tuple[float, float], deadline: float,
    ) -> None:  # fmt: skip
        size, variables, entries = len(self._rhs), len(self._x), len(self._value)
        if self._columns is None:
            starts = starts_of(np.bincount(self._variable, minlength=variables))
            self._columns = Matrix(starts.astype(np.uint32), self._row.astype(np.uint32), self._value)
        rows = Matrix(np.zeros(size + 2, np.uint32), np.empty(entries, np.uint32), np.empty(entries))
        pivoting.transpose(self._columns, self._upper, rows)
        room = Room(aligned_zeros(3, size), np.empty((2, variables)), np.empty(variables + 1, np.uint32))
        for _ in range(_MOST_CALLS):
            _check_clock(deadline)
            status = method(
                inverse, self._columns, rows, vertex, weights, room, tolerances, _PIVOTS_AT_A_TIME
            )
            if status == pivoting.DONE:
                return
            if status == pivoting.FAILED:
                break
        self._invert()

    def _refined_levels(self) -> Floats:
        """Correct the basic variables until the rows hold."""
        x, precision = self._x, 1e-12 * (1 + np.abs(self._rhs).max())
        for attempt in range(5):
            lacking = self._rhs - np.bincount(self._row, self._value * x[self._variable], len(self._rhs))
            if np.abs(lacking).max() <= precision:
                return x[self._basic]
            if attempt == 2:
                self._invert()
            x[self._basic] += product(self._inverse.matrix, lacking)
        raise Unsolved

    def _refined_costs(self) -> Floats:
        """Correct the duals until the basic variables have no reduced cost, and give the reduced costs."""
        for attempt in range(5):
            worth = np.bincount(self._variable, self._value * self._duals[self._row], len(self._x))
            reduced: Floats = self._costs - worth
            if np.abs(left := reduced[self._basic]).max() <= 1e-13 * (1 + np.abs(self._duals).max()):
                return reduced
            if attempt == 2:
                self._invert()
            self._duals += product(left, self._inverse.matrix)
        raise Unsolved

    def _invert(self) -> None:
        """Work the inverse out anew, without the errors that the pivots have added up."""
        if (inverse := Inverse.of(self._in_basic_columns(0))) is None:
            raise Unsolved
        self._inverse = inverse

    def _in_basic_columns(self, first_row: int) -> Floats:
        """The rows of the basis from this one on."""
        place = np.full(len(self._x), -1)
        place[self._basic] = np.arange(len(self._basic))
        wanted = (place[self._variable] >= 0) & (self._row >= first_row)
        matrix = np.zeros((len(self._rhs) - first_row, len(self._basic)))
        matrix[self._row[wanted] - first_row, place[self._variable[wanted]]] = self._value[wanted]
        return matrix

    def _add_rows(self, rhs: Floats, entries: Sparse) -> None:
        """Their surplus variables join the basis."""
        known, count = len(self._rhs), len(rhs)
        new_rows = known + np.arange(count)
        variable = np.concatenate([self._variable, self._own[entries.index]])
        order = np.argsort(variable, kind="stable")
        self._variable, self._value = (
            variable[order],
            np.concatenate([self._value, entries.value], dtype=float)[order],
        )
        self._row = np.concatenate([self._row, np.repeat(new_rows, np.diff(entries.start))])[order]
        self._rhs, self._duals = np.append(self._rhs, rhs), np.append(self._duals, np.zeros(count))
        inverse = np.zeros((known + count, known + count), order="F")
        inverse[:known, :known] = self._inverse.matrix
        inverse[known:, :known] = product(self._in_basic_columns(known), self._inverse.matrix)
        inverse[new_rows, new_rows] = -1.0
        surplus = self._add_variables(
            np.zeros(count), Sparse(np.arange(count + 1), new_rows, -np.ones(count))
        )
        self._inverse = Inverse(inverse)
        self._surplus, self._basic = np.append(self._surplus, surplus), np.append(self._basic, surplus)

    def _add_variables(self, costs: Floats, entries: Sparse) -> Ints:
        added = len(self._x) + np.arange(len(costs))
        self._variable = np.concatenate([self._variable, np.repeat(added, np.diff(entries.start))])
        self._row = np.concatenate([self._row, entries.index])
        self._value = np.concatenate([self._value, entries.value], dtype=float)
        self._costs = np.concatenate([self._costs, costs])
        self._upper = np.concatenate([self._upper, np.full(len(costs), math.inf)])
        self._x, self._columns = np.concatenate([self._x, np.zeros(len(costs))]), None
        return added

    def _forget_dropped(self) -> None:
        """A dropped variable that is still basic stays, fixed at zero, until a later drop."""
        kept = np.zeros(len(self._x), np.bool_)
        kept[np.concatenate([self._own, self._surplus, self._basic])] = True
        number, entries = np.cumsum(kept) - 1, kept[self._variable]
        self._own, self._surplus, self._basic = number[self._own], number[self._surplus], number[self._basic]
        self._variable, self._columns = number[self._variable[entries]], None
        self._row, self._value = self._row[entries], self._value[entries]
        self._costs, self._upper, self._x = self._costs[kept], self._upper[kept], self._x[kept]


def _check_clock(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise Stop("time_limit")


@cache
def _nudges(bits: int) -> Floats:
    """Enough numbers from 1 to 2 that look random, and are the same in every run."""
    return np.random.default_rng(0).uniform(1, 2, 1 << bits)
