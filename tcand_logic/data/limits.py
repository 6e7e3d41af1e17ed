"""The limits on a table. docs/data.md lists them."""

from ..model.errors import LimitError

MAX_COLUMNS = 2000
MAX_DATABASE_COLUMNS = 500  # A fetch names each column twice, and PostgreSQL allows 1,664 in a query.
MAX_CELL_SIZE = 2**20
MAX_ROW_BYTES = 2**21
MAX_WHOLE_BYTES = 2**29
"""For what is read whole: JSON, and a workbook once it is unpacked."""
MAX_SHEET_CELLS = 50_000_000
MAX_SPARSE_SHEET_CELLS = 5_000_000
"""For a sheet in which fewer than one cell in `SPARSE` has a value."""
SPARSE = 30
MAX_CELLS_LEFT_OFF = 50_000_000


def check_width(width: int, name: str, limit: int = MAX_COLUMNS) -> None:
    if width > limit:
        raise LimitError(f"{name} has {width:,} columns, and the limit is {limit:,}")


def check_cells_left_off(count: int, name: str) -> None:
    """Each has to be filled in, so a small file could take any amount of room."""
    if count > MAX_CELLS_LEFT_OFF:
        raise LimitError(f"{name}: its rows leave out more than the limit of {MAX_CELLS_LEFT_OFF:,} cells")
