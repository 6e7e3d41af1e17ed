"""Our own searches for keys and bounds: the wavefront on NumPy, and the rest in plain Python."""
