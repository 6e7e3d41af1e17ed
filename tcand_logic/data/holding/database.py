"""A connection to SQLite, PostgreSQL or MariaDB, through SQLAlchemy. It only reads, and shows no password."""

import re
import sqlite3
import weakref
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...core.run import OutOfTime, Run
from ...model.errors import InputError
from ...model.names import listed, printable, spelled, suggestion
from .peeking import SQLITE_SIGNATURE, first_bytes
from .sqlite_file import read_only, unchanged, with_stray_bytes
from .watchdog import watched

AS_WRITTEN = {"no_parameters": True}
"""Execution options under which a driver takes no % for a placeholder."""

_URL = re.compile(r"[a-z][a-z\d]+(\+\w+)?://", re.I)
_DIALECTS = {"sqlite": "sqlite", "postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql"}
# Each driver that we can use, by its module. The first is the one to install.
_DRIVERS = {
    "postgres": {"psycopg": "psycopg", "psycopg2": "psycopg2", "pg8000": "pg8000"},
    "mysql": {"pymysql": "pymysql", "MySQLdb": "mysqldb"},
}
_EXTRA = "install this package's `database` extra"
_CONNECT_SECONDS = 10
# Unless the URL has its own. Without an encoding, the text of a database in SQL_ASCII would come as bytes.
_SETTINGS: dict[str, dict[str, object]] = {
    "postgres": {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"},
    "mysql": {"connect_timeout": _CONNECT_SECONDS},
}
_SQLITE_STEPS_BETWEEN_CHECKS = 50_000


def is_url(text: object) -> bool:
    return isinstance(text, str) and bool(_URL.match(text))


def is_sqlite_file(path: Any) -> bool:
    try:
        return Path(path).is_file() and first_bytes(Path(path), len(SQLITE_SIGNATURE)) == SQLITE_SIGNATURE
    except (TypeError, ValueError, OSError):
        return False


def is_engine(thing: object) -> bool:
    return any(
        kind.__module__ == "sqlalchemy.engine.base" and kind.__name__ == "Engine" for kind in type(thing).__mro__
    )


def chosen_table(tables: list[str], wanted: str | None, name: str, notes: list[str]) -> str:
    if wanted is None and len(tables) == 1:
        notes.append(f"its only table, {spelled(tables[0])}, is read")
        return tables[0]
    if wanted is None:
        raise InputError(f"name a table of {name}, with --table or in connect; it has {listed(tables) or 'none'}")
    if wanted not in tables:
        hint = suggestion(wanted, tables) or (f"; it has {listed(tables)}" if tables else "")
        raise InputError(f"{name} has no table {spelled(wanted)}{hint}")
    return wanted


class Database:
    """No connection stays open between two questions, so that no lock of ours holds anyone up."""

    def __init__(self, where: Any):
        if is_engine(where):
            self._engine = where
        else:
            self._engine = _own_engine(where)
            weakref.finalize(self, self._engine.dispose)
        url = self._engine.url
        self.dialect = _dialect_of(url)
        self.name = printable(url.set(query={}).render_as_string(hide_password=True))
        self._secrets = [
            str(each) for each in (url.password, url.query.get("password"), url.query.get("passwd")) if each
        ]

    def quoted(self, name: str) -> str:
        mark = "`" if self.dialect == "mysql" else '"'
        return mark + name.replace(mark, 2 * mark) + mark

    def query(self, sql: str) -> Sequence[Sequence[Any]]:
        with self.connected() as connection:
            return list(connection.exec_driver_sql(sql, (), AS_WRITTEN))

    @contextmanager
    def connected(self) -> Iterator[Any]:
        """A connection that cannot write, and sees one snapshot. A caller's AUTOCOMMIT would undo both."""
        with self._errors_explained("connect to"):
            connection = self._engine.connect()
        with unchanged(connection.connection.driver_connection), self._errors_explained("read"), connection:
            if self.dialect == "sqlite":
                with _reading_sqlite(connection):
                    yield connection
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
                connection.exec_driver_sql(f"{'SET' if self.dialect == 'postgres' else 'START'} TRANSACTION READ ONLY")
                yield connection

    @contextmanager
    def transaction(self) -> Iterator["Transaction"]:
        with self.connected() as connection:
            if self.dialect == "postgres":  # Floats are shown in full.
                connection.exec_driver_sql("SET LOCAL extra_float_digits = 3")
                connection.exec_driver_sql("SAVEPOINT start")
            yield Transaction(self, connection)

    @contextmanager
    def _errors_explained(self, doing: str) -> Iterator[None]:
        from sqlalchemy.exc import SQLAlchemyError

        try:
            yield
        except SQLAlchemyError as error:
            cause = str(getattr(error, "orig", None) or error).strip().split("\n")[0]
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            raise InputError(f"cannot {doing} {self.name}: {printable(cause)}") from None
        except UnicodeError:
            raise InputError(f"cannot {doing} {self.name}: the name of a table or a column is not UTF-8") from None

    @contextmanager
    def _stoppable(self, connection: Any, run: Run) -> Iterator[None]:
        driver = connection.connection.driver_connection
        cancel: Callable[[], object] = getattr(driver, "interrupt" if self.dialect == "sqlite" else "cancel", int)
        if self.dialect == "mysql":
            number = int(connection.exec_driver_sql("SELECT connection_id()").scalar())
            cancel = lambda: self._kill(number)  # noqa: E731
        elif self.dialect == "sqlite":  # Python handles Ctrl-C only when it is called back.
            driver.set_progress_handler(lambda: False, _SQLITE_STEPS_BETWEEN_CHECKS)
        try:
            with watched(run, cancel):
                yield
        except KeyboardInterrupt:
            if self.dialect == "mysql":
                cancel()
            raise
        except Exception as error:
            if getattr(getattr(error, "orig", None), "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None
            raise
        finally:
            if self.dialect == "sqlite":
                driver.set_progress_handler(None, 0)

    def _kill(self, own_connection: int) -> None:
        with self._engine.connect() as connection:
            connection.exec_driver_sql(f"KILL QUERY {own_connection}")


class Transaction:
    """It outlasts a query that is cancelled."""

    def __init__(self, database: Database, connection: Any):
        self._database, self._connection = database, connection
        self.is_open = True

    def query(self, sql: str, run: Run) -> Sequence[Sequence[Any]]:
        with self._asking(run):
            return list(self._connection.exec_driver_sql(sql, (), AS_WRITTEN))

    def stream(self, sql: str, at_once: int, run: Run) -> Generator[Sequence[Any], None, None]:
        options = {**AS_WRITTEN, "stream_results": True, "max_row_buffer": at_once}
        with self._asking(run), self._connection.exec_driver_sql(sql, (), options) as result:
            yield from result

    @contextmanager
    def _asking(self, run: Run) -> Iterator[None]:
        database, connection = self._database, self._connection
        if not self.is_open:
            raise InputError("this snapshot has ended; ask within its `with` block, or ask the table itself")
        with unchanged(connection.connection.driver_connection), database._errors_explained("read"):
            try:
                with database._stoppable(connection, run):
                    yield
            except OutOfTime:
                if database.dialect == "postgres":
                    connection.exec_driver_sql("ROLLBACK TO start")
                raise


@contextmanager
def _reading_sqlite(connection: Any) -> Iterator[None]:
    """It may be a caller's, and is left as it was."""
    driver = connection.connection.driver_connection
    began = not driver.in_transaction and connection.exec_driver_sql("BEGIN")
    text_factory = driver.text_factory
    if text_factory is str:
        driver.text_factory = with_stray_bytes
    try:
        yield
    finally:
        driver.text_factory = text_factory
        if began and not connection.invalidated:
            driver.rollback()


def _dialect_of(url: Any) -> str:
    if url.get_backend_name() not in _DIALECTS:
        kind = printable(url.get_backend_name())
        raise InputError(
            f"{kind}:// is no database that tcand can read; use sqlite://, postgresql://, mariadb:// or a local file"
        )
    return _DIALECTS[url.get_backend_name()]


def _own_engine(where: Any) -> Any:
    try:
        import sqlalchemy
    except ImportError:
        raise InputError(f"a database needs SQLAlchemy: {_EXTRA}") from None
    try:
        url = (
            sqlalchemy.URL.create("sqlite", database=str(where))
            if isinstance(where, Path)
            else sqlalchemy.make_url(where)
        )
    except (sqlalchemy.exc.ArgumentError, ValueError):
        raise InputError("expected a SQLAlchemy engine, or a URL such as postgresql://user@host/database") from None
    if "@" in f"{url.host}{url.database}" and url.password:  # Part of the password would be shown as the host.
        raise InputError("in a URL, write @ in a password as %40")
    url = url.set(drivername=re.sub(r"^postgres\b", "postgresql", url.drivername))
    dialect, options = _dialect_of(url), dict[str, Any]()
    if dialect == "sqlite":
        options.update(creator=read_only(url.database or ""), poolclass=sqlalchemy.NullPool)
    else:
        options.update(poolclass=sqlalchemy.QueuePool, max_overflow=-1)
        if "+" not in url.drivername:
            installed = [driver for module, driver in _DRIVERS[dialect].items() if find_spec(module)]
            url = url.set(drivername=f"{url.drivername}+{(installed or list(_DRIVERS[dialect].values()))[0]}")
        if "pg8000" not in url.drivername:
            settings = _SETTINGS[dialect].items()
            options["connect_args"] = {setting: value for setting, value in settings if setting not in url.query}
    try:
        return sqlalchemy.create_engine(url, **options)
    except (ImportError, sqlalchemy.exc.NoSuchModuleError):
        driver = printable(url.drivername.partition("+")[2])
        raise InputError(f"the driver {driver} is not installed: install it, or {_EXTRA}") from None
