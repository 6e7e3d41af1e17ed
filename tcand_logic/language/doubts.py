"""Where text is read one way and may have been meant another. Each notice shows the line that would settle it."""

import re
from collections.abc import Iterator, Mapping
from itertools import chain, combinations

from ..model.names import joined, listed, spelled
from .logic_words import advice_on_logic
from .source import Source
from .spellings import BRACKETED, QUOTED, written
from .statements import KEYWORD, KEYWORDS, Dependency, Setting, Statement, spellings_in
from .tidying import FIRST_LINE

Readings = Mapping[str, list[str]]

_HASH_BEFORE_A_WORD = re.compile(r'"[^"\n]*+"|(?<![^\s,;])#(?:(\w++)[^\n]*+|[^\n]*+)')
_NUMBERED = re.compile(r"[^\W\d]{1,2}\d+(?: [^\W\d]{1,2}\d+)+")
_CAPITALS = re.compile(r"(?!ID$)(?:[A-Z]\d*){1,5}\.?")
_NUMBER = re.compile(r"[0-9.]++")
_TITLE_OF_A_LIST = r"(?i)(?:relation|schema|table|columns) "
_MOST_NAMES_COMPARED = 200
_LONGEST_RUN = 5


def about_statements(source: Source, settings: list[Setting], readings: Readings) -> Iterator[str]:
    for found in _HASH_BEFORE_A_WORD.finditer(source.text) if "#" in source.text else ():
        start = source.text.rfind("\n", 0, found.start()) + 1
        continues_a_list = source.text[start : found.start()].rstrip().endswith(",")
        if found[1] and found[1] not in readings and (continues_a_list or _has_an_arrow(found[0])):
            yield (
                f"{source.text.count(chr(10), 0, start) + 1}: all from #{found[1]} on is a comment\n"
                f'If it is a name, write "#{found[1]}" in quotes. If not, put a space after the #.'
            )
            break
    sets = {each.relation: each.line for each in settings if each.keyword == "set"}
    if len(sets) > 1:
        yield f"{max(sets.values())}: the sets {listed(list(sets))} are merged\nTo use only one, put # before the rest."
    for each in settings:
        if each.keyword == "header" and (doubt := _about_header(each, readings)):
            yield f"{each.line}: {doubt}"


def _about_header(header: Setting, readings: Readings) -> str | None:
    as_read = "this is read as a relation's attributes"
    keyword = header.relation.lower()
    if re.fullmatch(KEYWORD, keyword) and not keyword.startswith(("attributes", "any")):
        return f"{as_read}\nFor the question, write {keyword}:"
    if len(header.names) == 1 and _NUMBER.fullmatch(header.names[0]) and header.relation != FIRST_LINE:
        return f"{as_read}\nFor a cost, write cost: {spelled(header.relation)} = {header.names[0]}"
    if " " in header.relation and (advice := advice_on_logic(header.relation)):
        return f"{as_read}\n{advice}"
    opening = header.names[0]
    if header.relation == FIRST_LINE and " " in opening and (word := opening.split()[0]).lower() in KEYWORDS:
        return f"{as_read}\nFor a statement, write a colon: {word}:"
    if (
        header.relation == FIRST_LINE
        and re.match(_TITLE_OF_A_LIST, opening)
        and opening.split()[0] in readings[opening]
    ):
        return f"{opening.split()[0]} is read as an attribute\nIf it is only a title, write attributes: in its place."
    return None


def _has_an_arrow(text: str) -> bool:
    from .parsing import split_at_arrow

    return split_at_arrow(text) is not None


