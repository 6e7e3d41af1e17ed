"""Keeping Lark's parser between runs, since building it takes ten times as long as loading it.

Lark saves it as a pickle, and whoever can write a pickle can run code as its reader. So it is kept only in a folder
that nobody but the user can write to. Without one, the parser is built each time.
"""

import os
import stat
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from zlib import crc32

import lark


def cached_parser(grammar: str, **options: Any) -> lark.Lark:
    build = partial(lark.Lark, grammar, **options)
    with suppress(OSError, RuntimeError):  # No home, one that is read-only, or a full disk.
        if folder := _private_folder():
            saved = folder / f"parser-{sys.implementation.cache_tag}-{lark.__version__}-{crc32(grammar.encode()):x}"
            if saved.exists():
                return build(cache=str(saved))  # If the file is damaged, Lark writes it anew.
            draft = folder / f"draft-{os.urandom(8).hex()}"  # So that no other run reads half a file.
            try:
                parser = build(cache=str(draft))
                draft.replace(saved)
            finally:
                draft.unlink(missing_ok=True)
            return parser
    return build()


def _private_folder() -> Path | None:
    caches = Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache")
    if not caches.is_absolute():
        return None
    folder = caches / "tcand-logic"
    for each in caches, folder:
        if not each.exists() and _is_private(each.parent):
            each.mkdir(mode=0o700, exist_ok=True)
        if not _is_private(each):
            return None
    return folder if os.access(folder, os.W_OK) else None


def _is_private(folder: Path) -> bool:
    if sys.platform == "win32":  # There, a user's profile is private as a whole.
        return folder.is_relative_to(Path.home())
    status = folder.stat()
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
