"""The best plan and the best bound so far, for one material."""

import math

from cutstock.problem.bounds import DualBound
from cutstock.problem.counting import counting_bounds
from cutstock.problem.part import Part
from cutstock.problem.patterns import Ints, Packing
from cutstock.records import record


@record
class DualProof:
    """Duals, the bound that follows from them, and a mix of bars that would come near it."""

    duals: DualBound
    bound: float
    mix: Ints | None


class Incumbent:
    """Costs are integers, or infinity: for no plan yet, and as the bound when no plan exists.

    Each update is one assignment, so that Ctrl-C cannot leave half of one. `cost_scale` is what one unit
    of the problem's cost is worth in the plan. `counting` holds the bounds that it starts from.
    `short_runs` is the cheapest packing that was refused only for the length of its runs.
    `initial` is the user's earlier plan, which may beat the best one once its setups are counted.
    `search_proof` is what the search has noted in proof of its `search_bound`.
    """

    def __init__(self, part: Part) -> None:
        self.part, self.problem, self.cost_scale = part, part.problem, float(part.cost_step)
        self.short_runs: Packing | None = None
        self.initial: Packing | None = None
        self.search_bound: float = 0
        self.search_proof: object = None
        self.counting = counting_bounds(part.problem)
        self._incumbent: tuple[float, Packing | None] = math.inf, None
        strongest = max(self.counting, key=DualBound.fractional)
        self.dual_proof = self._proof(strongest)

    @property
    def cost(self) -> float:
        """The cost of the best plan."""
        return self._incumbent[0]

    @property
    def packing(self) -> Packing | None:
        """The best plan."""
        return self._incumbent[1]

    @property
    def lower_bound(self) -> float:
        """No plan costs less."""
        return max(self.dual_proof.bound, self.search_bound)

    @property
    def budget(self) -> float:
        """The most that a better plan can cost."""
        return self.cost - self.problem.plan_cost_step

    @property
    def settled(self) -> bool:
        """Whether the best plan is proved optimal, or it is proved that there is none."""
        return self.lower_bound >= self.cost

    def update_plan(self, packing: Packing | None) -> bool:
        """Keep a plan if it is legal and the cheapest so far, and say whether it is.

        Every plan passes this gate, so a heuristic that knows nothing of a rule is never wrong.
        """
        if packing is None or (cost := self.problem.cost_of(packing)) >= self.cost:
            return False
        packing, rules = packing[(packing.patterns.sizes > 0) & (packing.times > 0)], self.problem.rules
        if not self.problem.cuts_order(packing):
            return False
        if rules is not None and rules.broken_runs(packing):
            if self.short_runs is None or cost <= self.problem.cost_of(self.short_runs):
                self.short_runs = packing
            return False
        cost = self.problem.cost_of(packing)
        self._incumbent = cost, packing
        return True

    def update_lower_bound(self, duals: DualBound, thorough: bool = False) -> None:
        """Keep a bound on the whole problem if it is the best. Whole bars are counted if `thorough`."""
        if thorough or duals.rounded() > self.dual_proof.bound:
            proof = self._proof(duals)
            if proof.bound >= self.dual_proof.bound:
                self.dual_proof = proof

    def _proof(self, duals: DualBound) -> DualProof:
        bound, mix = duals.cheapest_mix()
        return DualProof(duals, self.problem.next_plan_cost(bound), mix)
