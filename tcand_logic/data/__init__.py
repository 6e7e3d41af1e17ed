"""Keys straight from rows: in a file, a frame or a database. A table stands where a `Problem` does."""

from .evidence import Evidence
from .opening import connect, load
from .table import Table

__all__ = ["Evidence", "Table", "connect", "load"]
