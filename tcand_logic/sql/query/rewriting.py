"""The user's query with each GROUP BY reduced and each needless DISTINCT gone."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlglot import exp

from ..dialects import MYSQL, POSTGRES, SQLITE
from .counting import needless_counts
from .edits import Edit, Tokens, applied, with_space_after
from .expressions import is_parameter, unwrapped
from .ordering import ties_that_may_show
from .parsing import span, tokens_of, written
from .predicates import conjuncts
from .projection import Block
from .questions import Questions
from .regrouping import Regrouping, Unsafe
from .scope import Context

_LONGEST_MYSQL_NAME = 64


class Rewrite(NamedTuple):
    text: str | None
    """None if nothing changes."""
    remarks: tuple[str, ...]
    """On each clause that changed or had to stay."""
    warnings: tuple[str, ...]
    """Where the result may now differ."""


def rewrite(text: str, blocks: Iterable[Block], context: Context) -> Rewrite:
    tokens, edits, remarks = Tokens(tokens_of(text, context.dialect)), list[Edit](), list[str]()
    own = {
        id(block.node): block
        for block in blocks
        if block.node.expressions and span(block.node.expressions[0]).source is text
    }
    for block in sorted(own.values(), key=lambda block: span(block.node.expressions[0]).start):
        for clause, node, change in (
            ("DISTINCT", block.distinct and block.node.expressions[0], _without_distinct),
            ("DISTINCT in count", block.node.expressions[0], _without_distinct_in_counts),
            ("GROUP BY", block.grouping and block.grouping.terms and block.grouping.terms[0], _regrouped),
        ):
            if not isinstance(node, exp.Expr):
                continue
            place = f"line {text.count(chr(10), 0, span(node).start) + 1}: {clause}"
            try:
                found, remark = change(block, tokens, context)
                if found:
                    _check(block, context)
                    edits += [*found, *_names_to_keep(block, found, context)]
                remarks += [f"{place} {remark}"] * bool(remark)
            except Unsafe as reason:
                remarks.append(f"{place} stays as it is, because {reason}")
    if not edits:
        return Rewrite(None, tuple(remarks), ())
    warnings = ties_that_may_show(next(iter(own.values())).node.root(), own, text)
    return Rewrite(applied(text, dict.fromkeys(edits)), tuple(remarks), tuple(dict.fromkeys(warnings)))


def _check(block: Block, context: Context) -> None:
    node = block.node
    outer = node.parent if isinstance(node.parent, exp.Subquery | exp.SetOperation) else node
    if any(
        (each.args.get("limit") or each.args.get("offset")) and not each.args.get("order") for each in (node, outer)
    ):
        raise Unsafe("with no ORDER BY, LIMIT could then keep other rows")
    if block.volatile and node.parent and context.dialect in (MYSQL, SQLITE):
        raise Unsafe("a function in it that may not be deterministic could then be called more often")
    if context.dialect == POSTGRES and not all(map(_can_be_planned, node.root().find_all(exp.Join))):
        raise Unsafe("a FULL JOIN that equates nothing of its two sides might then be refused")


def _can_be_planned(join: exp.Join) -> bool:
    """PostgreSQL runs any other FULL JOIN only if a filter reaches it and makes it a lesser join."""

    def tables_in(side: exp.Expr) -> set[str]:
        return {column.table or column.name for column in side.find_all(exp.Column)}

    if join.side != "FULL" or not join.args.get("on"):
        return True
    equalities = (each for each in conjuncts(join.args["on"]) if isinstance(each, exp.EQ))
    sides = ((tables_in(each.this), tables_in(each.expression)) for each in equalities)
    return any(left and right and left.isdisjoint(right) for left, right in sides)


def _without_distinct(block: Block, tokens: Tokens, context: Context) -> tuple[list[Edit], str]:
    assert block.distinct
    attributes, facts = block.distinct
    if not Questions(facts, context.attributes, attributes).following(attributes) >= facts.row:
        return [], ""
    node, on = block.node, block.node.args["distinct"].args.get("on")
    untyped = any(unwrapped(each).is_string or isinstance(unwrapped(each), exp.Null) for each in node.expressions)
    if untyped and node.find_ancestor(exp.SetOperation):
        raise Unsafe("it gives a literal its type")
    if on and any(map(is_parameter, on.walk())):
        raise Unsafe("it has a parameter")
    first, back = span(node.expressions[0]), -1
    while (keyword := tokens.at(first.start, back)).text not in ("distinct", "distinctrow"):
        back -= 1
    if on and tokens.at(first.start, back + 1).text != "on":
        raise Unsafe("its own terms have a DISTINCT")
    end = tokens.at(first.start, -1).end if on else keyword.end
    return [with_space_after(first.source, keyword.start, end)], "is removed"


def _without_distinct_in_counts(block: Block, tokens: Tokens, context: Context) -> tuple[list[Edit], str]:
    keywords = [(span(call).source, tokens.at(span(call).start, 2)) for call, _ in needless_counts(block)]
    edits = [with_space_after(text, start, end) for text, (start, end, word) in keywords if word == "distinct"]
    return edits, "is removed" * bool(edits)


def _regrouped(block: Block, tokens: Tokens, context: Context) -> tuple[list[Edit], str]:
    assert block.grouping
    _, attributes, facts = block.grouping
    if facts is None:
        return [], ""
    regrouping = Regrouping(block, block.grouping, Questions(facts, context.attributes, attributes))
    edits = regrouping.edits(tokens)
    remarks = ["is reduced"] * bool(edits)
    if edits and context.dialect == MYSQL and not (block.node.parent or block.node.args.get("order")):
        remarks.append("may give the rows in another order, as there is no ORDER BY")
    if regrouping.held_back:
        remarks.append("keeps a term that is needless, since no aggregate would give its value with the same type")
    return edits, ", and ".join(remarks)


def _names_to_keep(block: Block, edits: list[Edit], context: Context) -> Iterator[Edit]:
    """MySQL and SQLite name an output after its text, which may hold the edits, or the whole block."""
    outer = [
        each for each in _ancestors(block.node) if isinstance(each.parent, exp.Select) and each.arg_key == "expressions"
    ]
    for item in [*block.node.expressions, *outer] if context.dialect in (MYSQL, SQLITE) else ():
        _, start, end = span(item)
        has_a_name = isinstance(unwrapped(item), exp.Column) or isinstance(item, exp.Alias)
        if not has_a_name and any(start <= edit.start and edit.end <= end for edit in edits):
            name, mark = written(item), "`" if context.dialect == MYSQL else '"'
            if context.dialect == MYSQL and (len(name) > _LONGEST_MYSQL_NAME or not name.isprintable() or "/*" in name):
                raise Unsafe("an output column is named after its text; give it an alias")
            yield Edit(end, end, f" AS {mark}{name.replace(mark, 2 * mark)}{mark}")


def _ancestors(node: exp.Expr) -> Iterator[exp.Expr]:
    while node.parent:
        node = node.parent
        yield node
