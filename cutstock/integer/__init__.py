"""From the LP to a plan: quick starts, rounding, diving and the exact search."""
