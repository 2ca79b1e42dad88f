"""The laboratory: generators, comparisons, batches, recordings, plots and the pattern graph.

Names load on first use. Matplotlib, NetworkX and Dask load only when a function needs them.
"""

import importlib
from typing import TYPE_CHECKING

_MODULES = {
    "generators": ["cutgen", "triplets", "uniform"],
    "graph.building": ["pattern_graph", "write_graphml"],
    "graph.decomposition": ["decompose_flow"],
    "graph.drawing": ["draw_graph"],
    "mip_oracle": ["MipOracle"],
    "path_oracle": ["LongestPathOracle"],
    "plots": ["plot_convergence"],
    "races.batches": ["bench", "read_folder"],
    "races.plots": ["plot_comparison", "plot_profile"],
    "races.recording": ["Recorder", "read_knapsacks", "write_knapsacks"],
    "races.replaying": ["Replay", "replay"],
    "races.results": ["Result", "read_results", "write_csv"],
    "races.runs": ["compare"],
    "races.tables": ["replay_table", "results_table", "summary_table"],
    "trade_off_plot": ["plot_trade_off"],
    "traces": ["read_trace", "write_trace"],
}

if TYPE_CHECKING:
    from cutstock.lab.generators import cutgen, triplets, uniform
    from cutstock.lab.graph.building import pattern_graph, write_graphml
    from cutstock.lab.graph.decomposition import decompose_flow
    from cutstock.lab.graph.drawing import draw_graph
    from cutstock.lab.mip_oracle import MipOracle
    from cutstock.lab.path_oracle import LongestPathOracle
    from cutstock.lab.plots import plot_convergence
    from cutstock.lab.races.batches import bench, read_folder
    from cutstock.lab.races.plots import plot_comparison, plot_profile
    from cutstock.lab.races.recording import Recorder, read_knapsacks, write_knapsacks
    from cutstock.lab.races.replaying import Replay, replay
    from cutstock.lab.races.results import Result, read_results, write_csv
    from cutstock.lab.races.runs import compare
    from cutstock.lab.races.tables import replay_table, results_table, summary_table
    from cutstock.lab.traces import read_trace, write_trace
    from cutstock.lab.trade_off_plot import plot_trade_off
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
    "plot_trade_off",
    "read_folder", "read_knapsacks", "read_results", "read_trace", "replay", "replay_table", "results_table",
    "summary_table", "triplets", "uniform", "write_csv", "write_graphml", "write_knapsacks", "write_trace",
]  # fmt: skip
