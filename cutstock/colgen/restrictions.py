"""What branching has decided, as pricing sees it."""

from collections.abc import Callable
from dataclasses import field

from cutstock.colgen.pattern_space import PatternSpace
from cutstock.problem.patterns import Flags, Packing, Patterns
from cutstock.problem.problem import Problem
from cutstock.records import record


@record
class Restrictions:
    """A pattern lies in `space`, and is cut from a stock of which `problem` has some left.

    `caps` holds patterns with the most times that each is cut. Where there is a `pool`, no other uncapped
    pattern is cut. `allows` says which patterns may be new columns.
    """

    problem: Problem
    space: PatternSpace
    allows: Callable[[Patterns], Flags]
    caps: Packing = field(default_factory=Packing.empty)
    pool: Patterns | None = None

    @classmethod
    def none(cls, problem: Problem) -> "Restrictions":
        """Only the problem's own rules."""
        return cls(problem, PatternSpace.whole(problem), problem.usable)
