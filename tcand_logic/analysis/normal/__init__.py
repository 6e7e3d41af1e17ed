"""Normal forms: which one a relation is in, and how to split it into tables that are in a higher one."""
