"""Results as tables in Markdown, aligned so that they read well in a terminal too."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean

from cutstock.lab.races.replaying import Replay
from cutstock.lab.races.results import Result
from cutstock.lab.races.variants import oracle_names, variant_names
from cutstock.reports.text import plain


def markdown(titles: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """A table with text in its first columns and numbers in the others. None is an empty cell."""
    cells = [
        ["" if cell is None else plain(str(cell)).replace("|", r"\|") for cell in row]
        for row in (titles, *rows)
    ]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    rule = ["-" * (width - 1) + ("-" if index < text_columns else ":") for index, width in enumerate(widths)]
    lines = (
        " | ".join(
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in (cells[0], rule, *cells[1:])
    )
    return "".join(f"| {line} |\n" for line in lines)


def results_table(results: Iterable[Result]) -> str:
    """A row for each run, as `cutstock compare` prints it. Order, k and settings are named if they vary."""
    results = list(results)
    mixed = len({(result.instance, result.max_pieces) for result in results}) > 1
    variants = variant_names(results)
    varied = any(variants)
    titles = [
        "oracle",
        *["settings"] * varied,
        "status",
        "ε",
        "value",
        "bound",
        "iterations",
        "columns",
        "by DP",
    ]
    rows = [
        [
            *[result.instance, result.max_pieces] * mixed,
            *(oracle, *[variant] * varied, result.status, result.epsilon),
            *(_number(figure, ".10g") for figure in (result.value, result.lower_bound)),
            *(result.iterations, result.columns, result.exact_columns),
            *(_number(seconds, ".3f") for seconds in (result.pricing_seconds, result.seconds)),
        ]
        for result, oracle, variant in zip(results, oracle_names(results), variants, strict=True)
    ]
    return markdown(["order", "k"] * mixed + titles + ["pricing s", "total s"], rows, 2 + 2 * mixed + varied)


def summary_table(results: Iterable[Result]) -> str:
    """A row for each oracle, ε and settings, and for each k if an order was run at several.

    `mean s` is the geometric mean over all runs, with an unsolved or failed one at its time limit. The
    columns after it are over the runs that have figures.
    """
    results = list(results)
    by_limit = len({(r.instance, r.max_pieces) for r in results}) > len({r.instance for r in results})
    groups, variants = defaultdict(list), variant_names(results)
    varied = any(variants)
    for result, oracle, variant in zip(results, oracle_names(results), variants, strict=True):
        groups[result.max_pieces if by_limit else 0, oracle, variant, result.epsilon].append(result)
    rows = [
        [oracle, *[variant] * varied, epsilon, *[limit or "none"] * by_limit, *_summary(group)]
        for (limit, oracle, variant, epsilon), group in groups.items()
    ]
    titles = ["runs", "solved", "failed", "mean s", "iterations", "pricing", "by DP"]
    return markdown(["oracle", *["settings"] * varied, "ε", *["k"] * by_limit, *titles], rows, 1 + varied)


def _summary(group: list[Result]) -> list[object]:
    def total(name: str) -> float:
        return float(sum(getattr(result, name) or 0 for result in group))

    charged = [r.seconds if r.status == "solved" else r.time_limit or r.seconds for r in group]
    times = [seconds for seconds in charged if seconds]
    iterations = [result.iterations for result in group if result.iterations is not None]
    return [
        len(group),
        sum(result.status == "solved" for result in group),
        sum(result.error is not None for result in group),
        f"{geometric_mean(times):.3f}" if times else None,
        f"{fmean(iterations):.1f}" if iterations else None,
        _share(total("pricing_seconds"), total("seconds")),
        _share(total("exact_columns"), total("columns")),
    ]


def replay_table(replays: Iterable[Replay]) -> str:
    """A row for each oracle, as `cutstock replay` prints it."""
    rows = [
        [
            *(each.oracle, each.epsilon, each.calls, f"{each.improved} of {each.improvable}"),
            *(_number(ratio, ".4f") for ratio in (each.worst_ratio, each.mean_ratio)),
            f"{1000 * each.seconds / each.calls:.3f}" if each.calls else None,
        ]
        for each in replays
    ]
    return markdown(["oracle", "ε", "calls", "improved", "worst ratio", "mean ratio", "ms a call"], rows)


def _number(value: float | None, style: str) -> str | None:
    return None if value is None else format(value, style)


def _share(part: float, whole: float) -> str | None:
    return f"{part / whole:.0%}" if whole else None
