"""Can these pieces be cut with a few patterns that are each used a given number of times?"""

from cutstock.problem.patterns import Ints
from kkp_pricing.jit import kernel

MOST_PATTERNS = 6
MOST_WAYS = 48
TIMES, ROOM, KNIVES, DIGIT = range(4)  # what `targets` holds for each new pattern
ITEM, PIECES, WAYS, TRIED, CHOSEN = range(5)  # what `lengths` holds for each length
_NODES = 300
_STEPS_PER_LENGTH = 400


@kernel
def _list_ways(width: int, pieces: int, targets: Ints, patterns: int, ways: Ints) -> tuple[int, int]:
    """Count like an odometer through the ways to share out one length. Returns how many, and the work."""
    times, digits, last = targets[TIMES], targets[DIGIT], patterns - 1
    for pattern in range(patterns):
        digits[pattern] = 0
    found, left = 0, pieces
    for step in range(_STEPS_PER_LENGTH):
        digits[last] = left // times[last]
        fits = digits[last] <= targets[KNIVES, last] and digits[last] <= targets[ROOM, last] // width
        if fits and digits[last] * times[last] == left:
            for pattern in range(patterns):
                ways[found, pattern] = digits[pattern]
            found += 1
        wheel = 0
        while wheel < last and (
            left < times[wheel]
            or digits[wheel] == targets[KNIVES, wheel]
            or (digits[wheel] + 1) * width > targets[ROOM, wheel]
        ):
            left += digits[wheel] * times[wheel]
            digits[wheel] = 0
            wheel += 1
        if wheel == last or found == MOST_WAYS:
            return found, step + 1
        digits[wheel] += 1
        left -= times[wheel]
    return found, _STEPS_PER_LENGTH


@kernel
def recut(
    widths: Ints, lengths: Ints, size: int, targets: Ints, patterns: int, ways: Ints, luck: int
) -> tuple[bool, int]:
    """Share out the first `size` lengths, widest first, by backtracking. Returns success and the work done.

    On success, pattern p has `ways[n, lengths[CHOSEN, n], p]` pieces of length n.
    """
    work, spare = 0, 0.0
    for pattern in range(patterns):
        spare += float(targets[TIMES, pattern]) * targets[ROOM, pattern]
    for n in range(size):
        width = widths[lengths[ITEM, n]]
        lengths[WAYS, n], steps = _list_ways(width, lengths[PIECES, n], targets, patterns, ways[n])
        lengths[TRIED, n], work = 0, work + steps
        spare -= float(width) * lengths[PIECES, n]
        if lengths[WAYS, n] == 0:
            return False, work
    n, narrowest, undo = 0, widths[lengths[ITEM, size - 1]], False
    for node in range(_NODES):
        width = widths[lengths[ITEM, n]]
        if undo:
            for pattern in range(patterns):
                targets[ROOM, pattern] += ways[n, lengths[CHOSEN, n], pattern] * width
                targets[KNIVES, pattern] += ways[n, lengths[CHOSEN, n], pattern]
        if lengths[TRIED, n] == lengths[WAYS, n]:
            lengths[TRIED, n], n, undo = 0, n - 1, True
            if n < 0:
                return False, work + node
            continue
        way = lengths[CHOSEN, n] = (lengths[TRIED, n] + (luck >> (n % 16))) % lengths[WAYS, n]
        lengths[TRIED, n] += 1
        lost, undo = 0.0, False
        for pattern in range(patterns):
            targets[ROOM, pattern] -= ways[n, way, pattern] * width
            targets[KNIVES, pattern] -= ways[n, way, pattern]
            undo |= targets[ROOM, pattern] < 0 or targets[KNIVES, pattern] < 0
            if targets[ROOM, pattern] < narrowest or targets[KNIVES, pattern] == 0:
                lost += float(targets[TIMES, pattern]) * targets[ROOM, pattern]
        undo |= lost > spare + 0.5
        n += not undo
        if n == size:
            return True, work + node
    return False, work + _NODES
