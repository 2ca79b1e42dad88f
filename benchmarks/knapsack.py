"""Time the knapsack oracles, and print the tables of docs/knapsack-benchmarks.md.

python benchmarks/knapsack.py [--plot FILE] [--scale 0.01] [--only schemes|rivals|fine]

The rivals need OR-Tools: pip install ortools
"""

import argparse
import tracemalloc
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from hard_knapsacks import correlated
from knapsack_rivals import fine_epsilons, hard_classes, highs
from knapsack_timing import Row, Run, duration, show, timed

from kkp_pricing import (
    FPTAS,
    PTAS,
    CapraraFPTAS,
    ExactDP,
    HalfApproximation,
    Knapsack,
)

EPSILON = 0.05
EPSILONS = (0.4, 0.2, 0.1, 0.05, 0.02, 0.01)
HIGHS_SECONDS = 10.0
COLOURS = {"fptas": "#0072B2", "caprara": "#D55E00", "ptas": "#009E73", "exact": "#555555"}


def convex(size: int, max_items: int, heaviest: int = 10**6, factor: int = 1) -> Knapsack:
    """Heavy items pay best and light ones fill the places left. The LP takes 3½ heavy ones, and H½ 3."""
    random = np.random.default_rng(0)
    weights = random.integers(1, heaviest, size)
    profits = (0.03 + (weights / heaviest) ** 2) * random.uniform(0.9, 1, size)
    knapsack = Knapsack(profits, weights * factor, 7 * heaviest // 2 * factor, max_items)
    start = HalfApproximation()(knapsack)
    if start.value >= (1 - EPSILON) * start.upper_bound:
        raise SystemExit(f"the early exit would fire on {size} items")
    return knapsack


def proportional(size: int, max_items: int, capacity: int, noise: float) -> Knapsack:
    """As in pricing: profits in proportion to weights, give or take some noise."""
    random = np.random.default_rng(0)
    weights = random.integers(capacity // (2 * max_items), 2 * capacity // max_items, size)
    return Knapsack(weights / capacity * random.normal(1, noise, size), weights, capacity, max_items)


def memory_ratio(knapsack: Knapsack) -> float:
    """The peak of what building and solving allocate, over the size of the profits and weights."""
    tracemalloc.start()
    FPTAS(EPSILON)(Knapsack(knapsack.profits, knapsack.weights, knapsack.capacity, knapsack.max_items))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (knapsack.profits.nbytes + knapsack.weights.nbytes)


def scaling(million: int) -> Iterator[Row]:
    """Time and memory as the items and the weights grow."""
    yield "Items", "Weights up to", "Time", "Against the first", "Extra memory / input"
    base = None
    for size, factor in ((million, 1), (10 * million, 1), (million, 10**9)):
        knapsack = convex(size, 10, factor=factor)
        run = timed(FPTAS(EPSILON), knapsack)
        base = base or run.seconds
        heaviest, memory = f"{10**6 * factor:.0e}", f"{memory_ratio(knapsack):.2f}"
        yield f"{size:,}", heaviest, str(run), f"{run.seconds / base:.2f}", memory


def rivals(million: int) -> Iterator[Row]:
    """The earlier FPTAS and a MIP solver."""
    yield "Items", "Rival", "Its time", "FPTAS", "Ratio"
    knapsack = convex(million, 20)
    ours = timed(FPTAS(EPSILON), knapsack)
    run = timed(CapraraFPTAS(EPSILON), knapsack, None)
    yield f"{million:,}", "Caprara", str(run), str(ours), f"{run.seconds / ours.seconds:.0f}"
    knapsack = convex(million // 10, 20)
    ours = timed(FPTAS(EPSILON), knapsack)
    for presolve in ("on", "off"):
        seconds, solved, _ = highs(knapsack, EPSILON, HIGHS_SECONDS, presolve)
        over = "" if solved else "over "
        name, ratio = f"HiGHS, presolve {presolve}", f"{over}{seconds / ours.seconds:.0f}"
        yield f"{len(knapsack):,}", name, over + duration(seconds), str(ours), ratio


def against_exact() -> Iterator[Row]:
    """Problems like those of pricing."""
    yield "Items", "k", "Capacity", "Noise", "FPTAS 0.1", "FPTAS 0.01", "Exact DP"
    for size, max_items, capacity, noise in (
        (30, 3, 150, 0.02),
        (100, 3, 150, 0.02),
        (100, 3, 10**4, 0.02),
        (500, 10, 1000, 0.02),
        (500, 10, 10**6, 0.02),
        (500, 10, 10**6, 1e-5),
        (500, 10, 10**12, 0),
    ):
        knapsack = proportional(size, max_items, capacity, noise)
        oracles = FPTAS(0.1, early_exit=False), FPTAS(0.01, early_exit=False), ExactDP()
        times = (str(timed(oracle, knapsack)) for oracle in oracles)
        yield str(size), str(max_items), f"{capacity:,}", f"{noise:g}", *times


def against_epsilon(runs: dict[str, list[Run]], exact: Run) -> Iterator[Row]:
    """Time and actual error for each epsilon."""
    yield "ε", *(f"{name} {column}" for name in runs for column in ("time", "error"))
    for epsilon, *row in zip(EPSILONS, *runs.values(), strict=True):
        yield f"{epsilon:g}", *(cell for run in row for cell in (str(run), f"{error(run, exact):.2%}"))


def error(run: Run, exact: Run) -> float:
    """The share of the optimum that a run missed."""
    return max(0.0, 1 - run.selection.value / exact.selection.value)


def plot(runs: dict[str, list[Run]], exact: Run, title: str, path: Path) -> None:
    """Draw the table of `against_epsilon`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    times, errors = figure.subplots(1, 2)
    for name, row in runs.items():
        done = {
            epsilon: run for epsilon, run in zip(EPSILONS, row, strict=True) if not run.selection.timed_out
        }
        style = {"marker": "o", "color": COLOURS[name]}
        times.plot(list(done), [1000 * run.seconds for run in done.values()], label=name, **style)
        errors.plot(list(done), [100 * error(run, exact) for run in done.values()], **style)
    times.axhline(1000 * exact.seconds, color=COLOURS["exact"], linestyle="--", label="exact DP")
    errors.plot(EPSILONS, [100 * epsilon for epsilon in EPSILONS], "k:", label="the guarantee")
    times.set(yscale="log", ylabel="time (ms)")
    errors.set_yscale("symlog", linthresh=0.1)
    errors.set_yticks([0, 0.1, 1, 10], ["0", "0.1", "1", "10"])
    errors.set(ylabel="actual error (%)")
    for axes in (times, errors):
        axes.set(xscale="log", xlabel="ε")
        axes.set_xticks(EPSILONS, [f"{epsilon:g}" for epsilon in EPSILONS])
        axes.minorticks_off()
        axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    figure.suptitle(title)
    figure.savefig(path, dpi=110)


def main() -> None:
    """Run every comparison."""
    parser = argparse.ArgumentParser(description="Time the knapsack oracles.")
    parser.add_argument("--plot", type=Path, help="where to draw time and error against epsilon")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the large numbers of items")
    parser.add_argument("--only", choices=["schemes", "rivals", "fine"], help="run just this part")
    options = parser.parse_args()
    if not 0.001 <= options.scale <= 10:
        parser.error("--scale must be from 0.001 to 10")
    if options.only in (None, "rivals") and not find_spec("ortools"):
        parser.error("the rivals need OR-Tools: pip install ortools, or choose a part with --only")
    for oracle in (FPTAS(EPSILON), ExactDP()):  # compile off the clock
        oracle(convex(3000, 10, heaviest=100))
        oracle(convex(100, 10))
    ExactDP()(correlated("strongly correlated", 100, 10**6, 0.5))

    if options.only in (None, "schemes"):
        show_schemes(round(10**6 * options.scale), options.plot)
    if options.only in (None, "rivals"):
        show("Hard classes", hard_classes())
    if options.only in (None, "fine"):
        show("The FPTAS on grouped items", fine_epsilons())


def show_schemes(million: int, picture: Path | None) -> None:
    """The schemes on many items, and on pricing problems."""
    show(f"FPTAS, k = 10, ε = {EPSILON}", scaling(million))
    show(f"k = 20, ε = {EPSILON}", rivals(million))
    knapsack = convex(million // 10, 10, heaviest=1000)
    exact = timed(ExactDP(), knapsack, None)
    runs = {
        scheme.name: [timed(scheme(epsilon, early_exit=False), knapsack) for epsilon in EPSILONS]
        for scheme in (FPTAS, CapraraFPTAS, PTAS)
    }
    title = f"{len(knapsack):,} items, k = 10, weights below 1,000, no early exit"
    show(f"{title}; the exact DP takes {exact}", against_epsilon(runs, exact))
    if picture:
        plot(runs, exact, title, picture)
    show("Profits in proportion to weights, no early exit", against_exact())


if __name__ == "__main__":
    main()
