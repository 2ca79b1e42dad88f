"""Checking a plan's lower bound, one material at a time: by its duals, and beyond them by search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance
from cutstock.model.plan import Certificate, Plan
from cutstock.model.user_rules import Rule
from cutstock.verification.effort import Effort, TooMuchWork
from cutstock.verification.material import Material
from cutstock.verification.supply import material_costs

_SEARCH_STEPS = 5_000_000  # a second or two, which the materials share


class _Finding(NamedTuple):
    proved: Fraction
    fault: str | None = None
    note: str | None = None


def check_bound(
    instance: Instance, plan: Plan, rules: Sequence[Rule]
) -> tuple[Fraction, list[str], list[str]]:
    """For a plan that cuts its order: the bound proved anew, the faults, and notes on what was proved."""
    costs = material_costs(instance, plan, rules)
    certificates = plan.certificates or _implied_certificates(instance, plan, costs)
    if plan.certificates and (faults := list(_form_faults(instance, plan, costs))):
        return Fraction(0), faults, []
    demands: dict[str | None, Counter[Fraction]] = defaultdict(Counter)
    for piece in instance.pieces:
        if piece.quantity:
            demands[piece.material][piece.length] += piece.quantity
    searches = sum(each.lower_bound > each.dual_bound for each in certificates)
    findings = [
        _check(instance, each, demands[each.material], Effort(_SEARCH_STEPS // max(searches, 1)))
        for each in certificates
    ]
    proved = sum((finding.proved for finding in findings), Fraction(0))
    if instance.rules or rules or plan.rules:  # the check leaves the rules out, so it can only confirm
        findings = [finding._replace(fault=None) for finding in findings]
    if faults := [finding.fault for finding in findings if finding.fault]:
        return proved, faults, []
    notes = [_conclusion(plan, proved), *(finding.note for finding in findings if finding.note)]
    return proved, [], notes + ["the plan has no certificate"] * (not plan.certificates)


def _implied_certificates(
    instance: Instance, plan: Plan, costs: Mapping[str | None, Fraction]
) -> tuple[Certificate, ...]:
    """What a plan with no certificate claims: no material can save more than the whole gap."""
    gap, zero = plan.cost - plan.lower_bound, Fraction(0)
    return tuple(Certificate(name, (), zero, max(costs[name] - gap, zero)) for name in instance.materials)


def _form_faults(instance: Instance, plan: Plan, costs: Mapping[str | None, Fraction]) -> Iterator[str]:
    if Counter(certificate.material for certificate in plan.certificates) != Counter(instance.materials):
        yield "the plan must have one certificate for each material"
        return
    total = sum((certificate.lower_bound for certificate in plan.certificates), Fraction(0))
    if total != plan.lower_bound:
        yield f"the lower bound is {show(plan.lower_bound)}, but the certificates add up to {show(total)}"
    for certificate in plan.certificates:
        name, duals = of_material(certificate.material), certificate.duals
        if certificate.lower_bound > (cost := costs[certificate.material]):
            yield f"the lower bound {show(certificate.lower_bound)}{name} is above its cost {show(cost)}"
        if not 0 <= certificate.dual_bound <= certificate.lower_bound:
            yield f"the certificate{name} has a dual bound out of range"
        if not plan.rules and (any(value < 0 for _, value in duals) or len(dict(duals)) < len(duals)):
            yield f"the certificate{name} has a negative or a repeated dual"


def _check(
    instance: Instance, certificate: Certificate, demand: Counter[Fraction], effort: Effort
) -> _Finding:
    name, by_duals, bound = of_material(certificate.material), certificate.dual_bound, certificate.lower_bound
    material = Material(instance, certificate.material, demand, {k: max(v, 0) for k, v in certificate.duals})
    holds = material.duals_prove(by_duals)
    if holds is False:
        return _Finding(Fraction(0), fault=f"the duals{name} do not prove the bound {show(by_duals)}")
    if holds and by_duals == bound:
        return _Finding(bound)
    proved = by_duals if holds else Fraction(0)
    step = f"the duals{name} prove {show(proved)}; the step from there to {show(bound)}"
    try:
        cheaper = material.cheaper_plan(bound, effort)
    except TooMuchWork:
        if holds and certificate.duals:
            return _Finding(proved, note=f"{step} rests on the solver's search, which is too long to repeat")
        return _Finding(proved, note=f"the bound {show(bound)}{name} is unchecked: that would take too long")
    if cheaper is not None:
        fault = f"the lower bound {show(bound)}{name} is false: there is a plan that costs {show(cheaper)}"
        return _Finding(proved, fault=fault)
    return _Finding(bound, note=f"{step} was proved by trying every way to cut" if proved else None)


def _conclusion(plan: Plan, proved: Fraction) -> str:
    bound = f"the lower bound {show(plan.lower_bound)}"
    if proved == plan.cost:
        return f"no plan costs less: {bound} was proved anew"
    part = "" if proved == plan.lower_bound else f"only {show(proved)} of "
    return f"{part}{bound} was proved anew, so a better plan could save at most {show(plan.cost - proved)}"
