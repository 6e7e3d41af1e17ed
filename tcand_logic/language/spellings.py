"""What each spelling names: is `AB` one attribute or two, and `sid cid`?

A declaration decides. Without one, a run is a single name, unless a part of it also stands alone as a
name, or the file is an exercise that names other attributes by one letter. Then we show the line that
would settle it: in a notice if letters are all but certain, and otherwise in a refusal.

A *spelling* is a name as it was written, with a first character that records how: `QUOTED` for a name that
is beyond doubt, `BRACKETED` for words inside [ ]. Neither character can start a bare word.
"""

import re
from collections.abc import Collection, Iterable, Iterator

from ..model.names import MAX_NAME_LENGTH, joined, normalized, spelled, suggestion
from .logic_words import advice_on_logic

QUOTED = '"'
BRACKETED = "["

# A letter keeps its index and primes: A1B' is A1 and B'.
_LETTER = re.compile(r"[^\W\d_](?:_?\d++)?['’′]*+")
_LONGEST_PART = 12


class SpellingError(Exception):
    """The lines of `cause` after its first are the fix."""

    def __init__(self, cause: str, spelling: str):
        self.cause = cause
        self.spelling = spelling


class ProbablyLetters(SpellingError):
    """An exercise with no header, in which a letter of a run also stands alone."""


def written(spelling: str) -> str:
    return spelling[1:] if spelling[0] in (QUOTED, BRACKETED) else spelling


def _name(spelling: str) -> str:
    if len(spelling) > MAX_NAME_LENGTH and len(written(spelling)) > MAX_NAME_LENGTH:
        raise SpellingError(f"a name may have at most {MAX_NAME_LENGTH:,} characters", spelling)
    return normalized(written(spelling))


def _words(spelling: str) -> list[str]:
    return [_name(word) for word in written(spelling).split(" ")]


def _letters(word: str) -> list[str]:
    """The letters of a run such as `ABC`; the word itself if it is no such run."""
    letters = _LETTER.findall(word)
    return letters if sum(map(len, letters)) == len(word) else [word]


def plain_reading(spelling: str, letters: bool = False) -> list[str]:
    """The names in a spelling when nothing else speaks for another reading."""
    if spelling[0] == QUOTED or not (letters or spelling[0] == BRACKETED or " " in spelling):
        return [_name(spelling)]
    words = _words(spelling)
    if letters:
        return [letter for word in words for letter in _letters(word)]
    if spelling[0] == BRACKETED or all(len(word) == 1 and word.isalpha() for word in words):
        return words
    return [_name(spelling)]


def declared_reading(spelling: str, declared: Collection[str], unknown: str = "unknown attribute {}") -> list[str]:
    """The declared names in a spelling: the whole of it, else its words, else their letters."""
    if (spelling[0] != BRACKETED or " " not in spelling) and (name := _name(spelling)) in declared:
        return [name]
    if spelling[0] != QUOTED:
        readings = _divisions(_words(spelling), declared)
        if not readings and _is_written_without_spaces(name := _name(spelling)):
            readings = _divisions(list(name), declared, "")
        if len(readings) > 1:
            first, second = map(joined, readings)
            cause = f"{written(spelling)} could be {first} or {second}\nSeparate the names with commas."
            raise SpellingError(cause, spelling)
        if readings:
            return readings[0]
    name = _name(spelling)
    if spelling[0] == BRACKETED:
        name = next((word for word in _words(spelling) if word not in declared), name)
    raise SpellingError(unknown.format(spelled(name)) + suggestion(name, declared), spelling)


def _is_written_without_spaces(name: str) -> bool:
    """Whether it is in Chinese or Japanese characters."""
    return all("\u3040" <= char <= "\u9fff" for char in name)


def _divisions(words: list[str], declared: Collection[str], glue: str = " ") -> list[list[str]]:
    """Up to two ways to divide words into declared names."""
    # For each prefix of the words, up to two readings, as linked lists so that none is copied.
    readings: list[list[_Reading]] = [[None]]
    for end, word in enumerate(words, 1):
        found: list[_Reading] = []
        for start in range(max(0, end - _LONGEST_PART), end):
            if readings[start] and (name := glue.join(words[start:end])) in declared:
                found += [(before, [name]) for before in readings[start]]
        if word not in declared:
            letters = _letters(word)
            if len(set(letters)) == len(letters) and all(letter in declared for letter in letters):
                found += [(before, letters) for before in readings[end - 1]]
        readings.append(found[:2])
    return [_flattened(reading) for reading in readings[-1]]


