"""FDs from SQL: a schema's keys, and a query's smallest GROUP BY, needless DISTINCT and key.

A missed FD costs a little speed, and a wrong one corrupts a result. So where we are unsure we derive nothing,
and say so in `notes`.
"""

from .analysis import Analysis, analyze
from .catalog import Schema, Table
from .ddl import load_schema, parse_schema

__all__ = ["Analysis", "Schema", "Table", "analyze", "load_schema", "parse_schema"]
