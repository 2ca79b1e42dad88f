"""The laboratory: generators, comparisons, batches, recordings, plots and the pattern graph."""
