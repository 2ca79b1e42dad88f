"""Checking a plan's lower bound: its certificates must add up to it, and each must hold."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from cutstock.errors import of_material
from cutstock.model.exact import show
from cutstock.model.instance import Instance, Piece
from cutstock.model.plan import Certificate, Plan
from cutstock.model.user_rules import Rule, name_of
from cutstock.verification.bounds.finding import BoundCheck, Finding, duals_by_item
from cutstock.verification.supply import material_costs

_SEARCH_STEPS = 5_000_000  # a second or two, which the materials share


def check_bound(
    instance: Instance, plan: Plan, rules: Sequence[Rule] = ()
) -> tuple[Fraction, list[str], list[str]]:
    """For a plan that cuts its order: the bound proved anew, the faults, and notes on what was proved."""
    costs = material_costs(instance, plan, rules)
    certificates = plan.certificates or _implied_certificates(instance, plan, costs)
    ruled = bool(instance.rules or plan.rules or rules)
    if plan.certificates and (faults := list(_form_faults(instance, plan, costs, ruled))):
        return Fraction(0), faults, []
    rows: dict[str | None, list[Piece]] = defaultdict(list)
    for piece in instance.pieces:
        rows[piece.material].append(piece)
    unknown = list(Counter(plan.rules.custom) - Counter(map(name_of, rules)))
    steps = _SEARCH_STEPS // max(sum(each.lower_bound > each.dual_bound for each in certificates), 1)
    # A proof knows only the rules that the plan names, and a bound under fewer rules holds under all.
    named = [rule for rule in rules if name_of(rule) in plan.rules.custom]
    rule_sets = [named, rules] if len(named) < len(rules) else [rules]
    findings = [
        _best(
            BoundCheck(instance, rows[each.material], each, own, rules, unknown, steps) for own in rule_sets
        )
        for each in certificates
    ]
    proved = sum((finding.proved for finding in findings), Fraction(0))
    if faults := [finding.fault for finding in findings if finding.fault]:
        return proved, faults, []
    notes = [_conclusion(plan, proved), *(note for finding in findings for note in finding.notes)]
    if unknown:
        notes.append(f"the plan was made under rules or rows that were not checked: {', '.join(unknown)}")
    return proved, [], notes + ["the plan has no certificate"] * (not plan.certificates)


def _best(checks: Iterator[BoundCheck]) -> Finding:
    findings = []
    for check in checks:
        findings.append(finding := check.finding())
        if finding.proved == check.bound and not finding.fault:
            break
    return max(findings, key=lambda finding: (not finding.fault, finding.proved))


def _implied_certificates(
    instance: Instance, plan: Plan, costs: Mapping[str | None, Fraction]
) -> tuple[Certificate, ...]:
    """What a plan with no certificate claims: no material can save more than the whole gap."""
    gap, zero = plan.cost - plan.lower_bound, Fraction(0)
    return tuple(Certificate(name, (), zero, max(costs[name] - gap, zero)) for name in instance.materials)


def _form_faults(
    instance: Instance, plan: Plan, costs: Mapping[str | None, Fraction], ruled: bool
) -> Iterator[str]:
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
        if certificate.labels and len(certificate.labels) != len(duals):
            yield f"the certificate{name} has labels for only some of its duals"
        elif len(duals_by_item(certificate)) < len(duals):
            yield f"the certificate{name} has a repeated dual"
        if not ruled and any(value < 0 for _, value in duals):
            yield f"the certificate{name} has a negative dual, though there are no rules"


def _conclusion(plan: Plan, proved: Fraction) -> str:
    bound = f"the lower bound {show(plan.lower_bound)}"
    if proved == plan.cost:
        return f"no plan costs less: {bound} was proved anew"
    part = "" if proved == plan.lower_bound else f"only {show(proved)} of "
    return f"{part}{bound} was proved anew, so a better plan could save at most {show(plan.cost - proved)}"
