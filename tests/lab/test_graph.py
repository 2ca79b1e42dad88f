from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import networkx as nx
import pytest

import cutstock
from cutstock import FractionalPattern, Instance, Relaxation, lab

CLASSIC = Instance([(45, 97), (36, 610), (31, 395), (14, 211)], 100, 3)
MIXED = Instance(
    [
        ("1.2", 3, "a", "oak"),
        ("1.2", 2, "b", "oak"),
        ("0.75", 7, "c", "oak"),
        ("0.3", 9, None, "oak"),
        (2, 1, None, "ash"),
    ],
    [(3, None, 5, 2), ("2.5", None, 4, 5)],
    kerf="0.01",
    trim="0.02",
)


def paths(graph):
    ends = [node for node in graph if node[0] == "stock"]
    for path in nx.all_simple_paths(graph, (0, 0), ends):
        yield path[-1][1], Counter(graph[tail][head]["length"] for tail, head in pairwise(path[:-1]))


def fits(order, stock_length, counts):
    needed = sum(counts.elements()) + order.kerf * (counts.total() - 1) + 2 * order.trim
    return any(
        needed <= stock.length == stock_length and counts.total() <= (order.piece_limit(stock) or 99)
        for stock in order.stock
    )


def cut(patterns):
    total = Counter()
    for pattern in patterns:
        total.update({length: count * pattern.amount for length, count in pattern.pieces})
        total["stock", pattern.stock_length] += pattern.amount
    return dict(total)


@pytest.mark.parametrize(
    ("order", "material"),
    [
        (CLASSIC, None),
        (MIXED, "oak"),
        *((lab.cutgen(5, 30, low=0.15, mean_quantity=2, seed=s), None) for s in range(6)),
    ],
)
def test_every_path_fits_and_every_pattern_is_a_path(order, material):
    graph = lab.pattern_graph(order, material=material)
    found = list(paths(graph))
    assert all(fits(order, *path) for path in found)
    assert all(graph.out_degree(node) or node[0] == "stock" for node in graph)
    ordered = Counter()
    for piece in order.pieces:
        ordered[piece.length] += piece.quantity * (piece.material == material)
    for numbers in product(*(range(min(quantity, 8) + 1) for quantity in ordered.values())):
        counts = +Counter(dict(zip(ordered, numbers, strict=True)))
        for stock in order.stock:
            if counts and fits(order, stock.length, counts):
                assert (stock.length, counts) in found


@pytest.mark.parametrize("seed", range(12))
def test_an_lp_solution_comes_back_feasible_and_proper(seed):
    order = lab.uniform(30, 40, low=0.1, high=0.5, max_pieces=[4, None][seed % 2], seed=seed)
    relaxation = cutstock.relax(order)
    patterns = lab.decompose_flow(lab.pattern_graph(order, relaxation, used_only=seed % 3 == 0))
    ordered = {piece.length: piece.quantity for piece in order.pieces}
    assert cut(patterns) == pytest.approx(cut(relaxation.patterns))
    assert all(fits(order, p.stock_length, Counter(dict(p.pieces))) for p in patterns)
    assert all(count <= ordered[length] for p in patterns for length, count in p.pieces)


def crossing():
    """6 + 3 and 5 + 4 meet at (9, 2), where the fullest way in and the fullest way out both cut a 3."""
    order = Instance({6: 1, 5: 1, 4: 1, 3: 1, 2: 1, 1: 1}, 12)
    shares = [(0.3, (6, 3, 2)), (0.3, (6, 3, 1)), (0.4, (5, 4, 3))]
    patterns = tuple(FractionalPattern(x, Fraction(12), tuple((n, 1) for n in cuts)) for x, cuts in shares)
    return patterns, lab.pattern_graph(order, Relaxation(1.0, Fraction(1), False, "observer", patterns))


def test_crossing_paths_do_not_swap_tails_into_an_improper_pattern():
    patterns, graph = crossing()
    found = {pattern.pieces: pattern.amount for pattern in lab.decompose_flow(graph)}
    assert found == pytest.approx({pattern.pieces: pattern.amount for pattern in patterns})


def test_a_flow_that_only_improper_patterns_carry_is_refused():
    _, graph = crossing()
    nx.set_edge_attributes(graph, 0, "flow")
    for tail, head in pairwise([(0, 0), (6, 1), (9, 2), (12, 3), ("stock", 12)]):
        graph[tail][head]["flow"] = 1
    with pytest.raises(cutstock.InputError, match="does not split"):
        lab.decompose_flow(graph)
    graph[0, 0][6, 1]["flow"] = 2
    with pytest.raises(cutstock.InputError, match="not conserved: 2 enters 6,1 and 1 leaves"):
        lab.decompose_flow(graph)


def test_a_plan_comes_back_in_whole_bars():
    plan = cutstock.solve(MIXED)
    patterns = lab.decompose_flow(lab.pattern_graph(MIXED, plan, material="oak"))
    assert all(isinstance(pattern.amount, int) and pattern.material == "oak" for pattern in patterns)
    assert sum(p.amount for p in patterns) == sum(p.count for p in plan.patterns if p.material == "oak")
    assert [cut(patterns)[Fraction(length)] for length in ("1.2", "0.75", "0.3")] == [5, 7, 9]


def test_graphml_holds_the_graph_and_its_flow():
    graph = lab.pattern_graph(CLASSIC, cutstock.relax(CLASSIC))
    lab.write_graphml(graph, "graph.graphml")
    stored = nx.read_graphml("graph.graphml")
    assert (len(stored), stored.size()) == (len(graph), graph.size())
    assert stored.nodes["81,2"] == {"used": 81, "pieces": 2}
    assert stored["45,1"]["81,2"]["length"] == 36
    assert stored.in_degree("stock 100", weight="flow") == pytest.approx(452.25)


def test_a_large_graph_is_refused_with_an_estimate_that_covers_it():
    order = lab.uniform(40, 200)
    graph = lab.pattern_graph(order)
    assert lab.pattern_graph(order, max_arcs=graph.size()).size() == graph.size()
    with pytest.raises(cutstock.InputError, match="estimated size") as refusal:
        lab.pattern_graph(order, max_arcs=graph.size() - 1)
    assert int(str(refusal.value).split()[-2].replace(",", "")) >= graph.size()
    with pytest.raises(cutstock.InputError, match="estimated size"):
        lab.pattern_graph(Instance({1: 10**9, 2: 1}, 10**12), max_arcs=1000)


def test_wrong_arguments_are_named():
    with pytest.raises(cutstock.InputError, match="material must be one of 'oak', 'ash'"):
        lab.pattern_graph(MIXED)
    with pytest.raises(cutstock.InputError, match="not of this order"):
        lab.pattern_graph(Instance({45: 2}, 100), cutstock.solve(CLASSIC))
    with pytest.raises(cutstock.InputError, match="not of this order"):
        lab.pattern_graph(MIXED, cutstock.solve(CLASSIC), material="oak")
    with pytest.raises(cutstock.InputError, match="used_only needs"):
        lab.pattern_graph(CLASSIC, used_only=True)
    with pytest.raises(cutstock.InputError, match="a drawing shows"):
        lab.draw_graph(lab.pattern_graph(lab.uniform(60)))


def test_the_drawing_has_a_line_for_each_arc_and_labels_the_flow():
    order = Instance({45: 4}, 100)
    graph = lab.pattern_graph(order, cutstock.solve(order))
    (axes,) = lab.draw_graph(graph).axes
    assert len(axes.lines) == graph.size() == 4
    assert [text.get_text() for text in axes.texts] == ["stock 100", "45 × 2", "45 × 2"]
