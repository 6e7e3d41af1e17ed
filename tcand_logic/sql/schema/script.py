"""A dump, cut into statements and tokens.

sqlglot gives up on much that real dumps hold, such as COPY data, DELIMITER and odd column types. A schema needs
only names, keywords and parentheses, so it is read from tokens.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..dialects import MYSQL, POSTGRES, SQLITE

WORD, QUOTED, STRING, SIGN, GROUP = "word", "quoted", "string", "sign", "group"

_MAX_DEPTH = 100
_MAX_COMMENT_DEPTH = 12
_HOLDS_STATEMENTS = re.compile(r"(?i)create\s[^(;]{0,200}?\b(?:trigger|procedure|function)\b")
_ROWS = re.compile(r"(?i)(?:insert|replace)\b")
_DELIMITER = re.compile(r"(?i)delimiter[ \t]+(\S+)")
_COPY = re.compile(r"(?is)copy\b.*\bfrom\s+stdin\b")
_CLIENT_COMMAND = re.compile(r"(\\\S*+)[^\n]*+")
_MYSQL_TEXT = r"""'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+"|`[^`]*+`"""
_VERSIONED = re.compile(
    rf"/\*(?P<maria>M?)!(?P<version>\d{{0,6}})(?P<code>(?:{_MYSQL_TEXT}|(?!\*/).)*+)\*/"
    rf"|{_MYSQL_TEXT}|/\*.*?\*/|(?:--\s|#)[^\n]*+",
    re.S,
)
_FIRST_UNCERTAIN_VERSION = 50700  # MariaDB passes over those of MySQL 5.7 and later.
_MYSQL_8_NOISE = re.compile(r"(?is)\s*(?:(?:default )?encryption='\w'|set @.*|not enforced)\s*")
_END_OF_COPY = re.compile(r"(?m)^\\\.$|\Z")


class Unreadable(Exception):
    """Why a statement cannot be read."""


class Token(NamedTuple):
    kind: str
    text: str
    inside: tuple["Token", ...] = ()
    """For a pair of parentheses, what they hold."""
    start: int = 0
    end: int = 0
    """Where it stands in its statement."""

    def is_sign(self, sign: str) -> bool:
        return self.kind == SIGN and self.text == sign

    @property
    def word(self) -> str:
        """The keyword that it would be, in lower case."""
        return self.text.lower() if self.kind == WORD else ""


class Statement(NamedTuple):
    line: int
    text: str
    flat: list[Token]

    def tokens(self) -> list[Token]:
        """With each pair of parentheses as one token."""
        stack: list[list[Token]] = [[]]
        starts: list[int] = []
        for token in self.flat:
            if token.is_sign("("):
                stack.append([])
                starts.append(token.start)
            elif token.is_sign(")") and len(stack) > 1:
                inside, start = tuple(stack.pop()), starts.pop()
                stack[-1].append(Token(GROUP, self.text[start : token.end], inside, start, token.end))
            elif (token.kind == SIGN and token.text in ")'\"`") or len(stack) > _MAX_DEPTH:
                raise Unreadable(f"an unmatched {token.text}")
            else:
                stack[-1].append(token)
        if len(stack) > 1:
            raise Unreadable("a parenthesis is never closed")
        return stack[0]


@cache
def _lexer(dialect: str, delimiter: str) -> re.Pattern[str]:
    escaped, plain = r"'(?:[^'\\]++|\\.|'')*+'", r"'(?:[^']++|'')*+'"
    if dialect == MYSQL:
        comment, string, quoted = r"\#[^\n]*+", escaped, r"`(?:[^`]++|``)*+`"
    else:
        comment, string = r"(?!)", rf"[eE]{escaped}|{plain}|(?P<tag>\$\w*+\$).*?(?:(?P=tag)|\Z)"
        quoted = (
            r"(?!)" if dialect == POSTGRES else r"`(?:[^`]++|``)*+`" + (r"|\[[^\]\n]*+\]" if dialect == SQLITE else "")
        )
    block = r"/\*.*?(?:\*/|\Z)"
    for _ in range(0 if dialect in (MYSQL, SQLITE) else _MAX_COMMENT_DEPTH):  # Elsewhere, comments nest.
        block = rf"/\*(?:[^*/]++|{block}|\*(?!/)|/)*+(?:\*/|\Z)"
    return re.compile(
        rf"(?P<skip>\s++|--[^\n]*+|{block}|{comment})|(?P<end>{re.escape(delimiter)})|(?P<string>{string})"
        rf'|(?P<quoted>"(?:[^"]++|"")*+"|{quoted})|(?P<word>\w(?:(?!{re.escape(delimiter)})[\w$])*+)|(?P<sign>.)',
        re.S,
    )


