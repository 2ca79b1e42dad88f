"""Race FPTAS pricing against exact pricing, and print the tables of docs/fptas-or-exact.md.

python benchmarks/pricing_study.py [--plot FILE] [--seeds 3] [--lengths 50]
"""

import argparse
import math
from collections.abc import Callable, Sequence
from itertools import chain
from statistics import geometric_mean
from typing import NamedTuple

from matplotlib.ticker import FixedLocator

import cutstock
from cutstock import lab
from cutstock.lab.figures import colour, dress, finish, new_figure
from cutstock.lab.races.tables import markdown
from kkp_pricing import ExactDP

CAPACITIES = (10**3, 10**5, 10**7)
SHAPES = {"3": (3, 3), "6": (6, 6), "12": (12, 12), "none": (None, 6)}  # the limit, and pieces to a roll
EPSILONS = (None, 0.2, 0.05, 0.01)
NAMES = ("schedule", *(f"ε = {epsilon}" for epsilon in EPSILONS[1:]))
TIME_LIMIT = 1.5
NEAR = 0.01
RECORDED_ITERATIONS = 8

Race = list[lab.Result]  # exact pricing first, then the FPTAS at each of EPSILONS
Races = dict[tuple[int, str], list[Race]]
Clock = Callable[[lab.Result, Race], float]  # infinite if the run did not get there


def order(lengths: int, capacity: int, shape: str, seed: int) -> cutstock.Instance:
    """Lengths around capacity / k, so that both the capacity and the limit bind."""
    limit, to_a_roll = SHAPES[shape]
    low, high = round(0.3 / to_a_roll, 4), round(1.7 / to_a_roll, 4)
    return lab.cutgen(lengths, capacity, low=low, high=high, max_pieces=limit, seed=seed)


def run_races(lengths: int, capacities: Sequence[int], seeds: int, gap: float = 0.0) -> Races:
    # Quick plans would close many of these LPs at once, and leave nothing to price.
    settings = cutstock.Settings(start="homogeneous", gap=gap)

    def race(instance: cutstock.Instance) -> Race:
        results = lab.compare(
            instance, ["exact", "fptas"], EPSILONS, time_limit=TIME_LIMIT, settings=settings
        )
        if errors := [result.error for result in results if result.error]:
            raise SystemExit(errors[0])
        return results

    return {
        (capacity, shape): [race(order(lengths, capacity, shape, seed)) for seed in range(seeds)]
        for capacity in capacities
        for shape in SHAPES
    }


def until_stopped(result: lab.Result, _: Race) -> float:
    return math.inf if result.stop_reason == "time_limit" else result.seconds


def until_near(result: lab.Result, race: Race) -> float:
    target = (1 + NEAR) * min(each.value for each in race)
    return next((row.elapsed_seconds for row in result.trace if row.master_value <= target), math.inf)


class Time(NamedTuple):
    """A geometric mean over the orders. If `cut_short`, a run was counted at the time limit."""

    seconds: float
    cut_short: bool


def mean_times(races: list[Race], clock: Clock) -> list[Time]:
    by_entrant = zip(*([clock(result, race) for result in race] for race in races), strict=True)
    return [
        Time(geometric_mean(min(t, TIME_LIMIT) for t in times), math.inf in times) for times in by_entrant
    ]


def speed_up(exact: Time, other: Time) -> float:
    return math.nan if exact.cut_short and other.cut_short else exact.seconds / other.seconds


def figure(number: float, style: str, above: bool = False, below: bool = False) -> str:
    return "–" if math.isnan(number) else "> " * above + "< " * below + format(number, style)


def speed_table(races: Races, clock: Clock) -> str:
    rows = []
    for (capacity, shape), group in races.items():
        exact, *others = mean_times(group, clock)
        ratios = [figure(speed_up(exact, other), ".2f", exact.cut_short, other.cut_short) for other in others]
        rows.append([f"{capacity:,}", shape, figure(1000 * exact.seconds, ".0f", exact.cut_short), *ratios])
    return markdown(["capacity", "k", "exact, ms", *NAMES], rows, 0)


