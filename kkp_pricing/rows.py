"""The inner loops of the dense DPs, in a form that vectorises.

Numba takes seconds to compile array expressions, so those serve only when the loops run as plain Python.
"""

import numpy as np

from kkp_pricing.jit import in_plain_python, kernel
from kkp_pricing.knapsack import Floats


def _copy_at_once(row: Floats, source: Floats) -> None:
    row[:] = source[: len(row)]


@kernel
@in_plain_python(_copy_at_once)
def copy_row(row: Floats, source: Floats) -> None:
    """row[c] = source[c]."""
    for cell in range(len(row)):
        row[cell] = source[cell]


def _raise_at_once(row: Floats, source: Floats, width: int, profit: float) -> None:
    shifted = row[width:]
    np.maximum(shifted, source[: len(shifted)] + profit, out=shifted)


@kernel
@in_plain_python(_raise_at_once)
def raise_row(row: Floats, source: Floats, width: int, profit: float) -> None:
    """row[c] = max(row[c], source[c − width] + profit). The two must not overlap."""
    shifted = row[width:]
    for cell in range(len(shifted)):
        taken, skipped = source[cell] + profit, shifted[cell]
        shifted[cell] = taken if taken > skipped else skipped
