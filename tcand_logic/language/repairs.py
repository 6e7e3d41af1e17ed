"""Slips that one rewritten line mends. A line is offered only if the grammar reads it.

Each function takes the lines of the text and the place of the error among them, and gives advice or None.
"""

import re

from ..model.names import spelled
from .parsing import arrow_pattern, is_grammatical, split_at_arrow
from .statements import KEYWORD

_LONGEST_LINE = 300
_MOST_LINES = 1000

_QUOTED = r'"(?:[^"\n]++|"")*+"'
_NUMBER = r"(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)"
_COMMENT = re.compile(rf"{_QUOTED}|(?P<comment>(?<![^\s,;])#.*+)")
_GLUED_COMMENT = re.compile(rf"{_QUOTED}|(?<![^\s,;])#.*+|(?<![\w.])(?P<name>[\w.]++#*)#(?=\s*+\w)")
_NO_COLON = re.compile(rf"({KEYWORD})(?:\s++|(?=[({{\[]))(?![:=])(.++)")
_COUNT_WITH_ARROW = re.compile(r"(?i:at\s++least)(\s++[0-9]++\s++(?i:of)\s*+:.++)")
_LABEL = re.compile(r"([\w ]++):\s++(.++)")
_LONE_COST = re.compile(rf"(?:^|;)\s*+(?P<price>(?!{KEYWORD}\s*+=)[^=;:,#>→]++=\s*+{_NUMBER}\s*+(?:[,;]|$))")
_SHARED_COST = re.compile(rf"((?:{_QUOTED}|[^=\"])++)=\s*+({_NUMBER})\s*+(?:,|$)")
_ITEM = re.compile(rf"(?:{_QUOTED}|\([^()]*+\)|\[[^\[\]]*+\]|[^,;])++")
_PRICE = re.compile(rf"(.+?)(\s*+=\s*+{_NUMBER})")
_MARKUP = re.compile(r'["“”`]|:\s|^(?i:fd?)\d*+ ?=|^\*|^[^\w\s]++\s')  # Quotes, a label, Markdown or a bullet
_MOST_WORDS_OF_A_NAME = 2


def _offered(advice: str, at: int, line: str) -> str | None:
    if len(line) > _LONGEST_LINE or not is_grammatical(line.rstrip().removesuffix(",")):
        return None
    return f"{advice} Write line {at + 1} as:\n  {line.strip().expandtabs(1)}"


def _code(line: str) -> str:
    """The line without its comment."""
    return _COMMENT.sub(lambda found: "" if found["comment"] else found[0], line).strip()


def glued_comment(lines: list[str], at: int) -> str | None:
    """`id -> name# the full name`. Where `name#` also ends an item, the sign is rather a part of the name."""
    found = next((each for each in _GLUED_COMMENT.finditer(lines[at]) if each["name"]), None)
    if not found:
        return None
    as_an_item = re.compile(rf"(?<![\w.]){re.escape(found[0])}\s*+(?:[^\w\s]|$)")
    if any(map(as_an_item.search, lines[:_MOST_LINES])):
        return None
    before, comment = lines[at][: found.end("name")], lines[at][found.end("name") :]
    return _offered("A comment needs a space before its #.", at, f"{before} {comment}")


def missing_colon(lines: list[str], at: int) -> str | None:
    found = _NO_COLON.fullmatch(code := _code(lines[at]))
    if not found or split_at_arrow(code) or _continues(lines, at):
        return None
    return _offered(f"A colon is missing after {found[1]}.", at, f"{found[1]}: {found[2]}")


def count_as_threshold(lines: list[str], at: int) -> str | None:
    found = _COUNT_WITH_ARROW.fullmatch(code := _code(lines[at]))
    if not (found and split_at_arrow(code)):
        return None
    return _offered("`at least` counts what the key holds. A threshold starts with `any`.", at, f"any{found[1]}")


def label(lines: list[str], at: int) -> str | None:
    found = _LABEL.fullmatch(code := _code(lines[at]))
    if not (found and split_at_arrow(code)) or re.search(r"(?i)\b(?:any|of|never|not)\b", found[1]):
        return None
    if re.fullmatch(KEYWORD, found[1].strip()):
        return None
    return _offered(f"If {found[1]} is only a label, make it a comment.", at, f"{found[2]}  # {found[1]}")


def lone_cost(lines: list[str], at: int) -> str | None:
    """`b = 2` has slipped out of a list of costs, and reads as a header."""
    found = _LONE_COST.search(code := _code(lines[at]))
    if not found or _continues(lines, at):
        return None
    start = found.start("price")
    return _offered("A cost needs its keyword.", at, f"{code[:start]}cost: {code[start:]}")


