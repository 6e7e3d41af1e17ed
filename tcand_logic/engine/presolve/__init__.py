"""Shrinking an instance before any solver sees it: `trim` first, then `reduce`."""

from .parts import Part, reduce
from .trimming import trim

__all__ = ["Part", "reduce", "trim"]
