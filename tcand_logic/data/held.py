"""Pickled tables of version 0.2 look for their rows' class here."""

from .holding.held import HeldRows

__all__ = ["HeldRows"]
