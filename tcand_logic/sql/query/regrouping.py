"""Rewriting one GROUP BY. A column that leaves it, and is still used, goes inside an aggregate that keeps its type."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sqlglot import exp

from ..dialects import CHAR, MYSQL, NUMBER, SQLITE, TEXT, UNKNOWN_TYPE
from .edits import Edit, Tokens, without_items
from .expressions import is_aggregate, is_parameter, operands, unwrapped
from .naming import naming_column, output_name
from .parsing import function_name, span, written
from .projection import Block, Grouping
from .questions import Questions
from .scope import AmbiguousName, Field, Value

_KEEPS_ITS_TYPE_IN_MYSQL = re.compile(
    r"(?:(?:big|small|medium|tiny)?int(?:eger)?|decimal|numeric|(?:var)?char|date(?:time)?)\b(?!.*zerofill)"
)
_HAS_MIN = re.compile(r"(?:date|time|timestamp|timestamptz|timetz|interval|real|float[48]?|money)")
_MIN_KEEPS = re.compile(r"(?:(?:big|small)?int(?:eger|[248])?|(?:big|small)?serial[248]?|text|date)")
_PRIMARY_KEY_COST, _OTHER_COST = 1000, 1001  # PostgreSQL needs no aggregate beside a table's primary key.


class Unsafe(Exception):
    """Why a block is left as it is."""


class _Use(NamedTuple):
    """An input column that is read after grouping."""

    value: Value
    node: exp.Column | None
    """None where no aggregate can be put around it: in a star or a subquery."""
    within: frozenset[int]
    """The grouping terms that it is, or is a part of, by position. A server goes by how they are written."""


class Regrouping:
    def __init__(self, block: Block, grouping: Grouping, questions: Questions):
        self._block, self._questions = block, questions
        self._terms, self._attributes = grouping.terms, grouping.attributes
        self._evaluator, self._context = block.evaluator, block.evaluator.context
        self._positions: dict[object, frozenset[int]] = {}
        self.held_back = False
        """Whether a term stays only because what uses it could not do without."""

    def edits(self, tokens: Tokens) -> list[Edit]:
        fewest = max(1, len(self._questions.smallest(self._attributes) or ()))
        if fewest == len(self._terms):
            return []
        self._check()
        uses = [] if self._context.dialect == SQLITE else list(self._uses())  # SQLite reads any column of a group.
        kept = self._kept(uses)
        self.held_back = len(kept) > fewest
        edits = list(
            without_items(list(map(span, self._terms)), [at in kept for at in range(len(self._terms))], tokens)
        )
        known = self._questions.following(self._attributes[at] for at in kept)
        wrapped = [(use.node, self._wrapping(use, known)) for use in uses if not self._is_legal(use, kept)]
        for node, aggregate in wrapped:
            assert node and aggregate
            edits.append(Edit(span(node).start, span(node).end, aggregate.format(written(node))))
        return edits + list(self._names_to_keep([node for node, _ in wrapped]))

    def _check(self) -> None:
        node, group = self._block.node, self._block.node.args["group"]
        if len(group.expressions) > 1 and any(isinstance(each, exp.Tuple) for each in group.expressions):
            raise Unsafe("some of its terms are in parentheses together")
        if any(term.meta.get("sorted") for term in self._terms):
            raise Unsafe("it also sorts")
        if any(function_name(each) == "grouping" for each in node.walk()):
            raise Unsafe("GROUPING() names its terms")
        if self._context.dialect == MYSQL and node.parent:
            # Some plans of MariaDB look the terms up again by bare name, and then find two.
            for term in (each for each in self._terms if isinstance(each, exp.Column)):
                alias = self._evaluator.aliases.get(self._context.folded(term.this))
                if alias is not None and self._form(alias) != self._form(self._meaning(term)):
                    raise Unsafe(f"{written(term)} has the name of another output")

    def _kept(self, uses: list[_Use]) -> set[int]:
        """The fewest terms that give the same groups, and leave each use legal or fit for an aggregate."""
        attributes = self._attributes
        pinned = {at for at, term in enumerate(self._terms) if _has_parameter(term)}
        primary = {each for use in uses for each in use.value.primary_key or ()}
        while True:
            free = {attributes[at] for at in pinned}
            cost = {
                each: 0 if each in free else _PRIMARY_KEY_COST if each in primary else _OTHER_COST
                for each in attributes
            }
            chosen = set(self._questions.smallest(attributes, cost) or ()) - free
            kept = pinned.union(map(attributes.index, chosen)) or {0}
            known = self._questions.following(attributes[at] for at in kept)
            stuck = next((use for use in uses if not (self._is_legal(use, kept) or self._wrapping(use, known))), None)
            if stuck is None:
                return kept
            needed = {min(stuck.within)} if stuck.within else self._columns(stuck.value.primary_key or frozenset())
            if needed <= pinned:
                raise Unsafe("the query reads a column that a shorter GROUP BY would not allow")
            pinned |= needed

    def _columns(self, attributes: frozenset[str]) -> set[int]:
        """The terms that are just these columns."""
        bare = (at for at, term in enumerate(self._terms) if isinstance(unwrapped(self._meaning(term)), exp.Column))
        return {at for at in bare if self._attributes[at] in attributes}

    def _is_legal(self, use: _Use, kept: set[int]) -> bool:
        if use.within & kept:
            return True
        if self._context.dialect == MYSQL:  # A column outside the terms was read from any row of its group before.
            return not use.within
        key = use.value.primary_key
        return key is not None and key == {self._attributes[at] for at in self._columns(key) & kept}

    def _wrapping(self, use: _Use, known: set[str]) -> str | None:
        """The aggregate to put around it, if all rows of a group agree on it and its type can be kept."""
        value = use.value
        is_fixed = value.attribute in self._attributes or (value.origin is not None and value.origin <= known)
        if use.node is None or not is_fixed or not value.kind or value.declared_type == UNKNOWN_TYPE:
            return None
        declared, family = value.declared_type, value.kind.family
        if self._context.dialect == MYSQL:
            # Through a derived table, which forgets the primary key, MIN can turn CHAR into VARCHAR.
            may_vary = declared.startswith("char") and value.primary_key is None
            return "MIN({})" if _KEEPS_ITS_TYPE_IN_MYSQL.match(declared) and not may_vary else None
        if _MIN_KEEPS.fullmatch(declared) or (not declared and family == NUMBER):
            return "min({})"
        if family == "bool":
            return "bool_and({})"
        cast = "CAST({} AS " + declared.replace("{", "{{").replace("}", "}}") + ")"
        if family in (NUMBER, TEXT, CHAR) or _HAS_MIN.fullmatch(family):
            return cast.replace("{}", "min({})", 1)
        # A type that we do not know may be a domain over an array, which array_agg would flatten.
        return "(array_agg({}))[1]" if family in ("uuid", "bytea", "jsonb", "inet") else None

    def _uses(self) -> Iterator[_Use]:
        node = self._block.node
        for at, term in enumerate(self._terms):
            form = self._form(self._meaning(term))
            self._positions[form] = self._positions.get(form, frozenset()) | {at}
        yield from (_Use(each.value, None, self._terms_written_as(each)) for each in self._block.stars)
        names = {output_name(each, self._context) for each in node.expressions if not each.is_star}
        names |= {each.name for each in self._block.stars}
        on = node.args["distinct"].args.get("on") if node.args.get("distinct") else None
        sorted_by = [each.this for each in node.args["order"].expressions] if node.args.get("order") else []
        compared = [] if on is None else on.expressions or [on]
        for each in node.expressions:
            if not each.is_star:
                yield from self._uses_in(unwrapped(each), frozenset(), selected=True)
        for each in [*sorted_by, *compared]:
            bare = unwrapped(each)
            if not (isinstance(bare, exp.Column) and not bare.table and self._context.folded(bare.this) in names):
                yield from self._uses_in(each, frozenset(), selected=False)
        for each in [*(node.args.get("windows") or ()), *filter(None, [node.args.get("having")])]:
            yield from self._uses_in(each, frozenset(), selected=False)

    def _meaning(self, term: exp.Expr) -> exp.Expr:
        """The output that a position or an alias stands for, or else the term."""
        bare, items = unwrapped(term), self._block.node.expressions
        if bare.is_int:
            if any(each.is_star for each in items[: bare.to_py()]):
                raise Unsafe("a position counts the columns of a star")
            return unwrapped(items[bare.to_py() - 1])
        if isinstance(bare, exp.Column) and not bare.table and self._field(bare) is None:
            return self._evaluator.aliases.get(self._context.folded(bare.this), term)
        return term

    def _field(self, column: exp.Column) -> Field | None:
        try:
            return self._evaluator.scope.find(*self._evaluator.path(column))
        except AmbiguousName:
            return None

    def _form(self, node: exp.Expr) -> object:
        """Equal for expressions that a server takes for the same grouping term."""
        return self._evaluator.shape(node, lambda column: self._field(column) or object())

    def _terms_written_as(self, field: Field) -> frozenset[int]:
        return self._positions.get((exp.Column, field), frozenset())

    def _uses_in(self, node: exp.Expr, within: frozenset[int], selected: bool) -> Iterator[_Use]:
        evaluator, dialect = self._evaluator, self._context.dialect
        if is_aggregate(node, dialect):
            return
        if isinstance(node, exp.Column):
            field = self._field(node)
            alias = None if node.table else evaluator.aliases.get(self._context.folded(node.this))
            if dialect == MYSQL and not selected and alias is not None:
                if field and self._form(alias) != self._form(node):
                    raise Unsafe(f"{written(node)} names both an input and an output")
            elif field:
                yield _Use(field.value, node, within | self._terms_written_as(field))
            elif evaluator.value(node).origin is None:
                raise Unsafe(f"{written(node)} is no column that we know")
            return
        within |= self._positions.get(self._form(node), frozenset())
        if isinstance(node, exp.Query):  # Any of its columns that we have too may be ours.
            fields = filter(None, (self._field(each) for each in node.find_all(exp.Column) if not each.is_star))
            yield from (_Use(each.value, None, within | self._terms_written_as(each)) for each in fields)
            return
        uses = (use for each in operands(node) for use in self._uses_in(each, within, selected))
        may_be_an_aggregate = function_name(node) and not evaluator.is_scalar(node)
        yield from (use._replace(node=None) if may_be_an_aggregate else use for use in uses)

    def _names_to_keep(self, wrapped: list[exp.Column | None]) -> Iterator[Edit]:
        for item in self._block.node.expressions:
            named_after = unwrapped(item) if self._context.dialect == MYSQL else naming_column(item, self._context)
            if not isinstance(item, exp.Alias) and any(each is named_after for each in wrapped) and named_after:
                name = named_after.this.meta
                yield Edit(span(item).end, span(item).end, f" AS {span(item).source[name['start'] : name['end'] + 1]}")


def _has_parameter(term: exp.Expr) -> bool:
    """The caller binds it, so it cannot go."""
    return any(map(is_parameter, term.walk()))
