"""The orders that the benchmarks run on: files and folders from the command line, or generated ones."""

import argparse
import math
import random
from dataclasses import replace
from pathlib import Path

import cutstock
from cutstock import Instance, Stock, lab


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that choose the orders."""
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders; generated orders if none")
    parser.add_argument(
        "--racks", action="store_true", help="generate orders with several stocks and offcuts"
    )
    parser.add_argument(
        "--max-pieces",
        default="tight",
        help="a number, `none`, or by default `tight`: the pieces over the rolls needed with no limit. "
        "A job file keeps its own limit",
    )


def chosen(arguments: argparse.Namespace) -> list[Instance]:
    """The orders, each with its piece limit."""
    if arguments.racks:
        return [_with_rack(seed) for seed in range(30)]
    files = [file for path in arguments.paths for file in _files(path)]
    if arguments.paths and not files:
        raise SystemExit("there are no .txt or .json files there")
    orders = [cutstock.read(file) for file in files] or _generated()
    return [replace(order, max_pieces=_limit(order, arguments.max_pieces)) for order in orders]


def _files(path: Path) -> list[Path]:
    return sorted([*path.glob("*.txt"), *path.glob("*.json")]) if path.is_dir() else [path]


def _with_rack(seed: int) -> Instance:
    """A shop's order: a few lengths to buy, at a price for every other seed, and a rack of offcuts."""
    rng = random.Random(seed)
    bought = rng.choice([range(2400, 5401, 600), (3658, 4877, 6096), (6000, 7500, 12000)])
    stock = [
        Stock(length, price=length * rng.randint(38, 42) // 100 if seed % 2 else None) for length in bought
    ]
    stock += [Stock(rng.randint(500, bought[0]), rng.randint(1, 2)) for _ in range(rng.randint(5, 40))]
    lengths = rng.sample(range(200, min(bought[-1], 3400)), rng.randint(10, 40))
    pieces = [(length, rng.choice([1, 2, 4, 6, 12, 30])) for length in lengths]
    return Instance(pieces, stock, kerf=3, name=f"rack {seed}")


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
    if order.max_pieces is not None:  # a job file's own limit is one of its rules
        return order.max_pieces
    if choice != "tight":
        return None if choice == "none" else int(choice)
    return math.ceil(sum(piece.quantity for piece in order.pieces) / cutstock.solve(order).stock_used)
