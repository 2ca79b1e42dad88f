"""The primal and the dual simplex method, both with steepest-edge pricing and Harris's ratio test.

They work on min c·x with A x = b and 0 ≤ x ≤ upper. A pivot changes the inverse of the basis by one outer
product. The same pass over it gives the vector that keeps the edge weights exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutstock.problem.patterns import Floats, Ints
from kkp_pricing.jit import in_plain_python, kernel

DONE, PAUSED, FAILED = range(3)

LEAST_PIVOT = 1e-7
_NOISE = 1e-13  # an entry of the inverse that is smaller counts as zero


class Matrix(NamedTuple):
    """Row or column n has `value` at `place` in `start[n]:start[n + 1]`.

    Numba need not test an unsigned index for being negative, which matters in these loops.
    """

    start: NDArray[np.uint32]
    place: NDArray[np.uint32]
    value: Floats


class Vertex(NamedTuple):
    """A basic solution. Place i of the basis holds variable `basic[i]`, at `levels[i]`.

    `move` is 1 for a variable at zero, −1 for one at its upper bound, and 0 if it is basic or fixed.
    """

    basic: Ints
    levels: Floats
    move: Floats
    reduced: Floats
    upper: Floats


def _eliminate_at_once(inverse: Floats, factors: Floats, pivot: Floats, total: Floats) -> None:
    rows = np.flatnonzero(np.abs(factors) > _NOISE)
    total[:] = np.cumsum(factors[rows, None] * inverse[rows], axis=0)[-1]
    inverse[rows] -= factors[rows, None] * pivot


@kernel
@in_plain_python(_eliminate_at_once)
def eliminate(inverse: Floats, factors: Floats, pivot: Floats, total: Floats) -> None:
    """Take `pivot` times its factor from each row. `total` is the sum of the old rows times the factors."""
    for place in range(len(total)):
        total[place] = 0.0
    for number in range(len(inverse)):
        factor, row = factors[number], inverse[number]
        if abs(factor) > _NOISE:
            for place in range(len(total)):
                entry = row[place]
                total[place] += factor * entry
                row[place] = entry - factor * pivot[place]


@kernel
def _combine(rows: Matrix, factors: Floats, total: Floats) -> None:
    """The sum of the rows, each times its factor."""
    for variable in range(len(total)):
        total[variable] = 0.0
    for row in range(len(factors)):
        factor = factors[row]
        if abs(factor) > _NOISE:
            for entry in range(rows.start[row], rows.start[row + 1]):
                total[rows.place[entry]] += factor * rows.value[entry]


@kernel
def _in_basis(inverse: Floats, columns: Matrix, variable: int, column: Floats) -> float:
    """Write the variable's column in terms of the basis. Returns the squared length of its edge."""
    squares = 1.0
    for place in range(len(inverse)):
        level, row = 0.0, inverse[place]
        for entry in range(columns.start[variable], columns.start[variable + 1]):
            level += columns.value[entry] * row[columns.place[entry]]
        column[place] = level
        squares += level * level
    return squares


@kernel
def transpose(columns: Matrix, upper: Floats, rows: Matrix) -> None:
    """Fill `rows`, which starts as zeros with one start to spare. Variables fixed at zero are left out."""
    for variable in range(len(upper)):
        if upper[variable] > 0:
            for entry in range(columns.start[variable], columns.start[variable + 1]):
                rows.start[columns.place[entry] + 2] += 1
    for row in range(2, len(rows.start)):
        rows.start[row] += rows.start[row - 1]
    for variable in range(len(upper)):
        if upper[variable] > 0:
            for entry in range(columns.start[variable], columns.start[variable + 1]):
                at = rows.start[columns.place[entry] + 1]
                rows.start[columns.place[entry] + 1] = at + 1
                rows.place[at], rows.value[at] = variable, columns.value[entry]


@kernel
def _exchange(vertex: Vertex, place: int, entering: int, step: float, row: Floats, to_upper: bool) -> None:
    """The entering variable moves by `step` and takes this place, whose row of the tableau is `row`."""
    basic, levels, move, reduced, upper = vertex
    leaving, change = basic[place], reduced[entering] / row[entering]
    for variable in range(len(row)):
        reduced[variable] -= change * row[variable]
    reduced[entering], reduced[leaving] = 0.0, -change
    levels[place] = step + (upper[entering] if move[entering] < 0 else 0.0)
    basic[place], move[entering] = entering, 0.0
    move[leaving] = 0.0 if upper[leaving] == 0 else -1.0 if to_upper else 1.0


class Room(NamedTuple):
    """Space to work in: three rows as long as those of the inverse, and two as long as the variables."""

    short: Floats
    long: Floats
    candidates: NDArray[np.uint32]


