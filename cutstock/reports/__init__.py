"""Plans as text, tables and pictures."""

from importlib import import_module

from cutstock.model.plan import Plan
from cutstock.reports.files import PathLike, atomic_write, extension_of
from cutstock.reports.tables import offcuts_csv

__all__ = ["write", "write_offcuts"]

# Named, not imported, so that a format's library is loaded only when that format is asked for.
PLAN_FORMATS = {
    ".json": ("tables", "plan_json"),
    ".csv": ("tables", "plan_csv"),
    ".xlsx": ("workbook", "plan_xlsx"),
    ".html": ("pages", "plan_html"),
    ".svg": ("pages", "plan_svg"),
}


def write(plan: Plan, path: PathLike, *, decimal_comma: bool = False) -> None:
    """Write the plan as `.json`, `.csv`, `.xlsx`, `.html` or `.svg`, as the path's extension says.

    With `decimal_comma`, a CSV file has decimal commas, and semicolons between its cells.
    """
    extension = extension_of(path, PLAN_FORMATS)
    module, function = PLAN_FORMATS[extension]
    render = getattr(import_module(f"{__name__}.{module}"), function)
    atomic_write(path, render(plan, decimal_comma) if extension == ".csv" else render(plan))


def write_offcuts(plan: Plan, path: PathLike, *, decimal_comma: bool = False) -> None:
    """Write the plan's reusable offcuts as a `.csv` stock file for the next job."""
    extension_of(path, [".csv"])
    atomic_write(path, offcuts_csv(plan, decimal_comma))
