"""How FDs are answered: the table of methods, the workings of `auto`, and the searches for many keys."""
