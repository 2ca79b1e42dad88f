"""Plans that trade stock for setups, as a table."""

from collections.abc import Sequence

from cutstock.model.plan import Plan
from cutstock.reports.files import PathLike, atomic_write
from cutstock.reports.tables import Row, csv_bytes
from cutstock.reports.text import price_text


def trade_off_rows(plans: Sequence[Plan]) -> list[Row]:
    """A header, then a row for each plan. The extra cost is that of the stock, over the first plan's."""
    stock_costs = [plan.cost - plan.setup_cost * plan.setups for plan in plans]
    return [
        ("setups", "rolls", "cost", "extra_rolls", "extra_cost"),
        *(
            (
                plan.setups,
                plan.stock_used,
                plan.cost,
                plan.stock_used - plans[0].stock_used,
                cost - stock_costs[0],
            )
            for plan, cost in zip(plans, stock_costs, strict=True)
        ),
    ]


def write_trade_off(plans: Sequence[Plan], path: PathLike) -> None:
    """Write the table as CSV."""
    atomic_write(path, csv_bytes(trade_off_rows(plans)))


def trade_off_text(plans: Sequence[Plan]) -> str:
    """The table for a terminal. Where the cost only counts the rolls, it is left out."""
    header, *rows = trade_off_rows(plans)
    lines = [[str(name).replace("_", " ").capitalize() for name in header]]
    lines += [[price_text(cell) for cell in row] for row in rows]  # type: ignore[arg-type]
    columns = (0, 1, 3) if plans[0].cost_basis == "count" and not plans[0].setup_cost else range(len(header))
    widths = {column: max(len(line[column]) for line in lines) for column in columns}
    return "".join("  ".join(line[c].rjust(width) for c, width in widths.items()) + "\n" for line in lines)
