"""Empty databases for the tests. `.ci/servers` starts the servers, and sets the variables that name them."""

import os
from contextlib import contextmanager
from uuid import uuid4

import pytest
import sqlalchemy

DIALECTS = ["sqlite", "postgres", "mysql"]
_SERVERS = {"postgres": ("TCAND_TEST_POSTGRES", "psycopg"), "mysql": ("TCAND_TEST_MARIADB", "pymysql")}


class Server:
    def __init__(self, dialect, url):
        self.dialect, self.url = dialect, url.render_as_string(hide_password=False)
        driver = f"+{_SERVERS[dialect][1]}" if dialect in _SERVERS else ""
        settings = {"client_encoding": "utf8"} if dialect == "postgres" else {}
        self.engine = sqlalchemy.create_engine(url.set(drivername=url.drivername + driver), connect_args=settings)
        self.connection = self.engine.connect().execution_options(isolation_level="AUTOCOMMIT", no_parameters=True)

    def run(self, *statements):
        for statement in statements:
            result = self.connection.exec_driver_sql(statement)
        return result

    def close(self):
        self.connection.close()
        self.engine.dispose()


@contextmanager
def empty_database(dialect, folder, options=""):
    name = f"test_{uuid4().hex}"
    if dialect == "sqlite":
        server = Server(dialect, sqlalchemy.make_url(f"sqlite:///{folder / name}"))
        server.run("PRAGMA synchronous = off")
        yield server
        server.close()
        return
    if not (url := os.environ.get(_SERVERS[dialect][0])):
        pytest.skip(f"{_SERVERS[dialect][0]} names no server")
    keeper = Server(dialect, sqlalchemy.make_url(url))
    keeper.run(f"CREATE DATABASE {name} {options}")
    server = Server(dialect, sqlalchemy.make_url(url).set(database=name))
    try:
        yield server
    finally:
        server.close()
        keeper.run(f"DROP DATABASE {name}" + " WITH (FORCE)" * (dialect == "postgres"))
        keeper.close()
