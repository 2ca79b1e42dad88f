"""The orders that the benchmarks run on: files and folders from the command line, or generated ones."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import cutstock
from cutstock import Instance, lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that choose the orders."""
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders; generated orders if none")
    parser.add_argument(
        "--max-pieces",
        default="tight",
        help="a number, `none`, or by default `tight`: the pieces over the rolls needed with no limit",
    )


def chosen(arguments: argparse.Namespace) -> list[Instance]:
    """The orders, each with its piece limit."""
    files = [
        file for path in arguments.paths for file in (sorted(path.glob("*.txt")) if path.is_dir() else [path])
    ]
    if arguments.paths and not files:
        raise SystemExit("there are no .txt files there")
    orders = [cutstock.read(file) for file in files] or _generated()
    return [replace(order, max_pieces=_limit(order, arguments.max_pieces)) for order in orders]


def _generated() -> list[Instance]:
    return [
        order
        for seed in range(4)
        for order in (
            lab.uniform(250, 150, low=0.13, high=0.67, seed=seed),
            lab.uniform(180, 1000, low=0.01, high=0.7, seed=seed),
            lab.triplets(249, seed=seed),
            lab.cutgen(60, 10_000, low=0.01, high=0.25, mean_quantity=3, seed=seed),
            lab.cutgen(200, 500_000, low=0.01, high=0.66, seed=seed),
        )
    ]


def _limit(order: Instance, choice: str) -> int | None:
    if choice != "tight":
        return None if choice == "none" else int(choice)
    return math.ceil(sum(piece.quantity for piece in order.pieces) / cutstock.solve(order).stock_used)
