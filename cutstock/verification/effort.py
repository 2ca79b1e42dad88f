"""Checks that could go on for minutes give up after a number of steps, so that a verdict is repeatable."""


class TooMuchWork(Exception):
    """The check would take minutes, or gigabytes."""


class Effort:
    """The steps that a check has left."""

    def __init__(self, steps: int) -> None:
        self._steps = steps

    def spend(self, steps: int) -> None:
        """Raise `TooMuchWork` if these were more than are left."""
        self._steps -= steps
        if self._steps < 0:
            raise TooMuchWork
