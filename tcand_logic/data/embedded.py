"""Rows in DuckDB: large text files, Parquet, and Arrow or Polars frames."""

import os
import shutil
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from ..core.run import Run
from ..model.errors import InputError
from ..model.names import printable
from .limits import MAX_ROW_BYTES
from .rows import Columns
from .sql_rows import SqlRows
from .watchdog import watched

# A file is scanned in place, which is all that most keys need. After so many scans, loading it is quicker.
_SCANS_IN_PLACE = 3
_PLAIN_TYPES = ("VARCHAR", "BIGINT", "INTEGER", "SMALLINT", "TINYINT", "BOOLEAN")


class Scratch:
    """A temporary folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.folder = Path(mkdtemp(prefix="tcand-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def alias(self, path: Path) -> Path:
        """The file under a name that DuckDB cannot take for a pattern or an address."""
        alias = self.folder / "alias"
        try:
            alias.symlink_to(os.path.abspath(path))
        except OSError:  # Windows may not allow links.
            shutil.copyfile(path, alias)
        return alias


class EmbeddedRows(SqlRows):
    source = "data"

    def __init__(self, name: str, scratch: Scratch):
        import duckdb

        self._name, self._scratch = name, scratch
        self._scans = 0
        self.repair: Callable[[], None] | None = None
        """Called if a scan fails. It raises a better error, or makes the scan possible."""
        self.needs: object = None
        """Whatever must stay alive for the file to exist."""
        settings: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(scratch.folder / "spill"),
        }
        self._connection = duckdb.connect(config=settings)
        self._connection.execute("SET enable_progress_bar = false; SET python_enable_replacements = false")

    def read_text(self, path: Path, width: int, separator: str, skipped_lines: int) -> None:
        """UTF-8, with nothing left to guess."""
        columns = ", ".join(f"'c{column}': 'VARCHAR'" for column in range(width))
        self._read(
            f"read_csv({_literal(path)}, columns = {{{columns}}}, delim = {_literal(separator)}, "
            f"skip = {skipped_lines}, "
            "header = false, auto_detect = false, quote = '\"', escape = '\"', comment = '', compression = 'none', "
            f"strict_mode = true, hive_partitioning = false, max_line_size = {MAX_ROW_BYTES})"
        )

    def read_parquet(self, path: Path) -> list[str]:
        return self._read(f"read_parquet({_literal(path)}, hive_partitioning = false)")

    def read_stream(self, frame: Any) -> None:
        """Anything with Arrow's stream interface, which needs no pyarrow. A stream can be read only once."""
        stream = type("Stream", (), {"__arrow_c_stream__": lambda _, *options: frame.__arrow_c_stream__(*options)})()
        self._execute("", lambda: self._connection.from_arrow(stream).create("copied"))
        self._read("copied")
        self._scans = _SCANS_IN_PLACE + 1

    def _read(self, origin: str) -> list[str]:
        described = self._execute(f"DESCRIBE SELECT * FROM {origin}")
        super().__init__(len(described))
        self.plain = {column for column, (_, kind, *_) in enumerate(described) if kind in _PLAIN_TYPES}
        self._renamed = f"SELECT * FROM {origin} origin({', '.join(f'c{column}' for column in range(self.width))})"
        self._execute(f"CREATE OR REPLACE VIEW data AS {self._renamed}")
        return [name for name, *_ in described]

    def repeating(self, columns: Columns) -> str:
        # Equal rows have equal hashes, so this loses none. The caller then compares the values themselves.
        digest = f"hash({', '.join(f'c{column}' for column in columns)})"
        repeated = f"SELECT {digest} h FROM data GROUP BY h HAVING count(*) > 1"
        return f"(SELECT * FROM data WHERE {digest} IN ({repeated}))" if columns else "data"

    def query(self, sql: str, run: Run) -> Sequence[Sequence[Any]]:
        with watched(run, self._connection.interrupt):
            try:
                return self._scan(sql)
            except InputError:
                repair, self.repair = self.repair, None
                if repair is None or run.expired:
                    self.repair = repair
                    raise
            repair()
            return self._scan(sql)

    def _scan(self, sql: str) -> Sequence[Sequence[Any]]:
        scans = self._scans + (0 if sql.endswith(f"LIMIT {self.sample_size}) f") else sql.count("FROM data"))
        if self._scans <= _SCANS_IN_PLACE < scans:
            self._execute(f"CREATE TABLE loaded AS {self._renamed}; CREATE OR REPLACE VIEW data AS FROM loaded")
        self._scans = scans
        return list(self._execute(sql))

    def _execute(self, sql: str, action: Callable[[], Any] | None = None) -> Any:
        import duckdb

        try:
            return action() if action else self._connection.execute(sql).fetchall()
        except duckdb.OutOfMemoryException as error:
            raise MemoryError(str(error)) from None
        except duckdb.Error as error:
            cause = str(error).split("\n")[0].replace(str(self._scratch.folder / "alias"), self._name)
            raise InputError(printable(f"{self._name} cannot be read: {cause}")) from None
        except RuntimeError as error:
            self._connection.interrupt()
            # DuckDB reports Ctrl-C in this way. Only some of its versions keep the original as the cause.
            raise error.__cause__ or (KeyboardInterrupt() if str(error) == "Query interrupted" else error) from None


def _literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"
