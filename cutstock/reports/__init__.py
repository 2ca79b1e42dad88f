"""Plans as text, tables and pictures."""