def statements(text: str, dialect: str) -> Iterator[Statement]:
    """All but rows, which are passed over without being kept."""
    position, line, delimiter = 0, 1, ";"
    if dialect == MYSQL:
        text = _with_versioned_comments_open(text)
    while position < len(text):
        found = _lexer(dialect, delimiter).match(text, position)
        assert found
        start = position
        if found.lastgroup in ("skip", "end"):
            position = found.end()
        elif change := _DELIMITER.match(text, position):
            position, delimiter = change.end(), change[1]
        elif command := _CLIENT_COMMAND.match(text, position):
            position = command.end()
            yield Statement(line, command[0], [Token(WORD, command[1])])
        else:
            end, position, tokens = _read_statement(text, start, _lexer(dialect, delimiter), delimiter == ";")
            if not _ROWS.match(text, start) or tokens:
                yield Statement(line, text[start:end], tokens)
            if _COPY.match(text, start, end) and (data := _END_OF_COPY.search(text, position)):
                position = data.end()
        line += text.count("\n", start, position)


def _with_versioned_comments_open(text: str) -> str:
    """MySQL runs what stands in /*!50001 ... */. What only some servers run gets a mark that no statement has."""

    def opened(found: re.Match[str]) -> str:
        if found["code"] is None or (len(found["version"]) == 6 and found["version"].startswith("9")):
            return found[0]
        version = int(found["version"] or 0)
        certain = (version < _FIRST_UNCERTAIN_VERSION and not found["maria"]) or _MYSQL_8_NOISE.fullmatch(found["code"])
        return f" {'' if certain else '?'}{found['code']} "

    return _VERSIONED.sub(opened, text) if "/*!" in text or "/*M!" in text else text


def _read_statement(
    text: str, start: int, lexer: re.Pattern[str], plain_delimiter: bool
) -> tuple[int, int, list[Token]]:
    """Where it ends, where the next may start, and its tokens. Of rows, only a stray quote is kept."""
    is_rows, has_body = _ROWS.match(text, start), plain_delimiter and _HOLDS_STATEMENTS.match(text, start)
    tokens: list[Token] = []
    open_blocks = 0
    for found in lexer.finditer(text, start):
        kind, written = found.lastgroup or SIGN, found[0]
        if kind == "end" and open_blocks <= 0:
            return found.start(), found.end(), tokens
        if kind == "skip" or (is_rows and not (kind == SIGN and written == "'")):
            continue
        if kind == QUOTED or (kind == STRING and written[0] == "'"):
            written = written[1:-1].replace(written[-1] * 2, written[-1])
        tokens.append(Token(kind, written, (), found.start() - start, found.end() - start))
        if has_body:  # Semicolons between BEGIN and END belong to the body.
            previous = tokens[-2].word if len(tokens) > 1 else ""
            if previous == "end" and tokens[-1].word in ("if", "loop", "while", "repeat"):
                open_blocks += 1
            elif previous != "end" and (len(tokens) < 2 or tokens[-2].text != "."):
                open_blocks += {"begin": 1, "case": 1, "end": -1}.get(tokens[-1].word, 0)
    if open_blocks > 0:
        tokens.append(Token(SIGN, "("))
    return len(text), len(text), tokens


class Cursor:
    """Reads tokens from left to right."""

    def __init__(self, tokens: list[Token] | tuple[Token, ...]):
        self.rest = list(tokens)

    def peek(self) -> Token:
        return self.rest[0] if self.rest else Token(SIGN, "")

    def take(self, *phrases: str) -> str:
        """Consume the first of these phrases that comes next, and return it; else an empty string."""
        for phrase in phrases:
            words = phrase.split()
            if [token.word or (token.kind == SIGN and token.text) for token in self.rest[: len(words)]] == words:
                del self.rest[: len(words)]
                return phrase
        return ""

    def take_group(self) -> Token | None:
        return self.rest.pop(0) if self.peek().kind == GROUP else None

    def not_understood(self) -> Unreadable:
        return Unreadable(f"{' '.join(token.text[:20] for token in self.rest[:2]).upper()} is not understood")

    def has(self, phrase: str) -> bool:
        """Whether the phrase stands anywhere ahead, outside parentheses."""
        return f" {phrase} " in f" {' '.join(token.word or '?' for token in self.rest)} "

    def name(self) -> Token:
        if self.peek().kind not in (WORD, QUOTED, STRING):
            raise Unreadable(f"expected a name, found {self.peek().text or 'nothing'}")
        return self.rest.pop(0)

    def qualified_name(self) -> list[Token]:
        parts = [self.name()]
        while self.take("."):
            parts.append(self.name())
        return parts

    def group(self) -> list["Cursor"]:
        """The comma-separated items in the parentheses that come next."""
        if self.peek().kind != GROUP:
            raise Unreadable(f"expected a list in parentheses, found {self.peek().text or 'nothing'}")
        return Cursor(self.rest.pop(0).inside).items()

    def items(self) -> list["Cursor"]:
        items, brackets = [Cursor([])], 0
        for token in self.rest:
            brackets += {"[": 1, "]": -1}.get(token.text, 0) if token.kind == SIGN else 0
            if token.is_sign(",") and not brackets:
                items.append(Cursor([]))
            else:
                items[-1].rest.append(token)
        return items if self.rest else []
