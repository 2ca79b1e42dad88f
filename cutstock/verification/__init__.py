"""Checking a plan and its bound in exact arithmetic, with no code of the solver's."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cutstock.errors import InputError
from cutstock.model.exact import json_fields
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan, check_format
from cutstock.verification.certificate import check_bound
from cutstock.verification.cuts import plan_faults


@dataclass(frozen=True)
class Verdict:
    """What is wrong with a plan, if anything. `proved_bound` is as much of its bound as was proved anew."""

    faults: tuple[str, ...]
    notes: tuple[str, ...] = ()
    proved_bound: Fraction = Fraction(0)
    proved_optimal: bool = False

    @property
    def ok(self) -> bool:
        """Whether the plan cuts the order and nothing that it says was found false."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `cutstock verify`."""
        return {
            "format": "cutstock-verdict",
            "version": 1,
            "ok": self.ok,
            "faults": list(self.faults),
            "notes": list(self.notes),
            **json_fields("proved_bound", self.proved_bound),
            "proved_optimal": self.proved_optimal,
        }


def verify(instance: Instance, plan: Plan | Mapping[str, Any]) -> Verdict:
    """Check a plan, or a plan's JSON, against its order. Raises `InputError` only if it is no plan at all."""
    faults = []
    if not isinstance(plan, Plan):
        fields = plan
        check_format(fields)
        try:
            plan = Plan.from_dict(fields)
        except InputError as error:
            return Verdict((str(error),))
        faults += _summary_faults(instance, fields, plan)
    faults += plan_faults(instance, plan)
    proved, bound_faults, notes = check_bound(instance, plan)
    faults += bound_faults
    return Verdict(tuple(faults), tuple(notes), proved, not faults and proved == plan.cost)


def _summary_faults(instance: Instance, fields: Mapping[str, Any], plan: Plan) -> list[str]:
    """Compare the JSON's fields that follow from its patterns, or repeat the order's."""
    right = {"status": plan.status, "stock_used": plan.stock_used}
    optional = {
        "setups": plan.setups,
        "cost_basis": instance.cost_basis,
        **json_fields("kerf", instance.kerf),
        **json_fields("trim", instance.trim),
    }
    right |= {key: value for key, value in optional.items() if key in fields}
    return [
        f"{key} is {fields.get(key)!r:.40} in the plan, but should be {value!r}"
        for key, value in right.items()
        if fields.get(key) != value
    ]
