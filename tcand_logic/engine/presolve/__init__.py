"""Shrinking an instance before any solver sees it."""

from .parts import Part, presolve

__all__ = ["Part", "presolve"]
