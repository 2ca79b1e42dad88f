"""Column generation: the PuLP master, pricing, bounds and the loop."""
