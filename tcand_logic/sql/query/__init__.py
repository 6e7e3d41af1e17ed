"""Deriving the FDs of a query."""
