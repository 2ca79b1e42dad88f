"""One material in integers: scaling in, patterns and their rules, bounds, and assembly out."""
