"""Where rows are kept: in Python, in DuckDB, or in their own database. `rows.py` says what each can be asked."""
