"""A user's ASP rules, checked and rewritten so that they can stand beside ours.

Helper predicates and constants get a prefix. So rules can touch nothing of ours but `key` and `follows`, which they
cannot define, and nothing of other rules: each is a condition on the key alone. A weak constraint becomes a rule for
`tie(Weight, Priority, Tuple)`, so that it cannot compete with the cost.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from clingo import Function, String, SymbolType
from clingo.ast import AST, ASTType, ComparisonOperator, Sign

from ...model.conditions import Asp
from ...model.names import spelled, suggestion
from ..encoding import as_string
from .asp_names import VOCABULARY, NameFlow, Slot
from .asp_text import AspText, as_users_write

_WORDS = {slot.predicate for slot in VOCABULARY}
_WITH_NO_BEARING = {
    ASTType.Comment, ASTType.ShowSignature, ASTType.ShowTerm, ASTType.ProjectAtom, ASTType.ProjectSignature,
    ASTType.Heuristic,
}  # fmt: skip
_REFUSED = {
    ASTType.Edge: "#edge",
    ASTType.Script: "#script",
    ASTType.TheoryDefinition: "#theory",
    ASTType.TheoryAtom: "a theory atom",
}
_WITH_LOCAL_VARIABLES = {ASTType.ConditionalLiteral, ASTType.BodyAggregateElement, ASTType.HeadAggregateElement}
_LARGEST_NUMBER = 2**31 - 1


@lru_cache(maxsize=64)
def rewritten(rules: Asp, number: int, names: tuple[str, ...]) -> str:
    """Raises ParseError. Parsing can crash clingo, so this belongs in a worker."""
    source = AspText(rules)
    statements = [each for each in source.statements() if each.ast_type not in _WITH_NO_BEARING]
    survey = _Survey(source, {as_users_write(name): name for name in names})
    for statement in statements:
        try:
            survey.add(statement)
        except RecursionError:
            raise source.error_at(statement, "this statement is nested too deeply") from None
    survey.check_predicates()
    survey.check_names()
    source.check_safety()
    survey.rename(f"own{number}_")
    return "\n".join(_text_of(each, number) for each in statements if each.ast_type != ASTType.Program)


def _text_of(statement: AST, number: int) -> str:
    if statement.ast_type != ASTType.Minimize:
        return str(statement)
    terms, body = "".join(f"{term}," for term in statement.terms), "; ".join(map(str, statement.body))
    return f"tie({statement.weight},{statement.priority},({terms}own{number})) :- {body or '#true'}."


class _Place(NamedTuple):
    """Where in a statement a node is."""

    defines: bool
    scope: int
    """0 outside any aggregate or condition."""


class _Survey:
    """All that the statements define and use. It reads them first, and changes them only in `rename`."""

    def __init__(self, source: AspText, names: dict[str, str]):
        self._source, self._names = source, names
        self._defined: set[tuple[str, int]] = set()
        self._used: dict[tuple[str, int], AST] = {}
        self._constants: dict[str, AST] = {}
        self._helpers: list[tuple[AST, str]] = []
        self._symbols: list[AST] = []
        self._flow = NameFlow()
        self._scopes = 0

    def add(self, statement: AST) -> None:
        kind = statement.ast_type
        if kind == ASTType.Program and (statement.name != "base" or statement.parameters):
            raise self._source.error_at(statement, "only `#program base` is ground, so these rules would be ignored")
        if kind == ASTType.Definition:
            self._constants[statement.name] = statement.value
            self._helpers.append((statement, statement.name))
        if kind == ASTType.Defined and statement.name not in _WORDS:
            self._defined.add((statement.name if statement.positive else f"-{statement.name}", statement.arity))
            self._helpers.append((statement, statement.name))
        self._scopes += 1
        self._statement, self._outermost = statement, self._scopes
        self._variables: Counter[str] = Counter()
        self._variables_in_words: list[AST] = []
        self._visit(statement, _Place(False, 0))
        self._check_variables()

    def _check_variables(self) -> None:
        """To clingo, `:- key(A), key(B).` bars every attribute. A variable that is meant as one is used twice."""
        for variable in self._variables_in_words:
            if (name := variable.name) in self._names and self._variables[name] == 1:
                fix = f"Without them, {name} is a variable. For any attribute at all, write _."
                raise self._source.error_at(variable, f'a name goes in double quotes, as in "{name}"\n{fix}')

    def _visit(self, node: AST, place: _Place) -> None:
        kind = node.ast_type
        if kind in _REFUSED:
            raise self._source.error_at(node, f"{_REFUSED[kind]} is not allowed in a condition")
        if kind == ASTType.Function and node.external:
            raise self._source.error_at(node, f"@{node.name} needs a script, which is not allowed in a condition")
        if kind == ASTType.SymbolicAtom:
            self._visit_atom(node.symbol, place)
            return
        if kind == ASTType.SymbolicTerm:
            self._symbols.append(node)
        elif kind == ASTType.Variable:
            self._variables[node.name] += 1
        elif kind == ASTType.Comparison:
            self._note_comparison(node, place)
        elif kind == ASTType.Literal and node.sign != Sign.NoSign:
            place = place._replace(defines=False)
        elif kind in _WITH_LOCAL_VARIABLES and not place.scope:
            self._scopes += 1
            place = place._replace(scope=self._scopes)
        for part, child in _children(node):
            is_head = part == "head" or (kind == ASTType.External and part == "atom")
            is_condition = kind == ASTType.ConditionalLiteral and part == "condition"
            self._visit(child, _Place(is_head or (place.defines and not is_condition), place.scope))

    def _visit_atom(self, atom: AST, place: _Place, sign: str = "") -> None:
        if atom.ast_type == ASTType.UnaryOperation:
            self._visit_atom(atom.argument, place, "" if sign else "-")
            return
        if atom.ast_type == ASTType.Pool:
            for each in atom.arguments:
                self._visit_atom(each, place, sign)
            return
        name, arguments = atom.name, list(atom.arguments)
        signature = sign + name, len(arguments)
        if name in _WORDS:
            self._check_word(atom, place, sign)
        else:
            self._helpers.append((atom, name))
            self._defined.add(signature) if place.defines else self._used.setdefault(signature, atom)
        for position, argument in enumerate(arguments):
            self._visit(argument, place)
            for term in _alternatives(argument):
                self._note_argument(term, Slot(*signature, position), place)

    def _check_word(self, atom: AST, place: _Place, sign: str) -> None:
        word = atom.name
        if place.defines:
            fix = f'To demand it, write a constraint, such as :- not {word}("name").'
            raise self._source.error_at(atom, f"a condition cannot define {word}\n{fix}")
        if sign:
            raise self._source.error_at(atom, f"-{word} never holds; write: not {word}")
        if len(atom.arguments) != 1:
            raise self._source.error_at(atom, f'{word} takes one name, as in {word}("name")')

    def _note_argument(self, term: AST, slot: Slot, place: _Place) -> None:
        if term.ast_type != ASTType.Variable:
            (self._flow.terms_written if place.defines else self._flow.terms_read)[slot].append(term)
        elif term.name != "_":
            variable = self._flow.variables[self._identity(term, place)]
            (variable.written_to if place.defines else variable.read_from).add(slot)
            if slot in VOCABULARY:
                self._variables_in_words.append(term)

    def _note_comparison(self, comparison: AST, place: _Place) -> None:
        guard = comparison.guards[0]
        if guard.comparison in (ComparisonOperator.Equal, ComparisonOperator.NotEqual):
            for one, other in (comparison.term, guard.term), (guard.term, comparison.term):
                if one.ast_type == ASTType.Variable:
                    self._flow.variables[self._identity(one, place)].compared_with.extend(_alternatives(other))

    def _identity(self, variable: AST, place: _Place) -> Hashable:
        is_global = not place.scope or variable.name in _global_variables(self._statement)
        return variable.name, self._outermost if is_global else place.scope

    def check_predicates(self) -> None:
        for (name, arity), atom in self._used.items():
            if (name, arity) not in self._defined:
                known = [f"{word}/1" for word in sorted(_WORDS)] + [f"{a}/{b}" for a, b in sorted(self._defined)]
                hint = suggestion(f"{name}/{arity}", known).replace('"', "")
                fix = f"Rules see key, follows and their own helpers. If it may be empty, add #defined {name}/{arity}."
                raise self._source.error_at(atom, f"no rule gives {name}/{arity}{hint}\n{fix}")

    def check_names(self) -> None:
        for term in self._symbols:
            if term.symbol.type == SymbolType.Number:
                written = self._source.written(term)
                if written.isdecimal() and (len(written) > 10 or int(written) > _LARGEST_NUMBER):
                    raise self._source.error_at(term, f"clingo's numbers end at {_LARGEST_NUMBER:,}")
        for slot in sorted(VOCABULARY):
            for term in self._flow.terms_read[slot]:
                self._check_name(term, must_be_one=True)
        for term in self._flow.terms_that_meet_names():
            self._check_name(term, must_be_one=False)

    def _check_name(self, term: AST, must_be_one: bool) -> None:
        for _ in self._constants:  # One constant may stand for another.
            term = self._constants.get(str(term), term)
        if term.ast_type == ASTType.SymbolicTerm and term.symbol.type == SymbolType.String:
            if (name := term.symbol.string) not in self._names:
                cause = f"unknown attribute {spelled(name)}{suggestion(name, self._names)}"
                fix = "\nThis string is matched with key or follows. Write what is no attribute without quotes."
                raise self._source.error_at(term, cause if must_be_one else cause + fix)
        elif must_be_one or (term.ast_type == ASTType.SymbolicTerm and str(term).strip("'") in self._names):
            name = str(term).strip("'")  # To clingo, 'a' is a constant.
            raise self._source.error_at(term, f'a name goes in double quotes, as in "{name}"')

    def rename(self, prefix: str) -> None:
        for node, name in self._helpers:
            node.name = prefix + name
        for term, symbol in [(term, term.symbol) for term in self._symbols]:
            if symbol.type == SymbolType.String and symbol.string in self._names:
                term.symbol = String(as_string(self._names[symbol.string]))
            elif symbol.type == SymbolType.Function and symbol.name in self._constants:
                term.symbol = Function(prefix + symbol.name, positive=symbol.positive)


def _children(node: AST) -> Iterator[tuple[str, AST]]:
    for part in node.child_keys:
        held = getattr(node, part)
        for child in [held] if isinstance(held, AST) else held or ():
            yield part, child


def _global_variables(node: AST) -> Iterator[str]:
    if node.ast_type == ASTType.Variable:
        yield node.name
    elif node.ast_type not in _WITH_LOCAL_VARIABLES:
        for _, child in _children(node):
            yield from _global_variables(child)


def _alternatives(term: AST) -> Sequence[AST]:
    if term.ast_type != ASTType.Pool:
        return [term]
    return [each for argument in term.arguments for each in _alternatives(argument)]
