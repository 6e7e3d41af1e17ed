"""The answers about one query, each found by solving a TCAND problem over its FDs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...language.source import Source
from ...model.errors import InputError, LimitError
from ...model.problem import Problem
from ..schema.catalog import Schema
from .questions import Questions

if TYPE_CHECKING:
    from .projection import Grouping
    from .scope import Context


@dataclass(frozen=True)
class Analysis:
    group_by: tuple[str, ...] | None
    """The fewest grouping terms that give the same groups, as they were written. None without GROUP BY."""
    distinct_redundant: bool | None
    """None without DISTINCT."""
    key: tuple[str, ...] | None
    """The fewest output columns on which no two rows agree. None if rows may repeat."""
    reasons: Mapping[str, tuple[str, ...]]
    """For each of the answers, by its name, the facts that it rests on."""
    notes: tuple[str, ...]
    """What was passed over."""
    problem: Problem
    """The FDs of the result. Its target is the identity of a row, and `among` holds the output columns."""
    columns: tuple[str, ...]
    """The attribute of `problem` for each output column."""
    rewritten: str | None = None
    """The query with each GROUP BY reduced and each needless DISTINCT gone. None if nothing changes."""

    def to_dict(self) -> dict[str, Any]:
        names = "group_by", "distinct_redundant", "key", "rewritten", "reasons", "notes"
        return {name: getattr(self, name) for name in names}


def analyze(schema: Schema, query: str) -> Analysis:
    """Derive the FDs of one SELECT, and from them its smallest GROUP BY, whether it needs DISTINCT, and its key."""
    if not isinstance(schema, Schema):
        raise InputError("expected a Schema; parse_schema() and load_schema() make one")
    return analyze_text(schema, query, "<query>")


def analyze_text(schema: Schema, query: str, name: str) -> Analysis:
    from .blocks import Deriver
    from .parsing import parse_query
    from .projection import Block
    from .rewriting import rewrite
    from .scope import Context

    Source.of(query, name)  # Checks it. Its line ends must stay as they are, even those inside strings.
    source, context, blocks = (
        Source(query.removeprefix("\ufeff"), name),
        Context(schema._catalog, schema.dialect),
        list[Block](),
    )
    try:
        relation, block = Deriver(context, blocks).query(parse_query(source, schema.dialect))
        notes = (*schema.notes, *context.notes)
        rewritten, changes = rewrite(source.text, blocks.copy(), context)
    except RecursionError:
        raise LimitError("the query is nested too deeply, or a view refers to itself") from None
    columns, row = [each.value.attribute for each in relation.fields], relation.facts.row
    result = Questions(relation.facts, context.attributes, columns)
    key = result.smallest(row)
    reasons = {"key": result.reasons(key, row)}
    labels = None if key is None else tuple(relation.fields[at].label for at in sorted(map(columns.index, key)))
    group_by = redundant = None
    if block and block.grouping:
        group_by, reasons["group_by"] = _group_by(block.grouping, context)
    if block and block.distinct:
        compared, facts = block.distinct
        before = Questions(facts, context.attributes, compared)
        enough = before.smallest(facts.row)
        redundant, reasons["distinct_redundant"] = enough is not None, before.reasons(enough, facts.row)
    if changes:
        reasons["rewritten"] = changes
    return Analysis(group_by, redundant, labels, reasons, notes, result.problem, tuple(columns), rewritten)


def _group_by(grouping: "Grouping", context: "Context") -> tuple[tuple[str, ...], tuple[str, ...]]:
    from .parsing import written

    terms, attributes, facts = grouping
    texts = tuple(map(written, terms))
    if facts is None:
        return texts, ("grouping sets need all their columns",)
    questions = Questions(facts, context.attributes, attributes)
    kept = questions.smallest(attributes) or ()
    reasons = questions.reasons(kept, attributes)
    if not kept:
        return texts[:1], (*reasons, "one expression stays, because no GROUP BY would give a row for no input")
    if not reasons and len(kept) == len(texts):
        reasons = ("no grouping expression is known to follow from the others",)
    return tuple(texts[at] for at in sorted(map(attributes.index, kept))), reasons
