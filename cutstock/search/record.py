"""The search's proof, noted as it goes in the form that docs/proofs.md gives."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cutstock.colgen.master_solution import cut_limits
from cutstock.colgen.pricing_result import PricingResult
from cutstock.model.limits import MAX_PROOF_BYTES
from cutstock.problem.problem import Problem
from cutstock.problem.rules import Setup


class Note(NamedTuple):
    """A step, and the bound that it proves. One with no bound of its own is there for the steps below it."""

    line: str
    bound: float | None = None


@dataclass(eq=False, slots=True)
class Record:
    """One node's steps, and its branch with a record for each child.

    The node's plans cost `bound` or more by the latest duals above it, or by contradiction.
    """

    proof: "Proof"
    bound: float = -math.inf
    notes: list[Note] = field(default_factory=list)
    branch: str = ""
    children: tuple["Record", ...] = ()

    def split(self, *words: object) -> tuple["Record", "Record"]:
        """Note a branch, and give the records of its first and second child."""
        self.branch, self.children = line(*words), (children := (Record(self.proof), Record(self.proof)))
        return children

    def note_duals(self, result: PricingResult, bound: float | None = None, budget: int = 0) -> None:
        """Note duals for later steps, or ones that prove a `bound` by ruling out a `budget` for the rest."""
        bits = 0 if bound is None else _spare_bits(result, budget)
        self.notes.append(Note(self.proof.duals_line(result, bits), bound))


class Proof:
    """The tree of records from `root`. Cuts and setups are numbered as they turn up."""

    def __init__(self, problem: Problem) -> None:
        self.root, self._problem = Record(self), problem
        self._cuts: dict[tuple[int, ...], int] = {}
        self._setups: dict[Setup, int] = {}
        self._exhaustion: tuple[float, list[str]] = -math.inf, []
        self._room = 4 * MAX_PROOF_BYTES  # most duals prove too little to be in the proof in the end

    def lines(self, bound: float) -> list[str] | None:
        """As much of the tree as proves this bound, unless that passes the size limit."""
        exhausted, steps = self._exhaustion
        lines = [*self._declarations(), *(steps if exhausted >= bound else self._steps(bound))]
        return lines if all(lines) and sum(map(len, lines)) <= MAX_PROOF_BYTES else None

    def note_exhaustion(self, result: PricingResult, bound: float) -> None:
        """Note that the DP over the pool of these duals has proved a bound, with no need of the tree."""
        waste = [note.line for note in self.root.notes if note.line == "waste"]
        self._exhaustion = bound, [*waste, self.duals_line(result, 0), "pool", "exhaust", "closed"]

    def number_of(self, setup: Setup) -> int:
        """What the steps call a setup."""
        return self._setups.setdefault(setup, len(self._setups))

    def duals_line(self, result: PricingResult, bits: int) -> str:
        """Without their last bits, and rounded so that no pattern gains. Nothing, once there is no room."""
        prices, setups = result.prices, dict[int, int]()
        if self._room < 0 or prices is None or result.values is None:
            return ""
        cuts = [self._cuts.setdefault(tuple(cut), len(self._cuts)) for cut in prices.cuts.tolist()]
        tallies = zip(prices.tally_duals[::2], prices.tally_duals[1::2], strict=True)
        for row, dual in zip(prices.problem.side_rows, prices.side_duals, strict=True):
            if dual and row.setup is not None:
                number = self.number_of(row.setup)
                setups[number] = setups.get(number, 0) + row.weight * dual
        fields: list[Iterable[object]] = [
            (result.values >> bits).tolist(),
            map(line, cuts, (-(-prices.cut_duals >> bits)).tolist()),
            ((at_least - at_most) >> bits for at_least, at_most in tallies),
            (line(setup, dual >> bits) for setup, dual in setups.items()),
        ]
        text = line("duals", *(prices.duals >> bits).tolist(), *(line("/", *own) for own in fields))
        self._room -= len(text)
        return text

    def _declarations(self) -> Iterator[str]:
        yield from (line("cut", *items) for items in self._cuts)
        yield from (line("tally", *weights) for weights in self._problem.tallies[::2].tolist())
        if rules := self._problem.rules:
            stocks, items = rules.stock_length_of.tolist(), rules.length_of.tolist()
            for stock, counts in self._setups:
                yield line("setup", stocks.index(stock), *(line(items.index(own), n) for own, n in counts))

    def _steps(self, bound: float) -> Iterator[str]:
        stack = [self.root]
        while stack:
            record = stack.pop()
            if record.bound >= bound:
                yield "closed"
                continue
            for note in record.notes:
                if note.bound is None:
                    yield note.line
                elif note.bound >= bound:
                    yield from (note.line, "closed")
                    break
            else:
                yield record.branch
                stack += record.children[::-1]


def line(*words: object) -> str:
    """A line of a proof."""
    return " ".join(map(str, words))


def _spare_bits(result: PricingResult, budget: int) -> int:
    """How many of the duals' last bits a bound can do without. They are most of a proof's length."""
    if result.prices is None or result.bound is None:
        return 0
    problem = result.prices.problem
    # Each number is rounded by less than one unit, and counts in the need at most so many times.
    weight = problem.most_bars * (1 + len(problem.side_rows) + int(abs(problem.tallies).sum()))
    weight += int(cut_limits(problem.most, result.prices.cuts).sum()) + result.capped_bars + 1
    return min(max(max(-result.bound.spare(budget) - 1, 0) // weight, 1).bit_length() - 1, 48)
