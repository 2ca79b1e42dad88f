"""From the LP to a plan: quick starts, rounding, diving, the exact search, and fewer setups."""
