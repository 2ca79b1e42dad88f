"""The second half of `solve`: from each material's cheapest packing to one finished and checked plan."""

from dataclasses import replace
from fractions import Fraction

from cutstock.colgen.run import Run
from cutstock.errors import CutstockError, NoPlanError, of_material
from cutstock.finishing.finisher import Finisher
from cutstock.finishing.knives import in_cutting_order
from cutstock.finishing.overruns import with_overruns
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


def conclude(
    instance: Instance, incumbents: list[Incumbent], run: Run, stopped: str | None, fewer_setups: bool = False
) -> Plan:
    """Finish the incumbents and write them up. `stopped` says why their search was cut short, if it was."""
    parts = [incumbent.part for incumbent in incumbents]
    finishers = [
        Finisher(incumbent, _packing_of(part, incumbent, stopped), run)
        for part, incumbent in zip(parts, incumbents, strict=True)
    ]
    if stopped != "interrupted":
        offcuts = instance.min_offcut is not None
        tasks = [finisher.steps(fewer_setups and not stopped, offcuts) for finisher in finishers]
        until_stopped(lambda: take_turns(tasks))

    reason = "optimal" if all(incumbent.settled for incumbent in incumbents) else stopped or "exhausted"
    packings = [finisher.packing for finisher in finishers]
    try:
        plan = _checked_plan(instance, parts, incumbents, packings, run, reason, run.deadline)
    except KeyboardInterrupt:  # only the writing up is left, so one Ctrl-C must not lose the plan
        plan = _checked_plan(instance, parts, incumbents, packings, run, reason, run.started)
    return replace(plan, statistics=run.statistics(), trace=tuple(run.trace))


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


def _checked_plan(
    instance: Instance,
    parts: list[Part],
    incumbents: list[Incumbent],
    packings: list[Packing],
    run: Run,
    reason: str,
    deadline: float,
) -> Plan:
    patterns: list[Pattern] = []
    for part, packing in zip(parts, packings, strict=True):
        groups = with_overruns(part.problem, packing, (part.allowed - part.problem.most).tolist(), deadline)
        patterns += labelled_patterns(part, in_cutting_order(groups))
    certificates = within_size_limit([certificate_of(instance, incumbent) for incumbent in incumbents])
    functions = [*run.rules, *dict.fromkeys(row.coefficient for row in run.rows)]
    weighed = instance.stock_weight is not None
    ordered = (piece.length * piece.quantity for piece in instance.pieces)
    plan = Plan(
        patterns=tuple(patterns),
        cost=sum((int(s.cost) * p.cost_step for p, s in zip(parts, incumbents, strict=True)), Fraction(0)),
        lower_bound=sum((certificate.lower_bound for certificate in certificates), Fraction(0)),
        stop_reason=reason,
        stop_note=run.failure if reason == "exhausted" else None,
        cost_basis=instance.cost_basis,
        kerf=instance.kerf,
        trim=instance.trim,
        min_offcut=instance.min_offcut,
        unit=instance.unit,
        name=instance.name,
        certificates=certificates,
        rules=replace(instance.rules, custom=tuple(map(name_of, functions))),
        setup_cost=instance.setup_cost or Fraction(0),
        weight_per_length=instance.weight_per_length,
        weight_unit=instance.weight_unit if weighed else None,
        ordered_length=sum(ordered, Fraction(0)) if weighed else None,
    )
    if faults := plan_faults(instance, plan, run.rules):
        raise CutstockError(f"cutstock made a wrong plan; please report this order: {faults[0]}")
    return plan
