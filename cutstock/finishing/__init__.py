"""The choice between plans of equal cost, and the order in which the chosen one is cut."""
