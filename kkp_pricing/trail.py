"""The choices behind the states of the sparse DP, kept as a tree so that states share their past."""

import numpy as np

from kkp_pricing.jit import kernel
from kkp_pricing.knapsack import Ints

STEP = 2  # the column of a state that holds its last step
PARENT, CHOICE = range(2)  # the columns of a step

MAX_STATES = 2**21  # with the steps that they lead back through, about 500 MB
_SPARE_STEPS = 4096


class Trail:
    """The first `size` rows of `steps` are in use. Step 0 is the root."""

    def __init__(self) -> None:
        self.steps = np.zeros((1, 2), np.int64)
        self.size = 1

    def make_room(self, states: Ints) -> bool:
        """Make room for one more step from each state, unless that takes too much memory."""
        if len(states) > MAX_STATES:
            return False
        if self.size + len(states) <= len(self.steps):
            return True
        self.size = _drop_unused(self.steps, states, np.zeros(self.size, np.int64))
        needed = self.size + len(states)
        if needed > 3 * MAX_STATES:
            return False
        if 2 * needed > len(self.steps):
            kept, self.steps = self.steps[: self.size], np.empty((2 * needed + _SPARE_STEPS, 2), np.int64)
            self.steps[: self.size] = kept
        return True

    def choices(self, step: int) -> list[int]:
        """The choices on the way back from a step to the root."""
        found = []
        while step:
            found.append(int(self.steps[step, CHOICE]))
            step = self.steps[step, PARENT]
        return found


@kernel
def _drop_unused(steps: Ints, states: Ints, numbers: Ints) -> int:
    """Keep and renumber the steps that some state leads back through. Returns how many there are."""
    for state in range(len(states)):
        numbers[states[state, STEP]] = 1
    for step in range(len(numbers) - 1, 0, -1):
        numbers[steps[step, PARENT]] |= numbers[step]
    numbers[0], size = 0, 1
    for step in range(1, len(numbers)):
        if numbers[step]:
            numbers[step] = size
            steps[size, PARENT], steps[size, CHOICE] = numbers[steps[step, PARENT]], steps[step, CHOICE]
            size += 1
    for state in range(len(states)):
        states[state, STEP] = numbers[states[state, STEP]]
    return size
