"""The `tcand` command: arguments in, rendering out."""

from .main import run

__all__ = ["run"]
