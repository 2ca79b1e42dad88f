"""The laboratory: generators, comparisons, batches, recordings, plots and the pattern graph.

Names load on first use. Matplotlib, NetworkX and Dask load only when a function needs them.
"""

import importlib
from typing import TYPE_CHECKING

_MODULES = {
    "batches": ["bench", "read_folder"],
    "decomposition": ["decompose_flow"],
    "generators": ["cutgen", "triplets", "uniform"],
    "graph": ["pattern_graph", "write_graphml"],
    "graph_drawing": ["draw_graph"],
    "mip_oracle": ["MipOracle"],
    "path_oracle": ["LongestPathOracle"],
    "plots": ["plot_comparison", "plot_convergence", "plot_profile"],
    "recording": ["Recorder", "read_knapsacks", "write_knapsacks"],
    "replaying": ["Replay", "replay"],
    "results": ["Result", "read_results", "write_csv"],
    "runs": ["compare"],
    "tables": ["replay_table", "results_table", "summary_table"],
    "traces": ["read_trace", "write_trace"],
}

if TYPE_CHECKING:
    from cutstock.lab.batches import bench, read_folder
    from cutstock.lab.decomposition import decompose_flow
    from cutstock.lab.generators import cutgen, triplets, uniform
    from cutstock.lab.graph import pattern_graph, write_graphml
    from cutstock.lab.graph_drawing import draw_graph
    from cutstock.lab.mip_oracle import MipOracle
    from cutstock.lab.path_oracle import LongestPathOracle
    from cutstock.lab.plots import plot_comparison, plot_convergence, plot_profile
    from cutstock.lab.recording import Recorder, read_knapsacks, write_knapsacks
    from cutstock.lab.replaying import Replay, replay
    from cutstock.lab.results import Result, read_results, write_csv
    from cutstock.lab.runs import compare
    from cutstock.lab.tables import replay_table, results_table, summary_table
    from cutstock.lab.traces import read_trace, write_trace
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "LongestPathOracle", "MipOracle", "Recorder", "Replay", "Result", "bench", "compare", "cutgen",
    "decompose_flow", "draw_graph", "pattern_graph", "plot_comparison", "plot_convergence", "plot_profile",
    "read_folder", "read_knapsacks", "read_results", "read_trace", "replay", "replay_table", "results_table",
    "summary_table", "triplets", "uniform", "write_csv", "write_graphml", "write_knapsacks", "write_trace",
]  # fmt: skip
