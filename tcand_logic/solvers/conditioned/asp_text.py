"""The text of a user's ASP rules: parsing it safely, and citing its lines in errors."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ...model.conditions import Asp
from ...model.errors import ParseError
from ...model.names import normalized, printable

if TYPE_CHECKING:
    from clingo import MessageCode
    from clingo.ast import AST
    from clingo.core import Logger

_UNREADABLE = re.compile("[\0\ud800-\udfff]")
_ONLY_AS_TEXT = re.compile(r"#(?=include|script)|[^\0-\x7f]")
"""clingo would open the file, or die while it reports the character."""
_MESSAGE = re.compile(r"<\w+>:(\d+):(\d+)[-:\d]*: \w+: ([^\n]*)")


class AspText:
    def __init__(self, rules: Asp):
        self.text, self._source = normalized(rules.text.removeprefix("\ufeff")), rules.source
        self._lines = self.text.split("\n")
        self._messages: list[str] = []

    def statements(self) -> list["AST"]:
        from clingo.ast import parse_string

        if found := _UNREADABLE.search(self.text):
            before = self.text[: found.start()].split("\n")
            raise self._error("clingo cannot read this character", len(before), len(before[-1]) + 1)
        # A backquote is a syntax error everywhere but in strings and comments. So clingo's own lexer tells them apart.
        with self.errors_cited():
            masked = _ONLY_AS_TEXT.sub(lambda found: "`" * len(found[0].encode()), self.text)
            parse_string(masked, lambda _: None, logger=self.logger())
        statements: list[AST] = []
        parse_string(self.text, statements.append, logger=self.logger())
        return statements

    def check_safety(self) -> None:
        """clingo does that before it grounds anything."""
        from clingo import Control

        control = Control(logger=self.logger())
        with self.errors_cited():
            control.add(self.text)
            control.ground([])

    def logger(self) -> "Logger":
        from clingo import MessageCode

        def keep(code: "MessageCode", message: str) -> None:
            # Where an operation is undefined, such as a sum of strings, clingo drops the rule and goes on.
            if code in (MessageCode.RuntimeError, MessageCode.OperationUndefined):
                self._messages.append(message)

        return keep

    @contextmanager
    def errors_cited(self) -> Iterator[None]:
        """Raises the first message that the `logger` got."""
        try:
            yield
        except RuntimeError:
            if not self._messages:
                raise
        if self._messages:
            raise self._explained(self._messages[0]) from None

    def _explained(self, message: str) -> ParseError:
        if not (found := _MESSAGE.match(message)):
            return self._error(message.strip(), 1, 1)
        line, column, cause = int(found[1]), int(found[2]), found[3].rstrip(":")
        if line > len(self._lines) or re.search("unexpected <?EOF", cause):
            written = self.text.rstrip().split("\n")
            cause = "the rules end too early; a full stop, or the end of a comment, may be missing"
            return self._error(cause, len(written), len(written[-1]) + 1)
        column = self._in_characters(line, column)
        rest = self._lines[line - 1][column - 1 :]
        if directive := re.match("#include|#script", rest):
            cause = f"{directive[0]} is not allowed in a condition"
        elif cause.startswith("lexer error"):
            cause = f"syntax error at {rest[:1]}"
            if rest.startswith('"'):
                cause += '\nA string ends on its own line, and its only escapes are \\", \\\\ and \\n.'
        elif cause == "tuple ignored":
            cause = "a weight or a priority must be a whole number, and here it is not"
        elif unsafe := re.findall(r"note: '(.*)' is unsafe", message):
            variables = ", ".join(dict.fromkeys("_" if name.startswith("#") else name for name in unsafe))
            cause = f"unsafe variable {variables}: no positive atom in the body gives it a value"
        return self._error(cause, line, column)

    def error_at(self, node: "AST", cause: str) -> ParseError:
        _, line, column = node.location.begin
        return self._error(cause, line, self._in_characters(line, column))

    def written(self, node: "AST") -> str:
        """The text of a node that is on one line."""
        begin, end = node.location
        line: str = self._lines[begin.line - 1]
        return line.encode()[begin.column - 1 : end.column - 1].decode(errors="ignore")

    def _in_characters(self, line: int, column: int) -> int:
        """clingo counts bytes."""
        return len(self._lines[line - 1].encode()[: column - 1].decode(errors="ignore")) + 1

    def _error(self, cause: str, line: int, column: int) -> ParseError:
        return ParseError(cause, line, column, str(self._source), self._lines[line - 1].rstrip("\r"))


def as_users_write(name: str) -> str:
    """The string that stands for a name in a user's rules: the name itself, if clingo can hold that."""
    return printable(name) if _UNREADABLE.search(name) else name
