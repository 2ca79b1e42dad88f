"""The LP optimum of the textbook order as a flow on its pattern graph, and back."""

import cutstock
from cutstock import lab

order = cutstock.Instance([(45, 97), (36, 610), (31, 395), (14, 211)], stock=100, max_pieces=3)
graph = lab.pattern_graph(order, cutstock.relax(order))
patterns = lab.decompose_flow(graph)
for pattern in patterns:
    print(f"{pattern.amount:7.2f} rolls of", " + ".join(f"{n} x {length}" for length, n in pattern.pieces))
print(f"{sum(pattern.amount for pattern in patterns):7.2f} in all")
lab.write_graphml(graph, "patterns.graphml")
lab.draw_graph(graph, "patterns.png")
