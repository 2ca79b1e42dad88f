"""What the approximation schemes share: their start, and the cases that they hand to the exact DP."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from kkp_pricing.exact import solve_within
from kkp_pricing.grid import TooFineError
from kkp_pricing.half import half
from kkp_pricing.items import Items, Outcome, to_selection, usable_items
from kkp_pricing.knapsack import Knapsack, Selection, checked_epsilon

# A scheme spends this share of epsilon on rounding profits; the rest covers floating-point error.
SPENT = 0.999
_FINEST_EPSILON = 1e-7


@dataclass(frozen=True)
class Scheme(ABC):
    """An oracle whose value is at least OPT − epsilon·|OPT|.

    With `early_exit`, H½'s selection is returned if the LP bound already proves it good enough.
    """

    epsilon: float = 0.1
    early_exit: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "epsilon", checked_epsilon(self.epsilon))

    def __call__(self, knapsack: Knapsack, /) -> Selection:
        if self.epsilon < _FINEST_EPSILON:
            return solve_within(knapsack, self.epsilon)
        items = usable_items(knapsack).shifted()
        outcome = half(items)
        if outcome.value > 0 and not self._may_stop(knapsack, items, outcome):
            try:
                outcome = self._improve(knapsack, items, outcome)
            except TooFineError:
                return solve_within(knapsack, self.epsilon)
        selection = to_selection(knapsack, items, outcome)
        # Negative profits can put the optimum so near zero that only an exact method gets within epsilon.
        if items.shift and not selection.timed_out and not self._is_proved(selection):
            return solve_within(knapsack, self.epsilon)
        return selection

    @abstractmethod
    def _improve(self, knapsack: Knapsack, items: Items, start: Outcome) -> Outcome:
        """Get from H½'s outcome to within epsilon of the optimum. No profit is negative."""

    def _may_stop(self, knapsack: Knapsack, items: Items, start: Outcome) -> bool:
        return self.early_exit and start.value >= (1 - self.epsilon) * start.bound

    def _is_proved(self, selection: Selection) -> bool:
        value, bound = selection.value, selection.upper_bound
        return value >= bound - self.epsilon * abs(bound)
