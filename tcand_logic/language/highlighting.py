"""A Pygments lexer for .fd files. Pygments finds it by an entry point, and nothing of ours imports it."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from .statements import KEYWORD


class FdLexer(RegexLexer):  # type: ignore[misc]
    name = "Functional dependencies"
    aliases: ClassVar[list[str]] = ["fd", "tcand"]
    filenames: ClassVar[list[str]] = ["*.fd"]
    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"\s+", Whitespace),
            (r"#.*", Comment.Single),
            (rf"{KEYWORD} *:", Keyword),
            (r'"(?:[^"\n]|"")*"|“[^”\n]*”', String),
            (r"<?[-=]{1,3}>|[→⟶⇒⟹↦↔⟷⇔=*]|\\(?:to|[a-zA-Z]*arrow)\b", Operator),
            (r"\d*+\.\d++(?:[eE][-+]?\d++)?(?![\w#$%])|\d++/\d++", Number.Float),
            (r"\d+(?![\w#$%])", Number.Integer),
            (r"\w(?:[\w#$%'.]|-(?=\w))*", Name),
            (r"[,;(){}\[\]]", Punctuation),
            (r".", Text),
        ]
    }
