"""Selection of the smallest keys, counting copies, in expected linear time."""

from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Ints

# The columns of a pool of candidates.
KEY, ITEM, COPIES = 0, 1, 2


@kernel
def keep_smallest(pool: Ints, start: int, end: int, quota: int) -> int:
    """Move the `quota` copies of smallest key in `pool[start:end]` to its front, and return where they end.

    The last row kept has the largest key kept, and may have lost copies. No row may be empty.
    """
    low, high, random = start, end, end
    while high > low:
        random = (random * 1103515245 + 12345) & 0x7FFFFFFF
        pivot = pool[low + (random >> 4) % (high - low), KEY]
        below, row, above, smaller = low, low, high, 0
        while row < above:
            key, here = pool[row, KEY], row
            if key == pivot:
                row += 1
                continue
            if key < pivot:
                smaller = min(smaller + pool[row, COPIES], quota)
                there = below
                below += 1
                row += 1
            else:
                above -= 1
                there = above
            for column in range(3):
                pool[here, column], pool[there, column] = pool[there, column], pool[here, column]
        if smaller == quota:
            high = below
            continue
        quota -= smaller
        for row in range(below, above):
            if pool[row, COPIES] >= quota:
                pool[row, COPIES] = quota
                return row + 1
            quota -= pool[row, COPIES]
        low = above
    return high
