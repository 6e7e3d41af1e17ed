"""Z3 under conditions, and a user's own rules on clingo and Z3."""
