"""Methods that give a key without proving it optimal, and the LP relaxation."""
