"""Plots of one run, of a comparison and of a batch. Each returns its Matplotlib figure."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from cutstock.errors import InputError
from cutstock.lab.entrants import label
from cutstock.lab.figures import colour, dashes, dress, finish, literal, new_figure
from cutstock.lab.results import Result
from cutstock.model.plan import Plan
from cutstock.model.trace import Iteration
from cutstock.reports.files import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MATERIALS = 6
_LEAST_GAP = 1e-7


def plot_convergence(
    trace: Iterable[Iteration], path: PathLike | None = None, *, plan: Plan | None = None
) -> "Figure":
    """The master's value and the bounds by iteration, and beside them each oracle's reduced costs.

    Each material has a row; of more than six, those with the most iterations are shown. Given the
    run's `plan`, the lines end at its cost and bound, which may come after the last iteration.
    """
    by_material = defaultdict(list)
    for row in trace:
        by_material[row.material].append(row)
    shown = sorted(by_material.values(), key=len, reverse=True)[:_MOST_MATERIALS]
    figure = new_figure(10, 0.4 + 3.2 * max(len(shown), 1))
    if not shown:
        figure.text(0.5, 0.5, "The run ended before any LP was solved.", ha="center")
        return finish(figure, path)
    for (left, right), rows in zip(figure.subplots(len(shown), 2, squeeze=False), shown, strict=True):
        _bounds(left, rows, plan)
        _reduced_costs(right, rows)
        right.sharex(left)
    if len(shown) < len(by_material):
        figure.suptitle(f"{len(shown)} of {len(by_material)} materials")
    return finish(figure, path)


def _bounds(axes: "Axes", rows: list[Iteration], plan: Plan | None) -> None:
    series = {
        "master's value": [row.master_value if row.phase == "root" else math.nan for row in rows],
        "proved bound on a plan": [row.lower_bound for row in rows],
        "best plan": [math.nan if row.best_cost is None else row.best_cost for row in rows],
    }
    if plan is not None:
        material = rows[0].material
        bound = sum(proof.lower_bound for proof in plan.certificates if proof.material == material)
        cost = sum(p.count * (p.stock_cost or 0) for p in plan.patterns if p.material == material)
        for values, last in zip(series.values(), (math.nan, bound, cost), strict=True):
            values.append(float(last))
    marker = "." if len(rows) < 40 else ""
    for number, (name, values) in enumerate(series.items()):
        style: dict[str, Any] = {"linestyle": ("-", "--", ":")[number], "marker": marker}
        axes.plot(range(1, len(values) + 1), values, color=colour(number), label=name, **style)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_title(literal(rows[0].material), loc="left")
    axes.legend(fontsize="small")
    dress(axes, "iteration", "cost")


def _reduced_costs(axes: "Axes", rows: list[Iteration]) -> None:
    points = defaultdict(list)
    for number, row in enumerate(rows, start=1):
        if row.reduced_cost < 0:
            points[label(row.oracle, row.epsilon)].append((number, -row.reduced_cost))
    for number, (name, found) in enumerate(points.items()):
        axes.semilogy(*zip(*found, strict=True), ".", color=colour(number), label=literal(name))
    if points:
        axes.legend(fontsize="small")
    else:
        axes.text(0.5, 0.5, "no pattern improved the master", ha="center", transform=axes.transAxes)
    dress(axes, "iteration", "− reduced cost of the best pattern")


def plot_comparison(results: Iterable[Result], path: PathLike | None = None) -> "Figure":
    """Where each run of `compare` spent its time, and how its master came down to the best value."""
    results = _some(results)
    figure = new_figure(11, max(4.0, 1.2 + 0.35 * len(results)))
    bars, curves = figure.subplots(1, 2)
    _time_bars(bars, results)
    paths = [_master_values(result.trace) for result in results]
    best = min((values[-1][1] for values in paths if values), default=0.0)
    for number, (result, values) in enumerate(zip(results, paths, strict=True)):
        if values and best > 0:
            gaps = [(seconds, max(value / best - 1, _LEAST_GAP)) for seconds, value in values]
            style: dict[str, Any] = {"color": colour(number), "linestyle": dashes(number), "markevery": [-1]}
            curves.loglog(*zip(*gaps, strict=True), marker="o", label=_name(result), **style)
    if curves.lines:
        curves.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    dress(curves, "seconds", "master's value above the best reached (share)")
    figure.suptitle(literal(results[0].instance))
    return finish(figure, path)


def _time_bars(axes: "Axes", results: list[Result]) -> None:
    places = range(len(results))
    pricing = [result.pricing_seconds or 0.0 for result in results]
    priced_and_solved = [(r.pricing_seconds or 0.0) + (r.master_seconds or 0.0) for r in results]
    whole = axes.barh(places, [result.seconds or 0.0 for result in results], color="0.85", label="other")
    axes.barh(places, priced_and_solved, color="0.6", label="master")
    axes.barh(places, pricing, color="0.2", label="pricing")
    notes = [f"{r.seconds:.3f}" if r.status == "solved" else r.status for r in results]
    axes.bar_label(whole, notes, padding=3, fontsize="small")
    axes.set_yticks(places, [_name(result) for result in results])
    axes.invert_yaxis()
    axes.margins(x=0.18)
    axes.legend(
        fontsize="small", ncols=3, reverse=True, loc="lower left", bbox_to_anchor=(0, 1), frameon=False
    )
    dress(axes, "seconds", "")


def _master_values(trace: Sequence[Iteration]) -> list[tuple[float, float]]:
    """The sum of the materials' root values over time, from when each has one."""
    root = [row for row in trace if row.phase == "root" and math.isfinite(row.master_value)]
    materials, latest, values = {row.material for row in root}, {}, []
    for row in root:
        latest[row.material] = row.master_value
        if len(latest) == len(materials):
            values.append((row.elapsed_seconds, sum(latest.values())))
    return values


