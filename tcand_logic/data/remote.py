"""A table that stays in its database. Its values compare as that database's GROUP BY compares them."""

import warnings
from collections.abc import Sequence
from typing import Any

from ..core.run import Run
from ..model.errors import InputError, LimitError
from ..model.names import listed, spelled, suggestion
from .database import AS_WRITTEN, Database
from .limits import MAX_CELL_SIZE, MAX_DATABASE_COLUMNS, check_width
from .sql_rows import SqlRows

_SAMPLE_ROWS = 2000


def table_names(database: Database, schema: str | None = None) -> list[str]:
    import sqlalchemy

    with database.connected() as connection:
        inspector = sqlalchemy.inspect(connection)
        if schema is not None and schema not in inspector.get_schema_names():
            return []
        stored = inspector.get_materialized_view_names(schema) if database.dialect == "postgres" else []
        return [*inspector.get_table_names(schema), *inspector.get_view_names(schema), *stored]


class RemoteRows(SqlRows):
    def __init__(self, database: Database, table: str):
        import sqlalchemy

        self._database, self._prefix = database, ""
        schema, name = _located(database, table)
        with database.connected() as connection, warnings.catch_warnings(action="ignore"):
            columns = sqlalchemy.inspect(connection).get_columns(name, schema)
        check_width(len(columns), spelled(table), MAX_DATABASE_COLUMNS)
        super().__init__(len(columns))
        self._table = ".".join(map(database.quoted, filter(None, [schema, name])))
        with database.connected() as connection:  # Reflection garbles a backtick in a name.
            self.names = list(connection.exec_driver_sql(f"SELECT * FROM {self._table} LIMIT 0", (), AS_WRITTEN).keys())
        self._cells = list(map(database.quoted, self.names))
        self.plain = {at for at, column in enumerate(columns) if isinstance(column["type"], sqlalchemy.Integer)}
        texts = {at for at, column in enumerate(columns) if type(column["type"]).__name__ in ("TEXT", "VARCHAR")}
        if database.dialect == "sqlite":
            self.same = "IS"
            collations = database.query("SELECT 1 FROM sqlite_master WHERE sql LIKE '%collate%'")
            self.plain = () if collations else range(self.width)
        elif database.dialect == "mysql":
            self.same, self.text_type = "<=>", "CHAR"
        else:
            self._make_comparable()
            if not database.query("SELECT 1 FROM pg_collation WHERE NOT collisdeterministic"):
                self.plain |= texts
        renamed = ", ".join(f"{cell} AS c{at}" for at, cell in enumerate(self._cells))
        self.source = f"(SELECT {renamed} FROM {self._table})"

    @property
    def sample_size(self) -> int:
        return min(_SAMPLE_ROWS, super().sample_size)

    def _make_comparable(self) -> None:
        """PostgreSQL cannot group by some types, such as json. Their text is compared."""

        def can_sort(cells: list[str]) -> bool:
            try:
                return not self._database.query(f"SELECT 1 FROM {self._table} ORDER BY {', '.join(cells)} LIMIT 0")
            except InputError:
                return False

        if not can_sort(self._cells):
            self._cells = [cell if can_sort([cell]) else f"CAST({cell} AS TEXT)" for cell in self._cells]

    def refresh(self) -> None:
        self._forget()
        self._prefix = ""

    def query(self, sql: str, run: Run) -> Sequence[Sequence[Any]]:
        if self._database.dialect == "mysql" and not self._prefix:
            self._prefix = self._whole_cells(run)
        return self._database.query(self._prefix + sql, run)

    def _whole_cells(self, run: Run) -> str:
        """MariaDB compares only the first 1,024 bytes of a cell when it sorts, unless it is told otherwise."""
        lengths = ", ".join(f"coalesce(max(length({cell})), 0)" for cell in self._cells)
        (longest,) = self._database.query(f"SELECT {lengths} FROM {self._table}", run)
        if max(longest) > MAX_CELL_SIZE:
            raise LimitError(f"a cell has {max(longest):,} bytes, and the limit is {MAX_CELL_SIZE:,}")
        sorted_bytes = max(64, 8 * max(longest))
        buffer = max(2**21, 32 * sorted_bytes * (1 + self.width - len(self.plain)))
        return f"SET STATEMENT max_sort_length = {sorted_bytes}, sort_buffer_size = {buffer} FOR "


def _located(database: Database, table: str) -> tuple[str | None, str]:
    tables = table_names(database)
    schema, _, name = table.partition(".")
    if table in tables:
        return None, table
    if name and name in table_names(database, schema):
        return schema, name
    hint = suggestion(table, tables) or (f"; it has {listed(tables)}" if tables else "")
    raise InputError(f"{database.name} has no table {spelled(table)}{hint}")
