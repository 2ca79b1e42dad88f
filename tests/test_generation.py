"""The open loop, through the public API."""

import math
import random

import pulp
import pytest

from cutstock import (
    ColumnGeneration,
    Cut,
    InfeasibleError,
    InputError,
    Instance,
    Pattern,
    Piece,
    RuleError,
    Settings,
    lab,
    relax,
    verify,
)
from tests.reference_rules import apart, legal_patterns, optimum, plain_order

SINGLE = Settings(start="single")


def by_hand(cg):
    while patterns := cg.price((solution := cg.solve_master()).duals):
        assert cg.add(patterns)
    return solution


@pytest.fixture
def priced():
    return Instance([(45, 97), (36, 610), (31, 395), (14, 211)], [(100, None, 7)])


def test_stepping_is_relax(priced):
    steps = list(ColumnGeneration(priced, settings=SINGLE))
    assert [step.value for step in steps] == [
        row.master_value for row in relax(priced, settings=SINGLE).trace
    ]
    first, last = steps[0], steps[-1]
    assert first.duals == dict.fromkeys((45, 36, 31, 14), 7)
    assert first.new_patterns and not last.new_patterns
    assert (last.value, last.lp_bound) == pytest.approx((7 * 452.25, 7 * 452.25))
    assert last.lower_bound == 7 * 453
    assert sum(last.amounts.values()) == pytest.approx(452.25)


def test_the_loop_goes_on_from_where_it_was_left(classic):
    cg = ColumnGeneration(classic, settings=SINGLE)
    first = next(iter(cg))
    assert cg.solve_master().value < first.value
    assert cg.relaxation().value == pytest.approx(452.25)
    assert (cg.plan().cost, cg.price(cg.solve_master().duals)) == (453, [])


@pytest.mark.parametrize("solver", [None, "HiGHS"])
def test_by_hand_reaches_the_lp_over_all_patterns(solver):
    for seed in range(12):
        order = plain_order(random.Random(seed), stocks=1 + seed % 3)
        cg = ColumnGeneration(order, columns=[], solver=solver)
        assert by_hand(cg).value == pytest.approx(optimum(order, integer=False)), seed


def test_any_duals_can_be_priced():
    for seed in range(30):
        rng = random.Random(seed)
        order, rules = plain_order(rng), [lambda pattern: pattern.piece_count != 3] * (seed % 2)
        duals = {piece.length: rng.uniform(-0.2, 0.45) for piece in order.pieces}
        improving = {
            pattern
            for pattern in legal_patterns(order, order.stock[0], rules)
            if sum(duals[cut.length] * cut.count for cut in pattern.pieces) > 1
        }
        found = ColumnGeneration(order, rules=rules).price(duals)
        assert set(found) <= improving and bool(found) == bool(improving), seed


def test_starting_columns_and_adding(classic):
    plan = ColumnGeneration(classic).plan()
    cg = ColumnGeneration(classic, columns=[*plan.patterns, Pattern(1, 100, (Cut(60, 1),))])
    assert len(cg.variables) == len(plan.patterns)
    assert cg.solve_master().value <= 453
    assert cg.add(plan.patterns) == 0
    assert cg.add([lone := Pattern(5, 100, (Cut(14, 1),))]) == 1
    assert cg.variables[lone].name.startswith("pattern")


@pytest.mark.parametrize(
    ("cuts", "message"),
    [([(45, 3)], "too long"), ([(44, 1)], "the order lacks"), ([(36, 1), (14, 1)], "breaks a rule")],
)
def test_an_illegal_column_is_refused(classic, cuts, message):
    with pytest.raises(InputError, match=message):
        ColumnGeneration(classic, rules=apart([{36, 14}])).add(
            [Pattern(1, 100, tuple(Cut(*c) for c in cuts))]
        )


