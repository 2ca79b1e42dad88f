"""The outcome of solving the LP alone."""

from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any

from cutstock.model.exact import json_fields
from cutstock.model.reprs import short_repr
from cutstock.model.steps import RowKey
from cutstock.model.trace import Iteration, Statistics, Trace


@dataclass(frozen=True)
class FractionalPattern:
    """`amount` bars, not always a whole number, each cut into `pieces`: pairs of length and count."""

    amount: float
    stock_length: Fraction
    pieces: tuple[tuple[Fraction, int], ...]
    material: str | None = None

    __repr__ = short_repr


@dataclass(frozen=True)
class Relaxation:
    """`value` is the LP optimum if `converged`, which only the exact DP certifies; else the master's value.

    `lower_bound` is a proved bound on the cost of any plan. `stop_reason` is `converged`, `time_limit`,
    `interrupted`, `observer`, `stopping_rule` or `exhausted` (the oracles found no more, with the backstop
    off). `duals` maps each material to the dual of each length. `masters` holds the `pulp.LpProblem` of
    each material that was reached; its costs are shares of the dearest stock's.
    """

    value: float
    lower_bound: Fraction
    converged: bool
    stop_reason: str
    patterns: tuple[FractionalPattern, ...] = field(default=(), repr=False)
    duals: dict[str | None, dict[RowKey, float]] = field(default_factory=dict, repr=False)
    statistics: Statistics = field(default_factory=Statistics, compare=False, repr=False)
    trace: tuple[Iteration, ...] = field(default=(), compare=False, repr=False)
    masters: tuple[Any, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        vars(self)["trace"] = Trace(self.trace)

    @property
    def iterations(self) -> int:
        """How often the master was solved."""
        return self.statistics.iterations

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each length of each pattern, and that length's dual."""
        from cutstock.reports.frames import relaxation_frame

        return relaxation_frame(self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `cutstock relax`."""
        return {
            "format": "cutstock-relaxation",
            "version": 1,
            "lp_value": self.value,
            **json_fields("lower_bound", self.lower_bound),
            "converged": self.converged,
            "iterations": self.iterations,
            "stop_reason": self.stop_reason,
            "patterns": [
                {
                    "amount": pattern.amount,
                    **json_fields("stock_length", pattern.stock_length),
                    "material": pattern.material,
                    "pieces": [
                        {**json_fields("length", size), "count": count} for size, count in pattern.pieces
                    ],
                }
                for pattern in self.patterns
            ],
            "statistics": asdict(self.statistics),
        }
