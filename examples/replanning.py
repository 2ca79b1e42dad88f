"""Replanning: start from yesterday's plan, and limit how much of it may change."""

import json
from dataclasses import replace
from pathlib import Path

import cutstock

reels = {2140: 18, 1720: 36, 1525: 14, 1330: 36, 1145: 20, 990: 28, 765: 18, 560: 12}
order = cutstock.Instance(reels, stock=5600, max_pieces=5, trim=20)
cutstock.write(cutstock.solve(order), "yesterday.json")

# Overnight, one customer wants fewer reels and another orders a new width.
today = replace(order, pieces=reels | {1720: 30, 840: 9})
yesterday = cutstock.Plan.from_dict(json.loads(Path("yesterday.json").read_text(encoding="utf-8")))


def widths(pattern):
    return sorted((cut.length, cut.count) for cut in pattern.pieces)


def is_new(pattern):
    return widths(pattern) not in map(widths, yesterday.patterns)


def report(title, plan):
    changed = sum(pattern.count for pattern in plan.patterns if is_new(pattern))
    print(f"{title}: {plan.stock_used} rolls ({plan.status}), {changed} of them in new patterns")


# The patterns that are still legal become columns. A plan that is still valid also caps the cost.
report("Cheapest", cutstock.solve(today, initial=yesterday))

# `initial` is only a start. To stay close to it, limit the rolls that are cut in any other way.
cg = cutstock.ColumnGeneration(today, columns=yesterday.patterns)
cg.add_row(is_new, at_most=5)
report("Few changes", cg.plan())
