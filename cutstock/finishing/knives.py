"""The order of the pieces on a bar, and of the patterns, that moves few knives."""

from collections import Counter

from cutstock.problem.patterns import Group


def in_cutting_order(groups: list[Group]) -> list[Group]:
    """Put the lengths that most patterns share first, and sort the patterns like words.

    A knife stays where it is for as long as two patterns begin alike, and sorting makes neighbours of those.
    """
    uses = Counter((group.stock, item) for group in groups for item in group.counts)

    def word(group: Group) -> list[tuple[int, int, int]]:
        return sorted((-uses[group.stock, item], item, -count) for item, count in group.counts.items())

    words = sorted((-group.stock, word(group), group.times) for group in groups)
    return [
        Group(-stock, {item: -count for _, item, count in letters}, times) for stock, letters, times in words
    ]
