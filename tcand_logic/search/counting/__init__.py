"""The counting bound, from an LP that is solved on NumPy arrays. Import it only to run it."""

from .ascent import raise_bound

__all__ = ["raise_bound"]
