"""A table that stays in its database. Its values compare as that database's GROUP BY compares them."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

from ...core.run import Run
from ...model.errors import InputError, LimitError
from ...model.names import spelled
from ..limits import MAX_CELL_SIZE, MAX_DATABASE_COLUMNS, check_width
from .database import AS_WRITTEN, Database, Transaction, chosen_table
from .rows import Columns, Row, Rows, as_text, data_changed
from .sql_rows import Records, SqlRows

_SAMPLE_ROWS = 2000
# Rows that clash at all nearly always do so among this many, by the birthday paradox.
_FIRST_ROWS = 50_000
# MariaDB cannot show these as text. Their hexadecimal digits are equal just where the values are.
_NOT_TEXT = """SELECT column_name FROM information_schema.columns
WHERE table_schema = coalesce(%s, database()) AND table_name = %s
AND data_type RLIKE 'geom|point|linestring|polygon|vector|^bit$'"""
_UNVERSIONED = """SELECT 1 FROM information_schema.tables t JOIN information_schema.engines e USING (engine)
WHERE e.transactions <> 'YES' AND table_schema = coalesce(%s, database()) AND table_name = %s"""


def table_names(database: Database, schema: str | None = None) -> list[str]:
    import sqlalchemy

    with database.connected() as connection:
        inspector = sqlalchemy.inspect(connection)
        if schema is not None and schema not in inspector.get_schema_names():
            return []
        stored = inspector.get_materialized_view_names(schema) if database.dialect == "postgres" else []
        return [*inspector.get_table_names(schema), *inspector.get_view_names(schema), *stored]


class RemoteRows(SqlRows):
    """Only its snapshots can be asked. Each is one transaction."""

    def __init__(self, database: Database, table: str):
        import sqlalchemy

        self._database, self._prefix = database, ""
        self._transaction: Transaction | None = None
        schema, name = _located(database, table)
        self._table = ".".join(map(database.quoted, filter(None, [schema, name])))
        with database.connected() as connection, warnings.catch_warnings(action="ignore"):
            inspector = sqlalchemy.inspect(connection)
            kinds = {each["name"]: each["type"] for each in inspector.get_columns(name, schema)}
            declared = inspector.get_pk_constraint(name, schema)["constrained_columns"]
            if not declared:
                unique = [each["column_names"] for each in inspector.get_unique_constraints(name, schema)]
                declared = min(unique, key=len, default=[])
            # Reflection garbles a backtick in a name, and lists the columns that MariaDB hides.
            self.names = list(connection.exec_driver_sql(f"SELECT * FROM {self._table} LIMIT 0", (), AS_WRITTEN).keys())
            is_mysql = database.dialect == "mysql"
            self._is_unversioned = is_mysql and bool(connection.exec_driver_sql(_UNVERSIONED, (schema, name)).all())
            not_text = set(connection.exec_driver_sql(_NOT_TEXT, (schema, name)).scalars()) if is_mysql else set()
        check_width(len(self.names), spelled(table), MAX_DATABASE_COLUMNS)
        super().__init__(len(self.names))
        self._cells = list(map(database.quoted, self.names))
        self.title = name
        if set(declared) <= set(self.names):
            self.declared_key = tuple(map(self.names.index, declared))

        def of_type(*wanted: type) -> set[int]:
            return {at for at, each in enumerate(self.names) if isinstance(kinds.get(each), wanted)}

        self.plain = of_type(sqlalchemy.Integer)
        if database.dialect == "sqlite":
            collations = database.query("SELECT 1 FROM sqlite_master WHERE sql LIKE '%collate%'")
            self.plain = () if collations else range(self.width)
            self.writers = dict.fromkeys(
                range(self.width) if collations else (), as_text
            )  # A cast would garble a BLOB.
        elif is_mysql:
            self.text_type = "CHAR"
            self.writers = {at: str for at, each in enumerate(self.names) if _is_binary(kinds.get(each))}
            pairs = zip(self.names, self._cells, strict=True)
            self._cells = [f"HEX({cell})" if each in not_text else cell for each, cell in pairs]
        else:
            self._make_comparable()
            self.missing_too = dict.fromkeys(of_type(sqlalchemy.Float, sqlalchemy.Numeric), "('NaN')")
            if not database.query("SELECT 1 FROM pg_collation WHERE NOT collisdeterministic"):
                self.plain |= {
                    at for at, each in enumerate(self.names) if type(kinds[each]).__name__ in ("TEXT", "VARCHAR")
                }
        renamed = ", ".join(f"{cell} AS c{at}" for at, cell in enumerate(self._cells))
        self.source = f"(SELECT {renamed} FROM {self._table})"

    def _make_comparable(self) -> None:
        """PostgreSQL cannot group by some types, such as json. Their text is compared."""

        def can_sort(cells: list[str]) -> bool:
            try:
                return not self._database.query(f"SELECT 1 FROM {self._table} ORDER BY {', '.join(cells)} LIMIT 0")
            except InputError:
                return False

        if not can_sort(self._cells):
            self._cells = [cell if can_sort([cell]) else f"CAST({cell} AS TEXT)" for cell in self._cells]

    @contextmanager
    def snapshot(self) -> Iterator[Rows]:
        if self._transaction:
            yield self
            return
        with self._database.transaction() as transaction:
            fresh = copy(self)
            SqlRows.__init__(fresh, self.width)
            fresh._transaction, fresh._checksum = transaction, None
            try:
                yield fresh
            finally:
                transaction.is_open = False

    @property
    def sample_size(self) -> int:
        return min(_SAMPLE_ROWS, super().sample_size)

    def same(self, one: str, other: str) -> str:
        if self._database.dialect == "postgres":
            # Arrays compare as GROUP BY does, NULLs and extensions' types included, and can be joined by hashing.
            return f"ARRAY[{one}] = ARRAY[{other}] AND ({one} IS NULL) = ({other} IS NULL)"
        return f"{one} {'IS' if self._database.dialect == 'sqlite' else '<=>'} {other}"

    def repeating(self, columns: Columns) -> str:
        if self._database.dialect != "postgres" or not columns:
            return self.source
        key = ", ".join(f"c{column}" for column in columns)
        return f"({self._rows_of(f'SELECT {key} FROM {self.source} t GROUP BY {key} HAVING count(*) > 1', columns)})"

    def some_clashing(self, key: Columns, target: Columns, run: Run) -> Sequence[Row]:
        first = f"SELECT * FROM {self.source} t LIMIT {_FIRST_ROWS}"
        is_large = self.query(f"SELECT count(*) FROM ({first}) f", run, passes=0)[0][0] == _FIRST_ROWS
        if is_large and (rows := self._some_clashing_in(first, key, target, run, passes=0)):
            return rows
        return super().some_clashing(key, target, run)

    def query(self, sql: str, run: Run, passes: int) -> Sequence[Sequence[Any]]:
        with self._steady(run) as transaction:
            return transaction.query(self._prefix + sql, run)

    def stream(self, sql: str, at_once: int, run: Run) -> Records:
        with self._steady(run) as transaction:
            yield from transaction.stream(self._prefix + sql, at_once, run)

    @contextmanager
    def _steady(self, run: Run) -> Iterator[Transaction]:
        assert self._transaction
        if self._database.dialect == "mysql" and not self._prefix:
            self._check_unchanged(run)
            self._prefix = self._whole_cells(self._transaction, run)
        yield self._transaction
        self._check_unchanged(run)

    def _check_unchanged(self, run: Run) -> None:
        """Engines such as MyISAM keep no snapshot for a transaction."""
        if self._is_unversioned and self._transaction:
            checksum = self._transaction.query(f"CHECKSUM TABLE {self._table}", run)
            run.check_time()  # A checksum that is cancelled is NULL.
            if self._checksum not in (None, checksum):
                raise data_changed(self._table)
            self._checksum: object = checksum

    def _whole_cells(self, transaction: Transaction, run: Run) -> str:
        """MariaDB compares only the first 1,024 bytes of a cell when it sorts, unless it is told otherwise."""
        lengths = ", ".join(f"coalesce(max(length({cell})), 0)" for cell in self._cells)
        (longest,) = transaction.query(f"SELECT {lengths} FROM {self._table}", run)
        if max(longest) > MAX_CELL_SIZE:
            raise LimitError(f"a cell has {max(longest):,} bytes, and the limit is {MAX_CELL_SIZE:,}")
        sorted_bytes = max(64, 8 * max(longest))
        buffer = max(2**21, 32 * sorted_bytes * (4 + self.width - len(self.plain)))
        return f"SET STATEMENT max_sort_length = {sorted_bytes}, sort_buffer_size = {buffer} FOR "


def _is_binary(kind: object) -> bool:
    return type(kind).__name__.endswith(("BLOB", "BINARY"))


def _located(database: Database, table: str) -> tuple[str | None, str]:
    tables = table_names(database)
    schema, _, name = table.partition(".")
    if table not in tables and name and name in table_names(database, schema):
        return schema, name
    return None, chosen_table(tables, table, database.name, [])
