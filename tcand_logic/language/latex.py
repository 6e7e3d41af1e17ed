"""The parts of LaTeX that a grammar cannot tell from names: `$` also belongs in `price$`."""

import re

_LITERAL = r'"[^"\n]*+"|“[^“”\n]*+”|(?<![^\s,;])#[^\n]*+'
_COMMAND = re.compile(rf"{_LITERAL}|(\\[a-zA-Z{{])")
# An opening $ follows no name, unless a command comes next, as in A$\to$B.
_MATH = re.compile(rf"{_LITERAL}|(?<![\\$])(?:(?<![\w#%.])|(?=\$\\))(\$\$?)([^$\n]++)\1|^[ \t]*+(\$\$)[ \t]*+$", re.M)
_EXERCISE = re.compile(r"(?=.*[(>→])[^a-z]*")
_MARKUP = re.compile(r"^\\[a-z]++\{|(?<=_)\{|\}|\\")


def without_math_delimiters(text: str) -> str:
    """Blank the `$` around formulas, keeping every other character in its place."""
    if "$" not in text:
        return text
    is_latex = "\\" in text and any(found[1] for found in _COMMAND.finditer(text))

    def blanked(found: re.Match[str]) -> str:
        dollars, formula, fence = found.groups()
        if formula and (is_latex or _EXERCISE.fullmatch(formula)):
            return " " * len(dollars) + formula + " " * len(dollars)
        return " " * len(found[0]) if fence and is_latex else found[0]

    return _MATH.sub(blanked, text)


def without_name_markup(word: str) -> str:
    r"""`\text{Order No}`, `zip\_code` and `A_{1}` as plain names."""
    return _MARKUP.sub("", word) if "\\" in word or "{" in word else str(word)
