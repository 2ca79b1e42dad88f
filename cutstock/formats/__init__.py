"""Files in: orders, stock lists, jobs and plans. Nothing here imports a solver.

`reading` is the front door. A table goes through `cells` (bytes to a grid) and then `tables` (a grid to an
order), and both ask `words` what a text means. `job` and `benchmark_files` read the other formats.
"""

from cutstock.formats.benchmark_files import to_bpplib
from cutstock.formats.job import job_to_dict, read_plan
from cutstock.formats.reading import read

__all__ = ["job_to_dict", "read", "read_plan", "to_bpplib"]
