"""Solving linear programs: a simplex in pure Python, or HiGHS, with a certified bound from either."""
