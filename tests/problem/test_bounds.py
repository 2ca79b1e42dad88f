import itertools
import math
import random
from dataclasses import replace

import numpy as np

from cutstock.problem.bounds import DualBound
from cutstock.problem.counting import counting_bounds
from cutstock.problem.problem import Problem
from cutstock.problem.scaling import split
from tests.reference import all_patterns, demand_of, random_order


def test_the_cheapest_mix_and_the_spare_value_agree_with_trying_every_mix():
    for seed in range(300):
        rng = random.Random(seed)
        costs, values, least = ([rng.randint(0, most) for _ in range(3)] for most in (9, 12, 1))
        supply = [bars + rng.randint(0, 4) for bars in least]
        problem = Problem.plain(*map(np.array, ([1], [99], [5] * 3, [5] * 3, costs, supply)))
        problem = replace(problem, least=np.array(least))
        bound = DualBound(problem, np.array([1]), rng.randint(0, 60), values)
        mixes = list(
            itertools.product(*(range(low, high + 1) for low, high in zip(least, supply, strict=True)))
        )
        cheapest = min(
            (np.dot(mix, costs) for mix in mixes if np.dot(mix, values) >= bound.objective), default=math.inf
        )
        assert bound.fractional() <= bound.rounded() <= bound.cheapest_mix()[0] == cheapest, seed
        assert min(cheapest, 9) <= bound.in_whole_bars(9) <= cheapest, seed
        # Values too large for 64 bits are rounded, which may lose a tie but never gain one.
        huge = DualBound(problem, np.array([1]), bound.objective * 10**30, [own * 10**30 for own in values])
        assert huge.cheapest_mix()[0] == cheapest, seed
        if cheapest < math.inf:
            budget = int(cheapest) + rng.randint(0, 5)
            most = max(np.dot(mix, values) for mix in mixes if np.dot(mix, costs) <= budget)
            assert bound.spare(budget) >= most - bound.objective, seed


def test_no_pattern_is_worth_more_than_a_counting_bound_assumes():
    for seed in range(200):
        order = random_order(random.Random(seed), lengths=7)
        (part,) = split(order)
        for bound in counting_bounds(part.problem):
            duals = dict(zip(part.lengths, bound.duals, strict=True))
            values = [duals[length] for length in demand_of(order)]
            assert max(np.dot(all_patterns(order, order.stock[0]), values)) <= bound.values[0], seed
