"""Questions about a problem other than its cheapest key."""
