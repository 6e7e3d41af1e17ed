"""The algorithms of the paper: its LP and a simplex for it, the roundings, greedy, and red-blue."""
