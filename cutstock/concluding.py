"""The second half of `solve`: from each material's cheapest packing to one finished and checked plan."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from cutstock.colgen.run import Run
from cutstock.errors import CutstockError, NoPlanError, of_material
from cutstock.finishing.aims import Aims
from cutstock.finishing.finisher import Finisher
from cutstock.finishing.sequence import in_cutting_order
from cutstock.model.instance import Instance
from cutstock.model.plan import Pattern, Plan
from cutstock.model.user_rules import name_of
from cutstock.preparation import take_turns, until_stopped
from cutstock.problem.assembly import labelled_patterns
from cutstock.problem.incumbent import Incumbent
from cutstock.problem.part import Part
from cutstock.problem.patterns import Packing
from cutstock.search.certificate import certificate_of, within_size_limit
from cutstock.verification.cuts import plan_faults

_GRACE = 0.2  # seconds past the time limit that the quick finishing steps may take


def conclude(
    instance: Instance, incumbents: list[Incumbent], run: Run, stopped: str | None, fewer_setups: bool = False
) -> Plan:
    """Finish the incumbents and write them up. `stopped` says why their search was cut short, if it was."""
    finishers = finishers_of(instance, incumbents, run, stopped, fewer_setups)
    if stopped != "interrupted":
        run.time_limit += _GRACE
        halted = until_stopped(lambda: take_turns([finisher.quick_steps() for finisher in finishers]))
        run.time_limit -= _GRACE
        stopped = stopped or halted
    if not stopped and (fewer_setups or instance.setup_cost):
        stopped = until_stopped(lambda: take_turns([finisher.long_steps() for finisher in finishers]))
    try:
        return write_up(instance, finishers, run, stopped, run.deadline)
    except KeyboardInterrupt:  # only the writing up is left, so one Ctrl-C must not lose the plan
        return write_up(instance, finishers, run, stopped, run.started)


def finishers_of(
    instance: Instance,
    incumbents: list[Incumbent],
    run: Run,
    stopped: str | None,
    fewer_setups: bool,
    packings: Sequence[Packing] = (),
) -> list[Finisher]:
    """A finisher for each material, which starts from its incumbent's packing unless others are given."""
    packings = packings or [_packing_of(each.part, each, stopped) for each in incumbents]
    return [
        Finisher(Aims(instance, incumbent.part, fewer_setups), incumbent, packing, run)
        for incumbent, packing in zip(incumbents, packings, strict=True)
    ]


def seconds_to_finish(instance: Instance, incumbents: list[Incumbent]) -> float:
    """About how long labelling and checking will take. On a huge order that is some seconds."""
    entries = sum(len(incumbent.packing.patterns.item) for incumbent in incumbents if incumbent.packing)
    return max(35e-6 * (entries + len(instance.pieces)) + 200e-6 * len(incumbents) - 0.1, 0.0)


def _packing_of(part: Part, incumbent: Incumbent, stopped: str | None) -> Packing:
    if incumbent.packing is None:
        raise NoPlanError(
            f"the run ended ({(stopped or 'exhausted').replace('_', ' ')}) before it found a way "
            f"to cut the pieces{of_material(part.material)} from the stock given, "
            "or proved that there is none"
        )
    return incumbent.packing


def write_up(
    instance: Instance, finishers: list[Finisher], run: Run, stopped: str | None, deadline: float
) -> Plan:
    """The finishers' choices as one plan, checked in exact arithmetic."""
    patterns: list[Pattern] = []
    for finisher in finishers:
        finisher.fill_waste(deadline)
        part = finisher.incumbent.part
        patterns += labelled_patterns(part, in_cutting_order(part, finisher.choice.packing))
    certificates = within_size_limit([certificate_of(instance, each.incumbent) for each in finishers])
    cost = sum((finisher.choice.score.cost for finisher in finishers), Fraction(0))
    bound = sum((finisher.cost_bound for finisher in finishers), Fraction(0))
    reason = "optimal" if cost == bound else stopped or "exhausted"
    plan = replace(
        blank_plan(instance, run),
        patterns=tuple(patterns),
        cost=cost,
        lower_bound=bound,
        stop_reason=reason,
        stop_note=run.failure if reason == "exhausted" else None,
        certificates=certificates,
        setups_bound=sum(finisher.setups_bound for finisher in finishers),
    )
    if faults := plan_faults(instance, plan, run.rules):
        raise CutstockError(f"cutstock made a wrong plan; please report this order: {faults[0]}")
    return replace(plan, statistics=run.statistics())


def blank_plan(instance: Instance, run: Run) -> Plan:
    """A plan that cuts nothing, with all that a plan repeats of its order and its run."""
    functions = [*run.rules, *dict.fromkeys(row.coefficient for row in run.rows)]
    weighed = instance.stock_weight is not None
    ordered = (piece.length * piece.quantity for piece in instance.pieces)
    return Plan(
        patterns=(),
        cost=Fraction(0),
        lower_bound=Fraction(0),
        cost_basis=instance.cost_basis,
        kerf=instance.kerf,
        trim=instance.trim,
        min_offcut=instance.min_offcut,
        unit=instance.unit,
        name=instance.name,
        rules=replace(instance.rules, custom=tuple(map(name_of, functions))),
        setup_cost=instance.setup_cost or Fraction(0),
        weight_per_length=instance.weight_per_length,
        weight_unit=instance.weight_unit if weighed else None,
        ordered_length=sum(ordered, Fraction(0)) if weighed else None,
        statistics=run.statistics(),
        trace=tuple(run.trace),
    )
