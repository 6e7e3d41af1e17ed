"""The answers about one query, each found by solving a TCAND problem over its FDs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...analysis.explanation import explain
from ...engine.solve import solve
from ...language.source import Source
from ...model.errors import InputError, LimitError, NoKeyError
from ...model.problem import Problem
from ..schema.catalog import Schema
from .facts import Facts

if TYPE_CHECKING:
    from .projection import Distinct, Grouping

_MAY_REPEAT = "no set of output columns is known to tell the rows apart"


@dataclass(frozen=True)
class Analysis:
    group_by: tuple[str, ...] | None
    """The fewest grouping expressions that give the same groups. None without GROUP BY."""
    distinct_redundant: bool | None
    """None without DISTINCT."""
    key: tuple[str, ...] | None
    """The fewest output columns on which no two rows agree. None if rows may repeat."""
    reasons: Mapping[str, tuple[str, ...]]
    """For each of the three answers, by its name, the facts that it rests on."""
    notes: tuple[str, ...]
    """What was passed over."""
    problem: Problem
    """The FDs of the result. Its target is the identity of a row, and `among` holds the output columns."""
    columns: tuple[str, ...]
    """The attribute of `problem` for each output column."""

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("group_by", "distinct_redundant", "key", "reasons", "notes")}


def analyze(schema: Schema, query: str) -> Analysis:
    """Derive the FDs of one SELECT, and from them its smallest GROUP BY, whether it needs DISTINCT, and its key."""
    if not isinstance(schema, Schema):
        raise InputError("expected a Schema; parse_schema() and load_schema() make one")
    return analyze_source(schema, Source.of(query, "<query>"))


def analyze_source(schema: Schema, source: Source) -> Analysis:
    from .blocks import Deriver, parse_query
    from .scope import Context

    context = Context(schema._catalog, schema.dialect)
    try:
        relation, grouping, distinct = Deriver(context).query(parse_query(source, schema.dialect))
    except RecursionError:
        raise LimitError("the query is nested too deeply, or a view refers to itself") from None
    questions = _Questions(list(context.attributes))
    columns = [each.value.attribute for each in relation.fields]
    problem = questions.problem(relation.facts, relation.facts.row, columns)
    key, key_reasons = questions.smallest(relation.facts, problem, [each.label for each in relation.fields], columns)
    reasons = {"key": key_reasons}
    group_by = redundant = None
    if grouping:
        group_by, reasons["group_by"] = questions.group_by(grouping)
    if distinct:
        redundant, reasons["distinct_redundant"] = questions.is_redundant(distinct)
    return Analysis(group_by, redundant, key, reasons, (*schema.notes, *context.notes), problem, tuple(columns))


class _Questions:
    def __init__(self, attributes: list[str]):
        self._attributes = attributes

    def problem(self, facts: Facts, target: Iterable[str], among: list[str]) -> Problem:
        used = facts.attributes.union(target, among)
        fds = [(fd.lhs, fd.rhs - fd.lhs) for fd in facts.fds if fd.rhs - fd.lhs]
        return Problem(fds, attributes=[each for each in self._attributes if each in used], target=target, among=among)

    def smallest(
        self, facts: Facts, problem: Problem, texts: list[str], attributes: list[str]
    ) -> tuple[tuple[str, ...] | None, tuple[str, ...]]:
        """The texts of the smallest key, if there is one, and the reasons."""
        try:
            key = solve(problem, threads=1).key
        except NoKeyError:
            return None, (_MAY_REPEAT,)
        steps = explain(problem, key).steps
        reasons = (
            next(fd.reason for fd in facts.fds if fd.lhs == set(step.lhs) and fd.rhs >= set(step.rhs)) for step in steps
        )
        return tuple(texts[at] for at in sorted(map(attributes.index, key))), tuple(
            dict.fromkeys(filter(None, reasons))
        )

    def group_by(self, grouping: "Grouping") -> tuple[tuple[str, ...], tuple[str, ...]]:
        texts, attributes, facts = grouping
        if facts is None:
            return tuple(texts), ("grouping sets need all their columns",)
        kept, reasons = self.smallest(facts, self.problem(facts, attributes, attributes), texts, attributes)
        if not kept:
            return (texts[0],), (
                *reasons,
                "one expression stays, because no GROUP BY would give a row for no input",
            )
        return kept, reasons or ("no grouping expression is known to follow from the others",) * (
            len(kept) == len(texts)
        )

    def is_redundant(self, distinct: "Distinct") -> tuple[bool, tuple[str, ...]]:
        attributes, facts = distinct
        key, reasons = self.smallest(facts, self.problem(facts, facts.row, attributes), attributes, attributes)
        return key is not None, reasons
