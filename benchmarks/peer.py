"""Race `solve` against packingsolver, which needs Python 3.12+: pip install packingsolver

python benchmarks/peer.py [FILE or FOLDER]... [--max-pieces K] [--time-limit 10] [--alone]
"""

import argparse
import time
from collections.abc import Callable
from statistics import geometric_mean

import orders

import cutstock

SHIFT = 0.1  # seconds, so that the quickest cases do not rule the mean

Solver = Callable[[cutstock.Instance, float], tuple[float, float]]  # to the rolls used, and their bound


def ours(order: cutstock.Instance, time_limit: float) -> tuple[float, float]:
    """Solve with cutstock."""
    plan = cutstock.solve(order, time_limit=time_limit)
    return plan.stock_used, float(plan.lower_bound)


def theirs(order: cutstock.Instance, time_limit: float) -> tuple[float, float]:
    """Solve with packingsolver, whose stacking limit is our piece limit."""
    from packingsolver import onedimensional

    builder = onedimensional.InstanceBuilder()
    builder.set_objective(onedimensional.Objective.BinPacking)
    builder.add_bin_type(int(order.stock[0].length), copies=sum(piece.quantity for piece in order.pieces))
    for piece in order.pieces:
        builder.add_item_type(int(piece.length), copies=piece.quantity, maximum_stackability=order.max_pieces)
    parameters = onedimensional.OptimizeParameters()
    parameters.verbosity_level = 0
    parameters.time_limit = time_limit
    output = onedimensional.optimize(builder.build(), parameters)
    complete = output.solution.full()
    return output.solution.number_of_bins() if complete else float("inf"), output.bin_packing_bound


def main() -> None:
    """Print each order's outcome, then the proofs and the mean time of each solver."""
    parser = argparse.ArgumentParser(description=__doc__)
    orders.add_arguments(parser)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--alone", action="store_true", help="leave packingsolver out")
    arguments = parser.parse_args()
    solvers: dict[str, Solver] = {"cutstock": ours} | ({} if arguments.alone else {"packingsolver": theirs})
    cutstock.warm_up()
    proofs: dict[str, list[float | None]] = {name: [] for name in solvers}
    for order in orders.chosen(arguments):
        outcomes = []
        for name, solver in solvers.items():
            started = time.perf_counter()
            rolls, bound = solver(order, arguments.time_limit)
            seconds = time.perf_counter() - started
            proofs[name].append(seconds if rolls <= bound else None)
            outcomes.append((rolls, bound))
            print(f"{order.name}, k={order.max_pieces}: {name} {rolls} (bound {bound:g}), {seconds:.3f} s")
        if min(rolls for rolls, _ in outcomes) < max(bound for _, bound in outcomes):
            raise SystemExit("one solver's plan beats the other's bound")
    means = {}
    for name, times in proofs.items():
        means[name] = geometric_mean((seconds or arguments.time_limit) + SHIFT for seconds in times) - SHIFT
        proved = sum(seconds is not None for seconds in times)
        ratio = means[name] / means["cutstock"]
        print(f"{name}: {proved} of {len(times)} proved, mean {means[name]:.3f} s, {ratio:.1f} times ours")


if __name__ == "__main__":
    main()
