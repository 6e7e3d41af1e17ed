"""The problem in integers: instances, closures, cuts, layers, pruning, and the run."""
