"""The certificate of one material's bound, with the search's proof as text. See docs/proofs.md."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

from cutstock.colgen.master_solution import cut_limits
from cutstock.model.instance import Instance
from cutstock.model.limits import MAX_PROOF_BYTES
from cutstock.model.plan import Certificate
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.patterns import Ints
from cutstock.problem.rules import Setup
from cutstock.search.record import Branch, Evidence, Record

_BITS_AT_A_TIME = 8


def certificate_of(instance: Instance, incumbent: Incumbent) -> Certificate:
    """The duals of the best bound without search, and the search's proof of whatever it added."""
    part, duals = incumbent.part, incumbent.dual_proof.duals.duals.tolist()
    certificate = Certificate(
        material=part.material,
        duals=tuple((length, value) for length, value in zip(part.lengths, duals, strict=True) if value),
        dual_bound=int(incumbent.dual_proof.bound) * part.cost_step,
        lower_bound=int(incumbent.lower_bound) * part.cost_step,
        labels=tuple(
            label for label, value in zip(part.labels, duals, strict=True) if value and part.by_label
        ),
    )
    if part.problem.side_rows:
        note = "the bound rests on side rows, which only their program knows"
        return replace(certificate, duals=(), labels=(), dual_bound=0 * part.cost_step, proof_note=note)
    if not isinstance(incumbent.search_record, Record) or certificate.dual_bound == certificate.lower_bound:
        return certificate
    writer, steps, size = _Writer(part, incumbent.lower_bound), [], 0
    for step in writer.steps(incumbent.search_record):
        steps.append(step)
        if (size := size + len(step)) > MAX_PROOF_BYTES:
            return replace(
                certificate, proof_note=f"the proof passed the limit of {MAX_PROOF_BYTES >> 20} MB"
            )
    return replace(certificate, proof=(*_declared(instance, part), *writer.declarations(), *steps))


def _declared(instance: Instance, part: Part) -> Iterator[str]:
    for length, label in zip(part.lengths, part.labels, strict=True):
        yield f"item {length} {json.dumps(label)}" if part.by_label else f"item {length}"
    for stock in part.stock:
        rules = (instance.piece_limit(stock), *instance.roll_rules(stock))
        yield _line("stock", stock.length, instance.cost_of(stock), *(rule or 0 for rule in rules))


def _line(*words: object) -> str:
    return " ".join(map(str, words))


class _Writer:
    """Writes as much of the tree as proves the `bound`. Cuts and setups are numbered as they turn up."""

    def __init__(self, part: Part, bound: float) -> None:
        self._problem, self._bound = part.problem, bound
        self._cuts: dict[tuple[int, ...], int] = {}
        self._setups: dict[Setup, int] = {}
        self._tallies: Ints = part.problem.tallies

    def steps(self, root: Record) -> Iterator[str]:
        stack = [root]
        while stack:
            record = stack.pop()
            if record.tallies is not None:
                self._tallies = record.tallies
            if record.bound >= self._bound:
                yield "closed"
                continue
            for step in record.steps:
                if isinstance(step, str):
                    yield step
                elif step.bound >= self._bound:
                    yield from (self._duals(step, self._spare_bits(step)), "closed")
                    break
                elif step.relied_on:
                    yield self._duals(step, 0)
            else:
                yield self._branch(record.branch)
                stack += record.children[::-1]

    def declarations(self) -> Iterator[str]:
        yield from (_line("cut", *items) for items in self._cuts)
        yield from (_line("tally", *weights) for weights in self._tallies[::2].tolist())
        if rules := self._problem.rules:
            stocks, items = rules.stock_length_of.tolist(), rules.length_of.tolist()
            for stock, counts in self._setups:
                yield _line("setup", stocks.index(stock), *(f"{items.index(own)} {n}" for own, n in counts))

    def _branch(self, branch: Branch | None) -> str:
        assert branch is not None, "a bound that the tree does not prove"
        return _line(*(self._number(word) if isinstance(word, tuple) else word for word in branch))

    def _number(self, setup: Setup) -> int:
        return self._setups.setdefault(setup, len(self._setups))

    def _duals(self, evidence: Evidence, bits: int) -> str:
        """Rounded so that no pattern gains: rewards down, and charges up."""
        prices, setups = evidence.prices, dict[int, int]()
        cuts = [self._cuts.setdefault(tuple(cut), len(self._cuts)) for cut in prices.cuts.tolist()]
        tallies = zip(prices.tally_duals[::2], prices.tally_duals[1::2], strict=True)
        for row, dual in zip(prices.problem.side_rows, prices.side_duals, strict=True):
            if dual and row.setup is not None:
                number = self._number(row.setup)
                setups[number] = setups.get(number, 0) + row.weight * dual
        fields: list[Iterable[object]] = [
            ["duals", *(prices.duals >> bits).tolist()],
            (evidence.values >> bits).tolist(),
            (
                f"{cut} {price}"
                for cut, price in zip(cuts, (-(-prices.cut_duals >> bits)).tolist(), strict=True)
            ),
            ((at_least - at_most) >> bits for at_least, at_most in tallies),
            (f"{setup} {dual >> bits}" for setup, dual in setups.items()),
        ]
        return " / ".join(_line(*field) for field in fields).replace("  ", " ").replace("  ", " ").rstrip()

    def _spare_bits(self, evidence: Evidence) -> int:
        """How many of the duals' last bits the bound can do without. They are most of a proof's length."""
        prices, problem = evidence.prices, evidence.prices.problem
        # Each number is rounded by less than one unit, and counts in the need at most so many times.
        weight = problem.most_bars * (1 + len(problem.side_rows) + int(abs(problem.tallies).sum()))
        weight += int(cut_limits(problem.most, prices.cuts).sum()) + evidence.capped_bars
        bound = prices.bound(evidence.values, evidence.excess)
        budget = int(self._bound) - self._problem.plan_cost_step - evidence.spent
        for bits in range(5 * _BITS_AT_A_TIME, 0, -_BITS_AT_A_TIME):
            weaker = replace(bound, objective=bound.objective - (weight << bits))
            if weaker.rules_out(budget):
                return bits
        return 0
