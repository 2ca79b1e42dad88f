"""Box-step stabilisation (Marsten, Hogan and Blankenship): keep the duals in a box, and move the box."""

import pulp

import cutstock
from cutstock import lab

CAPACITY, RADIUS = 10_000, 0.05
order = lab.cutgen(30, CAPACITY, low=0.15, high=0.6, max_pieces=4)
cg = cutstock.ColumnGeneration(order, settings=cutstock.Settings(start="single"))

# A piece that can be bought at one price and sold at another has its dual between the two.
bought = {length: cg.master.add_variable(f"bought_{length}", 0) for length in cg.rows}
sold = {length: cg.master.add_variable(f"sold_{length}", 0) for length in cg.rows}
for length, row in cg.rows.items():
    row.addInPlace(bought[length] - sold[length])
trades = [*bought.values(), *sold.values()]


def box_around(centre):
    return pulp.lpSum((y + RADIUS) * bought[size] - (y - RADIUS) * sold[size] for size, y in centre.items())


box = box_around({length: float(length) / CAPACITY for length in cg.rows})  # as if nothing were wasted
cg.master.setObjective(cg.master.objective + box)
while True:
    solution = cg.solve_master()
    if patterns := cg.price(solution.duals):
        cg.add(patterns)
    elif any(trade.varValue > 1e-9 for trade in trades):  # the best duals in the box are on its edge
        print(f"Lagrangian bound {solution.value:.3f} with {len(cg.variables)} patterns; the box moves")
        old, box = box, box_around(solution.duals)
        cg.master.setObjective(cg.master.objective - old + box)
    else:
        break

print(f"LP optimum {solution.value:.3f}, and by relax {cutstock.relax(order).value:.3f}")