def work_table(races: Races) -> str:
    rows = []
    for name, runs in zip(("exact", *NAMES), zip(*chain(*races.values()), strict=True), strict=True):
        steps = [row for result in runs for row in result.trace]
        seconds = sum(result.seconds for result in runs)
        by_dp = sum(result.exact_columns for result in runs) / sum(result.columns for result in runs)
        rows.append(
            [
                *(name, f"{sum(result.status == 'solved' for result in runs)} of {len(runs)}", len(steps)),
                f"{1 - by_dp:.0%}",
                f"{sum(row.pricing_seconds for row in steps if row.oracle == 'exact') / seconds:.0%}",
            ]
        )
    return markdown(["pricing", "certified", "iterations", "FPTAS columns", "time where the DP ran"], rows)


def call_table(lengths: int) -> str:
    oracles = {"optimum": "exact", "lazy": ExactDP(lazy=True), "fptas": "fptas"}
    settings = cutstock.Settings(start="homogeneous", smoothing=0, max_iterations=RECORDED_ITERATIONS)
    rows = []
    for size in (lengths, 10 * lengths):
        for capacity in CAPACITIES:
            recorder = lab.Recorder()
            cutstock.relax(order(size, capacity, "6", 0), oracle=[recorder, "exact"], settings=settings)
            replays = lab.replay(recorder.knapsacks, oracles, EPSILONS[1:], time_limit=5)
            times = [f"{1000 * each.seconds / each.calls:.2f}" if each.calls else "–" for each in replays]
            worst = min((each.worst_ratio for each in replays[2:] if each.calls), default=math.nan)
            rows.append([size, f"{capacity:,}", replays[0].calls, *times, figure(worst, ".3f")])
    return markdown(
        ["lengths", "capacity", "calls", "exact", "lazy exact", *NAMES[1:], "worst ratio"], rows, 0
    )


def plot(races: Races, clocks: dict[str, Clock], path: str) -> None:
    picture = new_figure(10, 5.6)
    panels = picture.subplots(len(clocks), len(SHAPES), sharex=True, sharey=True)
    for row, (goal, clock) in zip(panels, clocks.items(), strict=True):
        for axes, shape in zip(row, SHAPES, strict=True):
            cells = [mean_times(races[capacity, shape], clock) for capacity in CAPACITIES]
            for number, name in enumerate(NAMES):
                speed_ups = [speed_up(exact, others[number]) for exact, *others in cells]
                axes.plot(CAPACITIES, speed_ups, "o-", color=colour(number), label=name, markersize=4)
            axes.axhline(1, color="0.3", linewidth=0.8)
            axes.set_xscale("log")
            axes.set_yscale("log", base=2)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_major_locator(FixedLocator([0.125, 0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 4, 8]))
            axes.set_title(f"k = {shape}" if SHAPES[shape][0] else "no limit", size=10)
            dress(axes, "capacity", f"speed-up\n{goal.lower()}")
            axes.label_outer()
    picture.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(NAMES))
    picture.suptitle("FPTAS pricing is faster than exact pricing above the line")
    finish(picture, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--lengths", type=int, default=50)
    options = parser.parse_args()
    races = run_races(options.lengths, CAPACITIES, options.seeds)
    clocks = {"To the certified optimum": until_stopped, f"To within {NEAR:.0%}": until_near}
    for goal, clock in clocks.items():
        print(f"## {goal}\n\n{speed_table(races, clock)}")
    large = run_races(10 * options.lengths, CAPACITIES[1:2], options.seeds, gap=NEAR)
    print(f"## Ten times the lengths, to a proved gap of {NEAR:.0%}\n\n{speed_table(large, until_stopped)}")
    print(f"## Where the work goes\n\n{work_table(races)}")
    print(f"## One call\n\n{call_table(options.lengths)}")
    if options.plot:
        plot(races, clocks, options.plot)


if __name__ == "__main__":
    main()
