"""Checking heuristics against exact answers, and finding small problems that they get wrong."""
