import os

import pytest

import cutstock

# Or else a command that finds the cache empty would leave a compiler running beside the tests.
os.environ["CUTSTOCK_COMPILE_FIRST"] = "1"


@pytest.fixture
def classic():
    """Width 100, with an LP optimum of 452.25 and a best plan of 453 rolls."""
    return cutstock.Instance([(45, 97), (36, 610), (31, 395), (14, 211)], stock=100)


@pytest.fixture
def priced(classic):
    """The same at 7 a roll, so that the order's costs differ from the LP's."""
    return cutstock.Instance(classic.pieces, [(100, None, 7)])


@pytest.fixture
def above_the_lp():
    """Fieldhouse's order: the LP needs 31.97 rolls but a plan 33, which only search proves."""
    return cutstock.Instance([(15, 21), (10, 32), (6, 54)], stock=30)