def about_logic(settings: list[Setting], readings: Readings) -> Iterator[tuple[str, str]]:
    """Each spelling that looks like a condition, as `a or b` does, and what to say of it. Declaring it settles that."""
    declared = {name for each in settings if each.declares and each.relation != FIRST_LINE for name in each.names}
    for spelling, names in readings.items():
        if " " not in spelling or spelling[0] == QUOTED or spelling in declared:
            continue
        words = written(spelling)
        if not declared.issuperset(words.split()) and (advice := advice_on_logic(words)):
            meaning = "one name" if len(names) == 1 else f"the names {listed(names)}"
            yield spelling, f"{words} is read as {meaning}\n{advice}\nFor one name, write {spelled(words)} in quotes."


def about_fillers(written_out: list[Statement], corrected: list[Statement]) -> str:
    """For a file that only reads with an "and" or a label left in a name."""
    line, name = next(
        (before.line, name)
        for before, after in zip(written_out, corrected, strict=True)
        for name in spellings_in(before)
        if name not in spellings_in(after)
    )
    return f"{line}: {spelled(name)} is read as written\nTo say so, use these quotes. If not, leave only the names."


def about_names(source: Source, fds: list[Dependency], readings: Readings) -> Iterator[tuple[str, str]]:
    """For a file that declares nothing: at most one spelling, and what to say of it."""
    bare = [each for each, reading in readings.items() if reading == [each] and each[0] not in (QUOTED, BRACKETED)]
    names = list(dict.fromkeys(name for reading in readings.values() for name in reading))
    as_read = f"To say so, start with this line:\n  attributes: {listed(names, 40)}"
    by_case: dict[str, str] = {}
    if twin := next((name for name in bare if by_case.setdefault(name.casefold(), name) != name), None):
        yield twin, f"{spelled(by_case[twin.casefold()])} and {spelled(twin)} are two attributes\n{as_read}"
    elif glued := _glued(bare):
        from .salvage import salvage

        seen = salvage(source.text)
        otherwise = seen.as_advice if seen else "If it is not one name, leave only the names and the arrows."
        yield glued, f"{spelled(glued)} is read as one name\n{as_read}\n{otherwise}"
    elif len(bare) <= _MOST_NAMES_COMPARED:
        sides = dict.fromkeys(side for fd in fds for side in (fd.lhs, fd.rhs) if side)
        spaced = [side[0] for side in sides if len(side) == 1 and " " in side[0] and side[0] in bare]
        runs = [name for name in bare if len(name) > 1]
        recurring = (one for one, other in combinations(spaced, 2) if _share_a_name(one, other))
        if run := next(chain(filter(_NUMBERED.fullmatch, bare), recurring), None):
            advice = f"For several, write {joined(run.split())} with commas. For one, write {spelled(run)} in quotes."
            yield run, f"{run} is read as one name\n{advice}"
        elif runs and all(len(side) == 1 for side in sides) and _could_be_letters(names):
            letters = joined(dict.fromkeys("".join(names)))
            advice = f"For letters, pass --letters or start with this one:\n  attributes: {letters}"
            yield runs[0], f"runs such as {runs[0]} are read as whole names\n{as_read}\n{advice}"


def _glued(names: list[str]) -> str | None:
    """A name that may have words of a sentence stuck to it: among the capitals of an exercise, or after dots."""
    capitals = [[word for word in name.split() if _CAPITALS.fullmatch(word)] for name in names]
    is_exercise = all(capitals) and len({each for own in capitals for each in own}) > 1
    return next((name for name in names if " .." in name or (is_exercise and " " in name and not name.isupper())), None)


def _share_a_name(one: str, other: str) -> bool:
    """`sid cid` and `cid tid` do. `Buyer Name` and `Buyer Town` only share a word."""
    first, second = one.split(), other.split()
    shared = set(first) & set(second)
    return any(first.index(word) != second.index(word) for word in shared) or bool(shared and (one + other).islower())


def _could_be_letters(names: list[str]) -> bool:
    """Short runs of different capitals, some of which recur."""
    are_runs = all(name.isalpha() and name.isupper() and len(set(name)) == len(name) <= _LONGEST_RUN for name in names)
    return are_runs and len(set("".join(names))) < len("".join(names))