@pytest.mark.parametrize("limit", ["at_most", "at_least"])
def test_side_rows_hold_in_the_lp_and_the_plan(limit):
    def many(pattern):
        return pattern.piece_count >= 3 if limit == "at_most" else 1 / pattern.piece_count == 0.5

    binding = infeasible = 0
    for seed in range(25):
        rng = random.Random(seed)
        order, value = plain_order(rng, ranges=seed % 2, stocks=1 + seed % 3 // 2), rng.randint(1, 9)
        rows = [(many, 0, value) if limit == "at_most" else (many, value, math.inf)]
        cg = ColumnGeneration(order)
        if seed % 4 == 0:
            assert cg.relaxation().converged and cg.master.numConstraints()
        cg.add_row(many, **{limit: value})
        if (lp := optimum(order, side_rows=rows, integer=False)) == math.inf:
            infeasible += 1
            with pytest.raises(InfeasibleError, match="the row many"):
                cg.relaxation()
            continue
        assert cg.relaxation().value == pytest.approx(lp), seed
        binding += abs(cg.solve_master().side_duals[0]) > 1e-6
        plan = cg.plan()
        assert plan.lower_bound == plan.cost == pytest.approx(optimum(order, side_rows=rows)), seed
        assert rows[0][1] <= sum(many(pattern) * pattern.count for pattern in plan.patterns) <= rows[0][2]
        assert verify(order, plan).ok
    assert binding > 3 and (infeasible or limit == "at_most")


def test_a_row_sees_labels():
    order = Instance([Piece(50, 3, "a"), Piece(50, 3, "b")], 100)
    cg = ColumnGeneration(order)
    cg.add_row(lambda pattern: len({cut.label for cut in pattern.pieces}) - 1, at_most=0)
    assert set(cg.solve_master().duals) == {(50, "a"), (50, "b")}
    assert cg.plan().cost == 4


def test_a_faulty_row_changes_nothing(classic):
    cg = ColumnGeneration(classic)
    with pytest.raises(RuleError, match="the row <lambda> raised"):
        cg.add_row(lambda pattern: pattern.colour, at_most=1)
    with pytest.raises(InputError, match="zero or more"):
        cg.add_row(lambda pattern: -1, at_most=1)
    assert cg.plan().cost == 453


@pytest.mark.parametrize("solver", [None, "HiGHS"])
def test_edits_of_the_master_are_solved(priced, solver):
    cg = ColumnGeneration(priced, solver=solver)
    best = max((solution := by_hand(cg)).amounts, key=solution.amounts.get)
    assert pulp.value(cg.master.objective) == pytest.approx(solution.value) == 7 * 452.25
    assert cg.rows[45].pi == pytest.approx(solution.duals[45])

    cg.variables[best].upBound = 10
    capped = optimum(priced, side_rows=[(lambda pattern: pattern == best, 0, 10)], integer=False)
    assert cg.relaxation().value == pytest.approx(capped) and capped > solution.value
    cg.variables[best].upBound = None

    master = cg.master
    master += cg.variables[best] <= 10
    assert by_hand(cg).value == pytest.approx(capped)


def test_a_right_hand_side_and_a_variable_of_ones_own(priced):
    cg = ColumnGeneration(priced)
    cg.rows[45].changeRHS(197)
    more = Instance([(45, 197), (36, 610), (31, 395), (14, 211)], priced.stock)
    assert by_hand(cg).value == pytest.approx(optimum(more, integer=False))
    bought = cg.master.add_variable("bought", 0, 100)
    cg.rows[45].addInPlace(bought)
    cg.master.setObjective(cg.master.objective + 0.5 * bought)
    relaxation = cg.relaxation()
    assert (relaxation.value, bought.varValue) == pytest.approx((7 * 452.25 + 50, 100))
    assert pulp.value(relaxation.masters[0].objective) == pytest.approx(relaxation.value / 7)


def test_an_edit_that_no_pattern_can_satisfy():
    cg = ColumnGeneration(Instance([(45, 4)], [(100, 3)]))
    cg.rows[45].changeRHS(7)
    for call in (cg.relaxation, cg.solve_master):
        with pytest.raises(InfeasibleError):
            call()


def test_reading_the_master_keeps_the_basis():
    cg = ColumnGeneration(lab.cutgen(40))
    value = cg.relaxation().value
    assert cg.master.numConstraints() == 40
    assert cg.solve_master().value == pytest.approx(value)
    assert cg._engine.root.master._solver._highs.getInfo().simplex_iteration_count == 0


def test_one_material_of_several():
    order = Instance([Piece(40, 3, material="a"), Piece(30, 4, material="b")], 100)
    with pytest.raises(InputError, match=r"\('a', 'b'\)"):
        ColumnGeneration(order)
    assert ColumnGeneration(order, material="b").relaxation().value == pytest.approx(4 / 3)
