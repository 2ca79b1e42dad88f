"""kkp_pricing in a column generation of one's own. It works on PuLP 3 and 4, and imports no cutstock."""

import pulp

from kkp_pricing import FPTAS, ExactDP, Knapsack

WIDTHS, DEMAND, ROLL, KNIVES = [45, 36, 31, 14], [97, 610, 395, 211], 100, 3


def solve_master(patterns: list[list[int]]) -> tuple[float, list[float]]:
    """The fewest rolls that these patterns allow, and the dual of each width."""
    master = pulp.LpProblem("master", pulp.LpMinimize)
    rolls = [master.add_variable(f"pattern_{number}", 0) for number in range(len(patterns))]
    master += pulp.lpSum(rolls)
    for i, demand in enumerate(DEMAND):
        cut = pulp.lpSum(pattern[i] * used for pattern, used in zip(patterns, rolls, strict=True))
        master += cut >= demand, f"width_{i}"
    master.solve(pulp.HiGHS(msg=False, mip=False))
    duals = [master.get_constraint_by_name(f"width_{i}").pi for i in range(len(DEMAND))]
    return pulp.value(master.objective), duals


def improving_pattern(duals: list[float]) -> list[int] | None:
    """A pattern worth more than a roll. Only the exact DP can say that there is none."""
    knapsack = Knapsack(duals, WIDTHS, ROLL, max_items=KNIVES, copies=DEMAND)
    for oracle in (FPTAS(epsilon=0.1), ExactDP()):
        selection = oracle(knapsack)
        if selection.value > 1 + 1e-9:
            return selection.counts.tolist()
    return None


if __name__ == "__main__":
    patterns = [[int(i == j) for i in range(len(WIDTHS))] for j in range(len(WIDTHS))]
    value, duals = solve_master(patterns)
    while pattern := improving_pattern(duals):
        patterns.append(pattern)
        value, duals = solve_master(patterns)
    print(f"LP optimum {value:g}, with {len(patterns)} patterns")