def shared_cost(lines: list[str], at: int) -> str | None:
    """`cost: a, b = 5`."""
    keyword, _, rest = _code(lines[at]).partition(":")
    if keyword.strip().lower() != "cost" or len(rest) > _LONGEST_LINE or _SHARED_COST.sub("", rest).strip():
        return None
    groups = [(_ITEM.findall(names.strip(" {}")), cost) for names, cost in _SHARED_COST.findall(rest)]
    prices = [f"{name.strip()} = {cost}" for names, cost in groups for name in names]
    if len(prices) == len(groups) or any(price[0].isdigit() for price in prices):  # That may be a decimal comma.
        return None
    return _offered("Each name needs a cost of its own.", at, f"cost: {', '.join(prices)}{',' * rest.endswith(',')}")


def missing_comma(lines: list[str], at: int) -> str | None:
    """A list of names stands alone, and so may belong to the line above or below. Indentation says which."""
    if split_at_arrow(_code(lines[at])) or not _code(lines[at]):
        return None
    first = _start_of_statement(lines, at)
    above = _above(lines, first)
    below = next((each for each in range(at + 1, len(lines)) if _code(lines[each])), None)
    sides = None if below is None else split_at_arrow(_code(lines[below]))
    names = " ".join(map(_code, lines[first : at + 1]))
    if below is not None and sides and not sides[0] and is_grammatical(f"{names} -> a"):
        return f"An arrow stands on the line of its left side. Join line {below + 1} to line {at + 1}."
    breaks = {}
    if above is not None and _is_one_with_a_comma(lines, above, at):
        breaks[above] = _indent(lines[first]) > _indent(lines[_start_of_statement(lines, above)])
    if below is not None and _is_one_with_a_comma(lines, at, below):
        breaks[at] = _indent(lines[below]) > _indent(lines[first])
    if indented := [end for end, is_indented in breaks.items() if is_indented]:
        return f"A line continues only after a comma. End line {indented[0] + 1} with one."
    may_be_a_remark = " " in names and "," not in names
    if not breaks or may_be_a_remark:
        return None
    advice = [f"If line {end + 1} goes on in the next, end line {end + 1} with a comma." for end in breaks]
    return "\n".join([*advice, "Names that stand alone need a keyword, such as attributes: or target:."])


def stray_comma(lines: list[str], at: int) -> str | None:
    """A statement is whole by itself, but the line above runs on into it."""
    above, code = _above(lines, at), _code(lines[at])
    if above is None or not _continues(lines, at) or not (re.match(rf"{KEYWORD}\s*+:", code) or split_at_arrow(code)):
        return None
    opening = " ".join(map(_code, lines[_start_of_statement(lines, above) : above + 1]))
    if not (is_grammatical(opening[:-1]) and is_grammatical(code.removesuffix(","))):
        return None
    return f"Line {above + 1} ends in a comma, and so goes on here. Delete that comma."


def _is_one_with_a_comma(lines: list[str], end: int, last: int) -> bool:
    """Whether the lines up to `last` make one statement once line `end` has a comma."""
    start = _start_of_statement(lines, end)
    parts = [_code(lines[at]) + ("," if at == end else "") for at in range(start, last + 1)]
    return is_grammatical(" ".join(parts).removesuffix(","))


def _continues(lines: list[str], at: int) -> bool:
    above = _above(lines, at)
    return above is not None and _code(lines[above]).endswith(",")


def _above(lines: list[str], at: int) -> int | None:
    return next((each for each in range(at - 1, -1, -1) if _code(lines[each])), None)


def _start_of_statement(lines: list[str], at: int) -> int:
    for start in range(at - 1, max(-1, at - _MOST_LINES), -1):
        if code := _code(lines[start]):
            if not code.endswith(","):
                break
            at = start
    return at


def _indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


def quoted_names(lines: list[str], at: int) -> str | None:
    """Names with signs in them, such as `sugar[e]` and `gene=1`."""
    code = _code(lines[at])
    if len(code) > _LONGEST_LINE:
        return None
    keyword = re.match(rf"{KEYWORD}\s*+:", code)
    opening = keyword[0] if keyword else ""
    arrows = [found for found in arrow_pattern().finditer(code) if found["arrow"]]
    edges = [len(opening), *(edge for found in arrows for edge in found.span()), len(code)]
    are_costs = opening.lower().startswith("cost")
    line = opening
    for start, end, arrow in zip(edges[::2], edges[1::2], [*(found[0] for found in arrows), ""], strict=True):
        line += _ITEM.sub(lambda item: _quoted_if_needed(item[0], are_costs), code[start:end]) + arrow
    if line == code or not (keyword or arrows):
        return None
    return _offered('If a sign belongs to a name, put the name in "double quotes".', at, line)


def _quoted_if_needed(item: str, has_cost: bool) -> str:
    name = item.strip()
    if has_cost:
        name = price[1] if (price := _PRICE.fullmatch(name)) else ""
    words = [word for word in name.split() if any(map(str.isalnum, word))]
    is_paired = all(name.count(opening) == name.count(closing) for opening, closing in ("()", "[]", "{}"))
    could_be_a_name = 0 < len(words) <= _MOST_WORDS_OF_A_NAME and is_paired and not _MARKUP.search(name)
    if not could_be_a_name or is_grammatical(f"target: {name}, x"):
        return item
    return item.replace(name, spelled(name), 1)
