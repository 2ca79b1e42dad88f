"""Distinct patterns by default and with `fewer_setups`, at the same number of rolls.

python benchmarks/setups.py [FILE or FOLDER]... [--max-pieces K] [--time-limit 60]
"""

import argparse

import orders

import cutstock


def main() -> None:
    """Print one line for each order."""
    parser = argparse.ArgumentParser(description=__doc__)
    orders.add_arguments(parser)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    for order in orders.chosen(arguments):
        short, long = (
            cutstock.solve(order, time_limit=arguments.time_limit, fewer_setups=flag)
            for flag in (False, True)
        )
        print(
            f"{order.name}: {long.stock_used} rolls ({long.status}), {short.setups} setups by default "
            f"and {long.setups} after {long.statistics.seconds:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
