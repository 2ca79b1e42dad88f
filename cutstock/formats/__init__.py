"""Files in: orders, stock lists, jobs and plans. Nothing here imports a solver."""

from cutstock.formats.benchmark_files import to_bpplib
from cutstock.formats.job import job_to_dict, read_plan
from cutstock.formats.reading import read

__all__ = ["job_to_dict", "read", "read_plan", "to_bpplib"]