def performance_ratios(results: Iterable[Result]) -> dict[str, list[float]]:
    """Each entrant's times as multiples of the fastest on each problem, in order; infinite if unsolved."""
    times: dict[str, dict[object, float]] = defaultdict(dict)
    fastest: dict[object, float] = {}
    for r in results:
        problem = r.instance, r.fingerprint, r.max_pieces, r.task, r.seed
        if problem in times[_name(r)]:
            raise InputError(f"{r.oracle} has several runs on {r.instance}; give the results of one batch")
        times[_name(r)][problem] = seconds = r.seconds if r.status == "solved" and r.seconds else math.inf
        fastest[problem] = min(seconds, fastest.get(problem, math.inf))
    return {
        name: sorted(
            own[problem] / best if own.get(problem, math.inf) < math.inf else math.inf
            for problem, best in fastest.items()
        )
        for name, own in times.items()
    }


def plot_profile(results: Iterable[Result], path: PathLike | None = None) -> "Figure":
    """The Dolan–Moré performance profile: the share of problems solved within τ times the fastest time."""
    ratios = performance_ratios(_some(results))
    widest = 1.2 * max([2.0, *(ratio for own in ratios.values() for ratio in own if ratio < math.inf)])
    figure = new_figure(7, 4.2)
    axes = figure.subplots()
    for number, (name, own) in enumerate(ratios.items()):
        solved = [ratio for ratio in own if ratio < math.inf]
        shares = [count / len(own) for count in (*range(len(solved) + 1), len(solved))]
        style: dict[str, Any] = {"color": colour(number), "linestyle": dashes(number), "label": name}
        axes.step([1, *solved, widest], shares, where="post", **style)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    axes.legend(fontsize="small", loc="lower right")
    dress(axes, "τ: time as a multiple of the fastest", "share of problems solved within τ")
    return finish(figure, path)


def _some(results: Iterable[Result]) -> list[Result]:
    if not (listed := list(results)):
        raise InputError("there are no results to plot")
    return listed


def _name(result: Result) -> str:
    return literal(label(result.oracle, result.epsilon))