_Reading = tuple["_Reading", list[str]] | None


def _flattened(reading: _Reading) -> list[str]:
    backwards: list[str] = []
    while reading:
        reading, names = reading
        backwards += reversed(names)
    return backwards[::-1]


def header_reading(spelling: str, used: Collection[str], letters: bool) -> list[str]:
    """The names in a header with no commas: `R(ABC)` lists letters, unless the FDs `used` nothing but ABC."""
    if spelling[0] == QUOTED or (set(used) == {spelling} and not letters):
        return plain_reading(spelling)
    words = _words(spelling)
    if len(words) > 1:
        return words
    return plain_reading(spelling, letters or bool(used) or words[0].isupper())


def refuse_doubt(readings: dict[str, list[str]]) -> None:
    """Raise for the first undeclared spelling that could as well be several names."""
    names = dict.fromkeys(name for reading in readings.values() for name in reading)
    exercise = all(map(_is_capitals, names)) or all(map(_is_short_and_small, names))
    settled = {name for spelling, reading in readings.items() if spelling[0] in (QUOTED, BRACKETED) for name in reading}
    lone_letter = next((name for name in names if len(name) == 1), None)
    for spelling, (name, *others) in readings.items():
        if others or name in settled or not (exercise or " " in name):
            continue
        if " " in name and (part := _part_that_stands_alone(name.split(" "), " ", names)):
            cause = f"{name} could be one name or several, as {spelled(part)} also stands alone"
            several = [word for word in name.split(" ") if word in names or word.lower() != "and"]
            if advice := advice_on_logic(" ".join(several)):
                raise SpellingError(f"{cause}\n{advice}\nFor one name, write {spelled(name)} in quotes.", spelling)
            advice = f"Write {joined(several)} with commas for several, or {spelled(name)} in quotes for one."
            raise SpellingError(f"{cause}\n{advice}", spelling)
        run = name.replace(" ", "")
        if exercise and len(run) > 1 and (part := _part_that_stands_alone(list(run), "", names) or lone_letter):
            apart = dict.fromkeys(each for other in names for each in _letters_unless(other, settled))
            for_whole_names = f"For whole names, start with this one:\n  attributes: {joined(names)}"
            if len(part) == 1 and part in run and all(len(set(each)) == len(each) or each in settled for each in names):
                raise ProbablyLetters(
                    f"{name} is read as letters, since {part} also stands alone\nTo say so, start with this line:\n"
                    f"  attributes: {joined(apart)}\n{for_whole_names}",
                    spelling,
                )
            if " " in name and (advice := advice_on_logic(name)):
                cause = f"{name} could be one name or a condition"
                raise SpellingError(f"{cause}\n{advice}\nFor one name, write {spelled(name)} in quotes.", spelling)
            raise SpellingError(
                f"{name} could be one name or {len(run)} letters, as {spelled(part)} stands alone\n"
                f"For letters, pass --letters or start with this line:\n  attributes: {joined(apart)}\n"
                f"{for_whole_names}",
                spelling,
            )


def _is_capitals(name: str) -> bool:
    return name.isupper() and name.replace(" ", "").isalpha()


def _is_short_and_small(name: str) -> bool:
    return len(name) <= 3 and name.islower() and name.isalpha()


def _letters_unless(name: str, settled: Collection[str]) -> Iterable[str]:
    return [name] if name in settled else name.replace(" ", "")


def _part_that_stands_alone(pieces: list[str], glue: str, names: Collection[str]) -> str | None:
    return next((part for part in _proper_parts(pieces, glue) if part in names), None)


def _proper_parts(pieces: list[str], glue: str) -> Iterator[str]:
    for length in range(1, min(len(pieces), _LONGEST_PART)):
        for start in range(len(pieces) - length + 1):
            yield glue.join(pieces[start : start + length])
