"""How few setups any plan can have: each length ordered is in one, so they pack one piece of each."""

import numpy as np

from cutstock.finishing.aims import Aims
from cutstock.problem.counting import counting_bounds
from cutstock.problem.problem import Problem


def fewest_setups(aims: Aims) -> int:
    """A bound that holds at any cost."""
    problem, rules = aims.problem, aims.problem.rules
    widths = np.unique(problem.widths[problem.demand > 0])[::-1]
    limits = problem.limits if rules is None else np.minimum(problem.limits, rules.max_lengths)
    ones, bar = np.ones_like(widths), (problem.capacities.max(keepdims=True), limits.max(keepdims=True))
    once = Problem.plain(widths, ones, *bar, ones[:1], ones[:1] * len(widths))
    return max(-(-bound.objective // bound.values[0]) for bound in counting_bounds(once))
