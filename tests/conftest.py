import signal
import socket
from typing import NamedTuple

import pytest
from hypothesis import settings
from servers import DIALECTS, empty_database

from tcand_logic.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")

# A shell's background job ignores SIGINT, and so would every process that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def tcand(capsys):
    """Run the command in this process."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content, name="input.fd"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


class Clock:
    """Stands still, unless a test moves it or gives it a `tick` for each reading."""

    now = tick = 0.0

    def __call__(self):
        self.now += self.tick
        return self.now


@pytest.fixture
def clock(monkeypatch):
    stand_in = Clock()
    for module in "core.clock", "engine.answers":
        monkeypatch.setattr(f"tcand_logic.{module}.perf_counter", stand_in)
    return stand_in


@pytest.fixture
def closed_port():
    """A port of our own on loopback, which refuses every connection."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


@pytest.fixture(params=DIALECTS)
def server(request, tmp_path):
    with empty_database(request.param, tmp_path) as server:
        yield server
