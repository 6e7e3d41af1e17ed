"""Checking heuristics against exact answers."""
