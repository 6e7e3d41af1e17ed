"""Solving under conditions on the key."""
