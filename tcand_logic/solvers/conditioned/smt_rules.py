"""A user's own formulas for Z3. Each function is called once, on the caller's thread, and its result becomes text."""

import re
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...core.errors import InputError
from ...model.conditions import Smt
from ...model.names import printable
from ...model.relation import Relation

# A user's `z3.Int("n")` lands in Z3's main context. So our terms must be there too, and it is not safe for two threads.
_MAIN_CONTEXT = threading.RLock()

_OUR_DECLARATION = re.compile(r"^\(declare-fun [xf]\d+ \(\) Bool\)\n", re.MULTILINE)


class SmtRule(NamedTuple):
    """In the terms of `formula`, whose constants it does not declare."""

    text: str
    in_key: Sequence[int]
    """The attributes whose `x` it may use."""
    following: Sequence[int]
    """The same for `f`."""


def smt_rules(conditions: Iterable[Smt], relation: Relation) -> list[SmtRule]:
    with _MAIN_CONTEXT:
        return [_rule(each, relation, f"own{number}.") for number, each in enumerate(conditions, 1)]


def lines_of(rules: Iterable[SmtRule]) -> Iterator[str]:
    """Rules may share a sort, which must be declared only once."""
    sorts = set[str]()
    for line in (line for rule in rules for line in rule.text.split("\n")):
        if line not in sorts:
            yield line
        if line.startswith(("(declare-sort", "(declare-datatypes")):
            sorts.add(line)


class _Terms(Mapping[str, Any]):
    """`key` or `follows`. A name that is no attribute is an error, also for `get`."""

    def __init__(self, word: str, relation: Relation):
        self._word, self._relation = word, relation
        self.used: dict[int, Any] = {}

    def __getitem__(self, name: str) -> Any:
        import z3

        (attribute,) = self._relation.numbers([name])
        if attribute not in self.used:
            self.used[attribute] = z3.FreshBool(f"tcand.{self._word}")
        return self.used[attribute]

    def __contains__(self, name: object) -> bool:
        try:
            return bool(self._relation.numbers([name]))  # type: ignore[list-item]
        except InputError:
            return False

    def __iter__(self) -> Iterator[str]:
        return iter(self._relation.attributes)

    def __len__(self) -> int:
        return len(self._relation.attributes)


def _rule(condition: Smt, relation: Relation, prefix: str) -> SmtRule:
    import z3

    key, follows = _Terms("key", relation), _Terms("follows", relation)
    formula = _called(condition, key, follows)
    ours = {term.get_id(): f"x{each}" for each, term in key.used.items()}
    ours |= {term.get_id(): f"f{each}" for each, term in follows.used.items()}
    solver = z3.SimpleSolver(ctx=formula.ctx)
    solver.add(_renamed(formula, ours, prefix))
    return SmtRule(_OUR_DECLARATION.sub("", solver.sexpr()), list(key.used), list(follows.used))


def _called(condition: Smt, key: _Terms, follows: _Terms) -> Any:
    import z3

    try:
        with _no_truth_values():
            result = condition.function(key, follows)
            parts = list(result) if isinstance(result, list | tuple | Iterator) else [result]
    except MemoryError:
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(printable(f"{_place(error)}{condition}: {cause}")) from error
    for part in parts:
        if not (isinstance(part, bool) or z3.is_bool(part)):
            raise InputError(f"{condition} must return a Boolean term of Z3, or a list of them, not {part!r:.60}")
    return z3.And(True, *[part if isinstance(part, bool) else _in_the_main_context(part) for part in parts])


def _in_the_main_context(term: Any) -> Any:
    import z3

    return term if term.ctx is z3.main_ctx() else term.translate(z3.main_ctx())


def _place(error: Exception) -> str:
    """The innermost line that is the user's own."""
    frames = [(frame, line) for frame, line in traceback.walk_tb(error.__traceback__) if _is_users(frame.f_globals)]
    return f"{frames[-1][0].f_code.co_filename}:{frames[-1][1]}: " if frames else ""


def _is_users(names: Mapping[str, Any]) -> bool:
    return str(names.get("__name__")).partition(".")[0] not in ("z3", "tcand_logic", "collections", "ctypes")


@contextmanager
def _no_truth_values() -> Iterator[None]:
    """To Python, Z3's `a == b` is simply false, so `a == b or c` would silently mean `c`. This makes it an error."""
    import z3

    thread, original = threading.current_thread(), z3.AstRef.__bool__

    def truth_value(term: Any) -> Any:
        is_misread = not (z3.is_true(term) or z3.is_false(term)) and _is_users(sys._getframe(1).f_globals)
        if is_misread and threading.current_thread() is thread:
            raise InputError("Python's and, or, not and if cannot read a term; use z3.And, z3.Or, z3.Not and z3.If")
        return original(term)

    try:
        z3.AstRef.__bool__ = truth_value
        yield
    finally:
        z3.AstRef.__bool__ = original


def _renamed(formula: Any, ours: Mapping[int, str], prefix: str) -> Any:
    """The user's constants and functions are numbered, so that they meet neither ours nor those of another rule."""
    import z3

    constants, functions = [], []
    for number, symbol in enumerate(_symbols_in(formula)):
        if symbol.arity():
            sorts = [symbol.domain(at) for at in range(symbol.arity())]
            renamed = z3.Function(f"{prefix}{number}", *sorts, symbol.range())
            functions.append((symbol, renamed(*[z3.Var(at, sort) for at, sort in enumerate(sorts)])))
        else:
            constants.append((symbol(), z3.Const(ours.get(symbol().get_id(), f"{prefix}{number}"), symbol.range())))
    formula = z3.substitute(formula, *constants)
    return z3.substitute_funs(formula, *functions) if functions else formula


def _symbols_in(formula: Any) -> list[Any]:
    import z3

    symbols, seen, waiting = {}, set(), [formula]
    while waiting:
        term = waiting.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            waiting += term.children() if not z3.is_var(term) else []
            if z3.is_app(term) and (symbol := term.decl()).kind() == z3.Z3_OP_UNINTERPRETED:
                symbols[symbol.get_id()] = symbol
    return list(symbols.values())
