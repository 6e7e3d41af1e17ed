"""JSON Lines, and a JSON array of objects. Values compare by value and type: 1 is 1.0, but not "1"."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...core.memory import collector_paused
from ...language.encodings import detect_encoding
from ...model.errors import InputError, LimitError
from ...model.names import spelled
from ..holding.rows import Rows
from ..holding.storing import stored
from ..limits import MAX_WHOLE_BYTES, check_width
from .layout import distinct_names
from .source import Source

_OPENING = re.compile(r'[\s\ufeff]*+(?:\[\s*+)?\{\s*+"(?:[^"\\]|\\.)*+"\s*+:')
_COULD_BE_ANOTHER_VALUE = re.compile(r'$|[-\d\[{"]|(?:true|false|NaN|Infinity)$')
_WIDEST_EXPONENT = 40


def is_json(source: Source) -> bool:
    """But not Metanome's, whose objects are FDs."""
    opening = source.opening
    return bool(_OPENING.match(opening)) and not ('"determinant"' in opening and '"dependant"' in opening)


def read_json(source: Source) -> tuple[list[str], Rows]:
    path, name, notes = source.path, source.name, source.notes
    size = path.stat().st_size
    if size > MAX_WHOLE_BYTES:
        raise LimitError(f"{name} is larger than the limit of {MAX_WHOLE_BYTES >> 20} MiB for JSON; save it as CSV")
    encoding = detect_encoding(path.read_bytes(), source.options.encoding, name, is_table=True)
    columns: dict[str, int] = {}
    rows = []
    with collector_paused():
        for record in _records(path.read_text(encoding).removeprefix("\ufeff"), name, notes):
            if not columns.keys() >= record.keys():
                columns = {each: at for at, each in enumerate({**columns, **record})}
                check_width(len(columns), name)
            rows.append([_cell(record.get(each)) for each in columns])
    names = distinct_names(list(columns), name, notes)
    return names, stored((row + [""] * (len(names) - len(row)) for row in rows), len(names), size, name, ("", "NaN"))


def _records(text: str, name: str, notes: list[str]) -> Iterator[dict[str, Any]]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            twice = next(key for at, (key, _) in enumerate(pairs) if key in dict(pairs[:at]))
            raise InputError(f"{name}: an object has {spelled(twice)} twice")
        return record

    decoder = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal, object_pairs_hook=without_repeats)
    values, position, space = [], 0, re.compile(r"\s*")
    try:
        while (found := space.match(text, position)) and found.end() < len(text):
            value, position = decoder.raw_decode(text, found.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}: line {error.lineno:,} is not valid JSON: {error.msg}") from None
    except (RecursionError, ArithmeticError):
        raise LimitError(f"{name}: its JSON is nested too deeply, or holds too large a number") from None
    if len(values) == 1 and isinstance(values[0], dict):
        lists = {
            key: each
            for key, each in values[0].items()
            if each and isinstance(each, list) and isinstance(each[0], dict)
        }
        if len(lists) > 1:
            raise InputError(f"{name} is one object with several arrays of objects; save the one that is meant")
        notes += [f"the array {spelled(key)} is read, and nothing else of the object" for key in lists]
        values = list(lists.values()) or values
    for number, record in enumerate(values[0] if len(values) == 1 and isinstance(values[0], list) else values, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}: record {number:,} is no object")
        yield record


def _cell(value: Any) -> str:
    """Text that two values share only if they are equal."""
    if isinstance(value, str) and not _COULD_BE_ANOTHER_VALUE.match(value):
        return value
    return "" if value is None else _written(value)


def _written(value: Any) -> str:
    if isinstance(value, Decimal):
        sign, digits, exponent = value.as_tuple()
        kept = "".join(map(str, digits)).rstrip("0")
        exact = Decimal(f"{'-' * sign}{kept}e{int(exponent) + len(digits) - len(kept)}") if kept else Decimal(0)
        return f"{exact:f}" if abs(exact.adjusted()) < _WIDEST_EXPONENT else str(exact)
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_written(key)}: {_written(value[key])}" for key in sorted(value)) + "}"
    return json.dumps(value, ensure_ascii=False)
