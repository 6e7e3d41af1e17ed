"""Large neighbourhood search: better keys for large instances, a small window at a time."""

from .search import NAME, NeighbourhoodSearch

__all__ = ["NAME", "NeighbourhoodSearch"]
