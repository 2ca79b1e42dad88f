"""`solve`: from an order to a checked plan."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cutstock.assembly import labelled_patterns
from cutstock.colgen.oracles import OracleLike
from cutstock.colgen.run import Run
from cutstock.colgen.settings import Settings
from cutstock.colgen.standing import Standing
from cutstock.errors import CutstockError, NoPlanError, SolverError, of_material
from cutstock.finishing.finisher import Finisher
from cutstock.finishing.knives import in_cutting_order
from cutstock.finishing.overruns import with_overruns
from cutstock.integer.optimise import optimise
from cutstock.model.instance import Instance
from cutstock.model.patterns import Packing
from cutstock.model.plan import Certificate, Pattern, Plan
from cutstock.model.trace import Observer
from cutstock.preparation import first_standing, start_run, take_turns, too_little_stock, until_stopped
from cutstock.scaling import Part, split
from cutstock.verification.cuts import plan_faults


def solve(
    instance: Instance,
    *,
    oracle: OracleLike = "fptas",
    epsilon: float | None = None,
    solver: Any = None,
    time_limit: float | None = 60,
    seed: int = 0,
    fewer_setups: bool = False,
    settings: Settings | None = None,
    observers: Iterable[Observer] | Observer = (),
) -> Plan:
    """The cheapest plan that can be found within `time_limit` seconds, with a proved lower bound.

    `oracle` is a name, `module:object`, an oracle, or a list of those, cheapest first. `epsilon` fixes the
    guarantee of the schemes named. `solver` is a PuLP solver or its name. With `fewer_setups`, the time
    left goes into needing fewer distinct patterns. Ctrl-C returns the best plan so far.

    Raises `InfeasibleError` if there is no plan, and `NoPlanError` if the run ends before it knows.
    """
    run = start_run(instance, oracle, epsilon, solver, time_limit, seed, settings, observers)
    parts = split(instance)
    standings = [first_standing(part) for part in parts]
    run.time_limit -= _seconds_to_finish(instance, standings)
    tasks = [_until_settled(part, standing, run) for part, standing in zip(parts, standings, strict=True)]
    stopped = until_stopped(lambda: take_turns(tasks))

    finishers = [
        Finisher(standing, _packing_of(part, standing, stopped), run)
        for part, standing in zip(parts, standings, strict=True)
    ]
    if stopped != "interrupted":
        offcuts = instance.min_offcut is not None
        tasks = [finisher.steps(fewer_setups and not stopped, offcuts) for finisher in finishers]
        until_stopped(lambda: take_turns(tasks))

    reason = "optimal" if all(standing.settled for standing in standings) else stopped or "exhausted"
    packings = [finisher.packing for finisher in finishers]
    try:
        plan = _checked_plan(instance, parts, standings, packings, reason, run.deadline)
    except KeyboardInterrupt:  # only the writing up is left, so one Ctrl-C must not lose the plan
        plan = _checked_plan(instance, parts, standings, packings, reason, run.started)
    return replace(plan, statistics=run.statistics(), trace=tuple(run.trace))


def _seconds_to_finish(instance: Instance, standings: list[Standing]) -> float:
    """About how long labelling and checking will take. On a huge order that is some seconds."""
    entries = sum(len(standing.packing.patterns.item) for standing in standings if standing.packing)
    return max(35e-6 * (entries + len(instance.pieces)) + 200e-6 * len(standings) - 0.1, 0.0)


def _until_settled(part: Part, standing: Standing, run: Run) -> Iterator[None]:
    if standing.settled and run.settings.start == "heuristic":
        return
    run.check_clock()
    try:
        for _ in optimise(standing, run):
            if standing.settled:
                break
            yield
            run.check_clock()
    except SolverError:
        # A solver that the caller chose is theirs to mend. When ours fails, the plan in hand is still good.
        if run.solver is not None or standing.packing is None:
            raise
    if standing.bound == math.inf:
        raise too_little_stock(part)


def _packing_of(part: Part, standing: Standing, stopped: str | None) -> Packing:
    if standing.packing is None:
        raise NoPlanError(
            f"the run ended ({(stopped or 'exhausted').replace('_', ' ')}) before it found a way "
            f"to cut the pieces{of_material(part.material)} from the stock given, "
            "or proved that there is none"
        )
    return standing.packing


def _checked_plan(
    instance: Instance,
    parts: list[Part],
    standings: list[Standing],
    packings: list[Packing],
    reason: str,
    deadline: float,
) -> Plan:
    patterns: list[Pattern] = []
    for part, packing in zip(parts, packings, strict=True):
        groups = with_overruns(part.problem, packing, part.overruns, deadline)
        patterns += labelled_patterns(part, in_cutting_order(groups))
    certificates = tuple(map(_certificate, parts, standings))
    weighed = instance.stock_weight is not None
    ordered = (piece.length * piece.quantity for piece in instance.pieces)
    plan = Plan(
        patterns=tuple(patterns),
        cost=sum((int(s.cost) * p.cost_step for p, s in zip(parts, standings, strict=True)), Fraction(0)),
        lower_bound=sum((certificate.lower_bound for certificate in certificates), Fraction(0)),
        stop_reason=reason,
        cost_basis=instance.cost_basis,
        kerf=instance.kerf,
        trim=instance.trim,
        min_offcut=instance.min_offcut,
        unit=instance.unit,
        name=instance.name,
        certificates=certificates,
        rules=instance.rules,
        setup_cost=instance.setup_cost or Fraction(0),
        weight_per_length=instance.weight_per_length,
        weight_unit=instance.weight_unit if weighed else None,
        ordered_length=sum(ordered, Fraction(0)) if weighed else None,
    )
    if faults := plan_faults(instance, plan):
        raise CutstockError(f"cutstock made a wrong plan; please report this order: {faults[0]}")
    return plan


def _certificate(part: Part, standing: Standing) -> Certificate:
    duals = zip(part.lengths, standing.proof.duals.duals.tolist(), strict=True)
    return Certificate(
        material=part.material,
        duals=tuple((length, value) for length, value in duals if value),
        dual_bound=int(standing.proof.bound) * part.cost_step,
        lower_bound=int(standing.bound) * part.cost_step,
    )
