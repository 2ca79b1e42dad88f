"""Oracles that misbehave, in a module that worker processes can import."""

import os
import time

from kkp_pricing import HalfApproximation, Selection


def idle(knapsack):
    return Selection([0] * len(knapsack), 0.0)


def boastful(knapsack):
    """Claims that nothing is worth anything."""
    return Selection([0] * len(knapsack), 0.0, upper_bound=0.0)


def overfull(knapsack):
    return Selection(knapsack.copies, 1.0)


def raising(knapsack):
    raise ZeroDivisionError("on purpose")


def crashing(knapsack):
    os._exit(7)


def hanging(knapsack):
    time.sleep(600)


def chatty(knapsack):
    print("pricing")
    os.write(1, b"still pricing\n")
    return HalfApproximation()(knapsack)


def scribbling(knapsack):
    knapsack.profits[:] = 0
    return idle(knapsack)
