"""Our own searches, in plain Python."""
