"""Races between oracles and settings.

`entrants` says who races. `runs` races them on one order, `batches` on many (in `processes` or on a
`cluster`), and `replaying` on the pricing problems of a `recording`. `results` stores the rows, and `tables`
and `plots` show them.
"""
