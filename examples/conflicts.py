"""Bin packing with conflicts: some pairs of lengths may not share a roll."""

import random
import sys
from itertools import combinations

import cutstock

rng = random.Random(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
lengths = rng.sample(range(100, 600), 60)
order = cutstock.Instance([(length, rng.randint(1, 5)) for length in lengths], stock=1000)
conflicts = {pair for pair in combinations(sorted(lengths), 2) if rng.random() < 0.1}


# Taking a piece off a roll never causes a conflict. Saying so lets pricing skip whatever holds a bad pair.
@cutstock.hereditary
def no_conflict(pattern):
    return conflicts.isdisjoint(combinations(sorted(cut.length for cut in pattern.pieces), 2))


plan = cutstock.solve(order, rules=[no_conflict])
print(f"{len(conflicts)} conflicts.", plan.summary())
print("Checked:", cutstock.verify(order, plan, rules=[no_conflict]).notes[0])
