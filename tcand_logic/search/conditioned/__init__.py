"""Our own searches under conditions on the key."""
