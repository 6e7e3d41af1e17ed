"""The algorithms of the paper: its LP, both roundings, greedy and red-blue. Also our own LP on cuts, and a simplex."""
