"""`solve(partial=True)`: decide what stays uncut, and plan the rest as an order of its own."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from cutstock.colgen.run import Run
from cutstock.concluding import blank_plan
from cutstock.finishing.aims import Aims
from cutstock.finishing.shortage import Shortage
from cutstock.heuristics.greedy import greedy_plan
from cutstock.heuristics.initial import start_from
from cutstock.model.instance import Instance, Piece
from cutstock.model.plan import Cut, Pattern, Plan
from cutstock.model.uncut import without
from cutstock.optimise import optimise
from cutstock.preparation import take_turns, until_stopped
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.patterns import Packing
from cutstock.problem.scaling import split

# Shares of the time limit: until it is known which materials are short, and until what they leave is chosen.
_TO_DECIDE, _TO_CHOOSE = 0.5, 0.8


def partial_plan(
    instance: Instance,
    run: Run,
    earlier: Sequence[Pattern],
    plan_for: Callable[[Instance, Sequence[Pattern]], Plan],
) -> Plan:
    """The plan for the greatest length of pieces. `plan_for` solves an order from some starting patterns."""
    uncut, limit = list(_hopeless(instance)), run.time_limit
    starts: list[Pattern] = []
    rest = without(instance, uncut)
    incumbents = [] if rest is None else [Incumbent(part.in_batches()) for part in split(rest, run.rules)]
    for incumbent in incumbents:
        start_from(incumbent, earlier)
        incumbent.update_plan(greedy_plan(incumbent.problem))
    run.time_limit = limit * _TO_DECIDE
    stopped = until_stopped(lambda: take_turns([_until_decided(each, run) for each in incumbents]))
    short = {each: Shortage(Aims(instance, each.part)) for each in incumbents if each.packing is None}
    run.time_limit = limit * _TO_CHOOSE
    if stopped in (None, "time_limit"):
        stopped = (
            until_stopped(lambda: take_turns([_minimised(each, run) for each in short.values()])) or stopped
        )
    for incumbent in incumbents:
        packing = short[incumbent].packing if incumbent.packing is None else incumbent.packing
        uncut += _left_by(incumbent.part, packing)
        starts += _as_patterns(incumbent.part, packing)
    run.time_limit = limit if stopped in (None, "time_limit") else 0
    rest = without(instance, uncut)
    blank = blank_plan(instance, run)
    plan = blank if rest is None else plan_for(rest, starts)
    if stopped in ("interrupted", "observer") or (
        uncut and not all(_is_proved(*each) for each in short.items())
    ):
        plan = replace(plan, stop_reason=stopped or "exhausted")
    return replace(plan, uncut=_joined(uncut), ordered_length=blank.ordered_length)


def _hopeless(instance: Instance) -> Iterator[Cut]:
    """Pieces that fit no stock, and those beyond the last whole run that their length allows."""
    by_length: dict[tuple[str | None, Fraction], list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        by_length[piece.material, piece.length].append(piece)
    longest = {
        material: max((stock.length for stock in instance.stock_for(material)), default=0)
        for material in instance.materials
    }
    for (material, length), rows in by_length.items():
        most = sum(row.most for row in rows)
        most -= most % (instance.run_multiple or 1)
        if most < (instance.min_run or 1) or length + 2 * instance.trim > longest.get(material, 0):
            most = 0
        yield from _beyond(rows, most)


def _beyond(rows: Sequence[Piece], cut: int) -> Iterator[Cut]:
    """What so many pieces leave of these rows of one length. The first rows are served first."""
    for row in rows:
        if row.quantity > cut:
            yield Cut(row.length, row.quantity - cut, row.label, material=row.material)
        cut = max(cut - row.quantity, 0)


def _until_decided(incumbent: Incumbent, run: Run) -> Iterator[None]:
    steps = optimise(incumbent, run)
    while incumbent.packing is None and not incumbent.settled and next(steps, True) is None:
        yield
        run.check_clock()


def _minimised(shortage: Shortage, run: Run) -> Iterator[None]:
    yield
    shortage.minimise(run)


def _is_proved(incumbent: Incumbent, shortage: Shortage) -> bool:
    """A demand that was rounded up to whole sets counts overruns as pieces ordered, and so proves nothing."""
    part = incumbent.part
    ordered = sum(row.quantity for rows in part.rows for row in rows)
    return shortage.proved and part.problem.pieces * part.batch == ordered


def _left_by(part: Part, packing: Packing) -> Iterator[Cut]:
    for rows, cut in zip(part.rows, packing.pieces(part.problem.items).tolist(), strict=True):
        yield from _beyond(rows, cut * part.batch)


def _as_patterns(part: Part, packing: Packing) -> Iterator[Pattern]:
    for pattern, times in zip(part.patterns(packing.patterns), packing.times.tolist(), strict=True):
        yield replace(pattern, count=times * part.batch)


def _joined(cuts: list[Cut]) -> tuple[Cut, ...]:
    counts: Counter[Cut] = Counter()
    for cut in cuts:
        counts[replace(cut, count=0)] += cut.count
    return tuple(replace(cut, count=count) for cut, count in counts.items())
