"""What makes a plan good to cut, at no cost: fewer setups, long offcuts, overruns, and the knives' order."""