@kernel
def dual_simplex(
    transposed: Floats, columns: Matrix, rows: Matrix, vertex: Vertex, weights: Floats, room: Room,
    tolerances: tuple[float, float], pivots: int,
) -> int:  # fmt: skip
    """From a vertex that no variable improves, to one within its bounds.

    `transposed` is the inverse's transpose, and `weights` are the squared lengths of the inverse's rows.
    """
    basic, levels, move, reduced, upper = vertex
    factors, column, total, row = room.short[0], room.short[1], room.short[2], room.long[0]
    size, candidates = len(basic), room.candidates
    for _ in range(pivots):
        place, steepest = -1, 0.0
        for own in range(size):
            outside = max(-levels[own], levels[own] - upper[basic[own]])
            if outside > tolerances[0] and outside * outside > steepest * weights[own]:
                place, steepest = own, outside * outside / weights[own]
        if place < 0:
            return DONE
        side = 1.0 if levels[place] > 0 else -1.0
        for own in range(size):
            factors[own], column[own] = transposed[own, place], 0.0
        _combine(rows, factors, row)

        found, longest = 0, np.inf
        for variable in range(len(row)):  # no branch here, since none could be predicted
            candidates[found] = variable
            found += side * move[variable] * row[variable] > LEAST_PIVOT
        for number in range(found):
            own = candidates[number]
            longest = min(longest, (max(move[own] * reduced[own], 0.0) + tolerances[1]) / abs(row[own]))
        entering, largest = -1, 0.0
        for number in range(found):
            own = candidates[number]
            if move[own] * reduced[own] <= longest * abs(row[own]) and abs(row[own]) > largest:
                entering, largest = own, abs(row[own])
        if entering < 0:
            return FAILED
        if move[entering] * reduced[entering] < 0:
            reduced[entering] = 0.0

        for entry in range(columns.start[entering], columns.start[entering + 1]):
            value, source = columns.value[entry], transposed[columns.place[entry]]
            for own in range(size):
                column[own] += value * source[own]
        pivot = column[place]
        step = (levels[place] - (upper[basic[place]] if side > 0 else 0.0)) / pivot
        for own in range(size):
            levels[own] -= step * column[own]
            column[own] /= pivot
        column[place] -= 1 / pivot
        eliminate(transposed, factors, column, total)
        weight = total[place]
        for own in range(size):
            weights[own] = max(weights[own] + column[own] * (column[own] * weight - 2 * total[own]), 1e-6)
        weights[place] = weight / (pivot * pivot)
        _exchange(vertex, place, entering, step, row, side > 0)
    return PAUSED


@kernel
def primal_simplex(
    inverse: Floats, columns: Matrix, rows: Matrix, vertex: Vertex, weights: Floats, room: Room,
    tolerances: tuple[float, float], pivots: int,
) -> int:  # fmt: skip
    """From a vertex within its bounds, to one that no variable improves.

    `weights` are the squared lengths of the variables' edges. A zero is worked out when it is first needed.
    """
    basic, levels, move, reduced, upper = vertex
    pivot_row, column, total = room.short[0], room.short[1], room.short[2]
    size, row, overlaps, candidates = len(basic), room.long[0], room.long[1], room.candidates
    for _ in range(pivots):
        found, entering, steepest = 0, -1, 0.0
        for variable in range(len(row)):
            candidates[found] = variable
            found += move[variable] * reduced[variable] < -tolerances[1]
        for number in range(found):
            variable = candidates[number] + 0
            if weights[variable] == 0:
                weights[variable] = _in_basis(inverse, columns, variable, column)
            if reduced[variable] * reduced[variable] > steepest * weights[variable]:
                entering, steepest = variable, reduced[variable] * reduced[variable] / weights[variable]
        if entering < 0:
            return DONE
        weight, side = _in_basis(inverse, columns, entering, column), move[entering]

        longest = np.inf
        for own in range(size):
            free = levels[own] if side * column[own] > 0 else upper[basic[own]] - levels[own]
            total[own] = max(free, 0.0) if abs(column[own]) > LEAST_PIVOT else np.inf
            longest = min(longest, (total[own] + tolerances[0]) / abs(column[own]))
        place, largest = -1, LEAST_PIVOT
        for own in range(size):
            if total[own] <= longest * abs(column[own]) and abs(column[own]) > largest:
                place, largest = own, abs(column[own])
        flips = upper[entering] <= longest
        step = side * (upper[entering] if flips else total[place] / largest)
        if abs(step) == np.inf:
            return FAILED
        for own in range(size):
            levels[own] -= step * column[own]
        if flips:
            move[entering] = -side
            continue

        pivot = column[place]
        for own in range(size):
            pivot_row[own] = inverse[place, own]
        _combine(rows, pivot_row, row)
        for own in range(size):
            pivot_row[own] /= pivot
        eliminate(inverse, column, pivot_row, total)
        for own in range(size):
            inverse[place, own] = pivot_row[own]
        _combine(rows, total, overlaps)
        for variable in range(len(row)):
            ratio, known = row[variable] * (1 / pivot), weights[variable]
            updated = max(known + ratio * (ratio * weight - 2 * overlaps[variable]), 1 + ratio * ratio)
            weights[variable] = updated if known > 0 else 0.0
        weights[basic[place]] = weight / (pivot * pivot)
        _exchange(vertex, place, entering, step, row, side * pivot < 0)
    return PAUSED
