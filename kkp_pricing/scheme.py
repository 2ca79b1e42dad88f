"""What the approximation schemes share: their start, the way down to a fine ε, and the hand-over."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from kkp_pricing.exact import solve_within
from kkp_pricing.grid import TooFineError
from kkp_pricing.half import half
from kkp_pricing.items import Items, Outcome, to_selection, usable_items
from kkp_pricing.knapsack import Knapsack, Selection, checked_epsilon

# A scheme spends this share of epsilon on rounding profits; the rest covers floating-point error.
SPENT = 0.999
_RUNGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)  # floating point allows none finer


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
        items = usable_items(knapsack).shifted()
        best = start = half(items)
        method, reached = "early-exit", True
        if start.value > 0 and not self._may_stop(knapsack, items, start):
            method = "scheme"
            best, reached = self._descend(knapsack, items, start)
        selection = to_selection(knapsack, items, best, method)
        # Negative profits can put the optimum so near zero that only an exact method gets within epsilon.
        if (reached and not items.shift) or selection.timed_out or self._is_proved(selection):
            return selection
        return solve_within(knapsack, self.epsilon, selection)

    def _descend(self, knapsack: Knapsack, items: Items, start: Outcome) -> tuple[Outcome, bool]:
        """The best outcome, and False if a table outgrew its memory before epsilon was reached.

        An epsilon that takes long is approached by powers of ten, each run just as a call of its own would
        be. So a deadline leaves the best coarser answer, and each rung prunes with the one before it.
        """
        coarser = [] if self._is_quick(items) else [rung for rung in _RUNGS if rung > self.epsilon]
        rungs = [replace(self, epsilon=rung) for rung in coarser] + [self] * (self.epsilon >= _RUNGS[-1])
        best = start
        for rung in rungs:
            origin = start if not coarser or rung._is_quick(items) else best
            if coarser and rung._may_stop(knapsack, items, origin):
                continue
            try:
                best = rung._improve(knapsack, items, origin).or_else(best)
            except TooFineError as error:
                return error.outcome.or_else(best) if error.outcome else best, False
            if rung is self or best.timed_out or self._may_stop(knapsack, items, best):
                break
        return best, self.epsilon >= _RUNGS[-1]

    @abstractmethod
    def _improve(self, knapsack: Knapsack, items: Items, start: Outcome) -> Outcome:
        """Get from an outcome as good as H½'s to within epsilon of the optimum. No profit is negative."""

    def _is_quick(self, items: Items) -> bool:
        """Whether to go for epsilon at once, as the schemes that are there for comparison always do."""
        return True

    def _may_stop(self, knapsack: Knapsack, items: Items, start: Outcome) -> bool:
        return self.early_exit and start.value >= (1 - self.epsilon) * start.bound

    def _is_proved(self, selection: Selection) -> bool:
        value, bound = selection.value, selection.upper_bound
        return value >= bound - self.epsilon * abs(bound)
