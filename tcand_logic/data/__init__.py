"""Keys straight from rows: in a file, a frame or a database. A table stands where a `Problem` does.

The modules here are what users hold and call. The work is done in `reading/`, `holding/` and `answering/`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .answering.grain import grain
    from .clashes import Clashes
    from .evidence import Evidence
    from .opening import connect, load
    from .ranking import Grain
    from .table import Table
    from .uniqueness import Uniqueness
else:
    # Every command reads `options.py`, so the rest is imported on first use.
    _HOMES = {
        "Clashes": "clashes",
        "Evidence": "evidence",
        "Grain": "ranking",
        "Table": "table",
        "Uniqueness": "uniqueness",
        "connect": "opening",
        "grain": "answering.grain",
        "load": "opening",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f".{_HOMES[name]}", __name__), name))

    def __dir__():
        return __all__


__all__ = ["Clashes", "Evidence", "Grain", "Table", "Uniqueness", "connect", "grain", "load"]
