"""Reading the tables and keys of a database."""
