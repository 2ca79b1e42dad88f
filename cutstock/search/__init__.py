"""Branch, cut and price: the exact finish. Start at `tree.py`."""
