"""Cutting the same order in fewer, longer runs, by simulated annealing over incomplete plans.

A plan that wastes next to nothing has hardly any complete neighbours. So the search lets pieces lie
uncut, and puts a price on each item that rises for as long as it does, until the plan closes again.
"""
