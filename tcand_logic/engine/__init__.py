"""Presolve, the portfolio behind `auto`, the table of methods, and `solve`."""
