"""Users' text in a notebook or a spreadsheet, where it must stay text."""

import re
from collections.abc import Iterable, Sequence

from .names import printable

MOST_SHOWN = 40
"""Rows or lines of one thing in a notebook."""

_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")


def _escaped(text: str) -> str:
    from html import escape  # It loads a table of every entity, which a command never needs.

    return escape(text)


def tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f'<{tag} style="text-align:left">{_escaped(printable(text))}</{tag}>' for text in texts)


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], above: Iterable[str] = (), below: Iterable[str] = ()
) -> str:
    body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
    return f"<div>{tagged('p', above)}<table><tr>{tagged('th', header)}</tr>{body}</table>{tagged('p', below)}</div>"


def html_text(text: str) -> str:
    return f"<pre>{_escaped(text)}</pre>"


def and_more(count: int, shown: int = MOST_SHOWN) -> list[str]:
    return [f"and {count - shown:,} more"] * (count > shown)


def inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    could_run = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return "'" + cell if could_run and not _NUMBER.fullmatch(cell) else cell
