"""The k-item knapsack problem: exact solvers, and the approximation schemes of Mastrolilli and Hutter."""

from kkp_pricing.branch_and_bound import BranchAndBound
from kkp_pricing.caprara import CapraraFPTAS
from kkp_pricing.exact import ExactDP
from kkp_pricing.fptas import FPTAS
from kkp_pricing.half import HalfApproximation
from kkp_pricing.knapsack import Knapsack, NoSelectionError, Oracle, Selection
from kkp_pricing.ptas import PTAS
from kkp_pricing.relaxation import lp_bound
from kkp_pricing.rounding import (
    RoundedItems,
    arithmetic_rounding,
    geometric_rounding,
    parallel_rounding,
    serial_rounding,
)

__all__ = [
    "FPTAS",
    "PTAS",
    "BranchAndBound",
    "CapraraFPTAS",
    "ExactDP",
    "HalfApproximation",
    "Knapsack",
    "NoSelectionError",
    "Oracle",
    "RoundedItems",
    "Selection",
    "arithmetic_rounding",
    "geometric_rounding",
    "lp_bound",
    "parallel_rounding",
    "serial_rounding",
]
