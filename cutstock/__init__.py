"""One-dimensional cutting stock with a limit on pieces per roll, by column generation.

>>> import cutstock
>>> order = cutstock.Instance([(45, 97), (36, 610), (31, 395), (14, 211)], stock=100)
>>> cutstock.solve(order).stock_used
453
"""

import importlib
from typing import TYPE_CHECKING

from cutstock.colgen.settings import Settings
from cutstock.errors import (
    CutstockError,
    InfeasibleError,
    InputError,
    MissingExtraError,
    NoPlanError,
    OracleError,
    OutputError,
    RuleError,
    SolverError,
)
from cutstock.model.instance import Instance, Piece, Stock
from cutstock.model.plan import Certificate, Cut, Pattern, Plan
from cutstock.model.relaxation import FractionalPattern, Relaxation
from cutstock.model.rules import Percent, Rules, StockRules
from cutstock.model.steps import Solution, Step
from cutstock.model.trace import Audit, Iteration, Statistics, Trace
from cutstock.model.user_rules import hereditary
from cutstock.version import __version__

# The rest load on first use, so that `cutstock --help` and `verify` need not wait for a solver.
_LAZY = {
    "ColumnGeneration": "cutstock.generation",
    "PricingKnapsack": "cutstock.colgen.oracle_calls",
    "Verdict": "cutstock.verification",
    "read": "cutstock.formats",
    "relax": "cutstock.relaxing",
    "solve": "cutstock.solving",
    "trade_off": "cutstock.trading",
    "verify": "cutstock.verification",
    "warm_up": "cutstock.warmup",
    "write": "cutstock.reports",
    "write_offcuts": "cutstock.reports",
}

if TYPE_CHECKING:
    from cutstock.colgen.oracle_calls import PricingKnapsack
    from cutstock.formats import read
    from cutstock.generation import ColumnGeneration
    from cutstock.relaxing import relax
    from cutstock.reports import write, write_offcuts
    from cutstock.solving import solve
    from cutstock.trading import trade_off
    from cutstock.verification import Verdict, verify
    from cutstock.warmup import warm_up
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'cutstock' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


__all__ = [
    "Audit", "Certificate", "ColumnGeneration", "Cut", "CutstockError", "FractionalPattern",
    "InfeasibleError", "InputError", "Instance", "Iteration", "MissingExtraError", "NoPlanError",
    "OracleError", "OutputError", "Pattern", "Percent", "Piece", "Plan", "PricingKnapsack", "Relaxation",
    "RuleError", "Rules", "Settings", "Solution", "SolverError", "Statistics", "Step", "Stock", "StockRules",
    "Trace", "Verdict",
    "__version__", "hereditary", "read", "relax", "solve", "trade_off",
    "verify", "warm_up", "write", "write_offcuts",
]  # fmt: skip
