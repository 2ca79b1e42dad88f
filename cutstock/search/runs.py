"""Branching on how often a pattern or a setup is cut."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations_with_replacement, product

import numpy as np

from cutstock.colgen.master_solution import ZERO, MasterSolution
from cutstock.problem.patterns import Packing, Patterns
from cutstock.problem.problem import Problem
from cutstock.problem.rules import PatternRules, Setup, SideRow
from cutstock.search.node import Node
from cutstock.tuning import SEARCH


def on_pattern(node: Node, pattern: Patterns, most: int) -> list[Node]:
    """The pattern is cut at most so many more times, or more. A first run is never shorter than allowed."""
    problem, rules = node.problem, node.problem.rules
    fewer, more = node.record.split("fix", most, *pattern.keys()[0])
    times, same = most + 1, pattern.find(node.caps.patterns) >= 0
    others, cap = node.caps[~same], node.caps.times[same]
    if rules is not None and rules.pattern_is_setup and rules.shortest_run > 1:
        if most < rules.shortest_run and node.fixed.patterns.find(pattern)[0] < 0:
            most, times = 0, rules.shortest_run
        # Once its run has begun, the pattern may hold more than a new one, and so it needs a cap.
        cap = cap if len(cap) else pattern.most_times(problem.most)
    children = [replace(node, record=fewer, caps=others + Packing(pattern, np.array([most])))]
    cut = Packing(pattern, np.array([times]))
    rest = problem.after(cut)
    bundles = node.bundles.left_for(rest.most)
    most_times = min(pattern.most_times(problem.most)[0], problem.supply[pattern.stock[0]], *cap)
    # The pattern may not use up the pieces that are tied to another bar.
    if times > most_times or bundles.copies(rest.most).min() < 0:
        more.bound = math.inf
        return children
    caps = others + Packing(pattern, cap - times) if len(cap) else others
    return [
        *children,
        replace(node, record=more, problem=rest, fixed=node.fixed + cut, caps=caps, bundles=bundles),
    ]


def on_run(node: Node, solution: MasterSolution) -> list[Node]:
    """The children for the longest of the LP's runs that are not legal, if there is one."""
    rules = node.problem.rules
    if rules is None or rules.shortest_run == 1:
        return []
    patterns, runs = node.fixed.patterns + solution.patterns, defaultdict[Setup, float](float)
    setups = rules.setups(patterns)
    for setup, amount in zip(setups, [*node.fixed.times.tolist(), *solution.amounts.tolist()], strict=True):
        runs[setup] += amount
    lacking = {setup: rules.next_run(math.ceil(bars - ZERO)) - bars for setup, bars in runs.items()}
    broken = [setup for setup, bars in runs.items() if rules.last_run(int(bars + ZERO)) < bars - ZERO]
    if rules.pattern_is_setup:
        broken = [setup for setup in broken if runs[setup] < rules.shortest_run]
    if not broken:
        return []
    setup = min(broken, key=lacking.__getitem__)
    if rules.pattern_is_setup:
        return on_pattern(node, patterns[np.array([setups.index(setup)])], 0)
    return _on_setup(node, rules, setup, math.floor(runs[setup] + ZERO))


def _on_setup(node: Node, rules: PatternRules, setup: Setup, bars: int) -> list[Node]:
    """Patterns that differ in labels or price share a setup, so a row of the master counts them together."""
    problem = node.problem
    if (variants := _variants(problem, rules, setup)) is None:
        return []
    variants = variants[node.caps.patterns.find(variants) < 0]
    caps = node.caps + Packing(variants, variants.most_times(problem.most))

    def coefficients(patterns: Patterns) -> list[Fraction]:
        return [Fraction(own == setup) for own in rules.setups(patterns)]

    records = node.record.split("run", node.record.proof.number_of(setup), bars)
    children, limits = [], (rules.last_run(bars), rules.next_run(bars + 1))
    for sign, limit, record in zip((-1, 1), limits, records, strict=True):
        row = SideRow("run", coefficients, sign, setup)
        rhs = (*problem.side_rhs, sign * limit - row.total(node.fixed))
        limited = replace(problem, rules=replace(rules, side_rows=(*rules.side_rows, row)), side_rhs=rhs)
        children.append(replace(node, record=record, problem=limited, caps=caps))
    return children


def _variants(problem: Problem, rules: PatternRules, setup: Setup) -> Patterns | None:
    """All usable patterns of a setup, unless there are too many to list."""
    stocks = np.flatnonzero(rules.stock_length_of == setup[0]).tolist()
    items = [(np.flatnonzero(rules.length_of == length).tolist(), count) for length, count in setup[1]]
    if len(stocks) * math.prod(math.comb(len(own) + n - 1, n) for own, n in items) > SEARCH.most_variants:
        return None
    choices = product(*(combinations_with_replacement(own, count) for own, count in items))
    table = np.array([(stock, *chain(*pieces)) for pieces in choices for stock in stocks], np.int64)
    pieces = table[:, 1:].ravel()
    owner = np.repeat(np.arange(len(table)), table.shape[1] - 1)
    variants = Patterns.from_entries(table[:, 0].copy(), owner, pieces, np.ones_like(pieces))
    return variants[problem.usable(variants)]
