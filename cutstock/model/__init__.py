"""Plain frozen data: orders, plans and the record of a run. Nothing here imports a solver."""
