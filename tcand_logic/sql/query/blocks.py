"""Deriving the FDs of a query, clause by clause."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlglot import exp

from ...language.source import Source
from ...model.errors import InputError
from ...model.names import spelled
from ..dialects import MYSQL, SQLITE
from ..schema.definitions import Definition, View
from .expressions import Evaluator
from .facts import fact
from .naming import output_name
from .parsing import parse_query, written
from .predicates import Predicate
from .projection import Block, Projection, Result, single_row
from .scope import Context, Field, Relation, Scope, Value
from .sources import join, scan

_UNDERSTOOD_CLAUSES = frozenset(
    "distinct expressions from_ group having hint joins limit locks offset operation_modifiers "
    "order where windows with_".split()
)
_PLAIN_TABLE_PARTS = frozenset("alias catalog db hints indexed joins only partition sample this".split())


class _Cte(NamedTuple):
    node: exp.CTE
    visible: Mapping[str, "_Cte"]
    recursive: bool


class Deriver:
    def __init__(
        self,
        context: Context,
        blocks: list[Block],
        ctes: Mapping[str, _Cte] | None = None,
        outer: Scope | None = None,
        search_path: Sequence[str] | None = None,
    ):
        """Each SELECT that it analyses is added to `blocks`."""
        self.context, self.ctes, self.outer = context, ctes or {}, outer
        self._blocks, self._search_path = blocks, search_path

    def _nested(self, ctes: Mapping[str, _Cte], outer: Scope | None) -> "Deriver":
        return Deriver(self.context, self._blocks, ctes, outer, self._search_path)

    def query(self, node: exp.Expr) -> Result:
        deriver = self._with(node.args.get("with_"))
        if isinstance(node, exp.Select):
            return deriver._select(node)
        if isinstance(node, exp.SetOperation):
            return Result(deriver._set_operation(node))
        if isinstance(node, exp.Subquery):
            return deriver.query(node.this)
        if isinstance(node, exp.Values):
            names = [f"column{at}" for at in range(1, len(node.expressions[0].expressions) + 1)]
            return Result(
                self.context.unknown_rows(
                    "VALUES",
                    [Field((), name, Value("", None), name) for name in names],
                    stable=all(
                        each.is_number or each.is_string or isinstance(each, exp.Null)
                        for row in node.expressions
                        for each in row.expressions
                    ),
                )
            )
        raise InputError(f"only SELECT is supported, not {written(node)[:40]}")

    def _with(self, clause: exp.With | None) -> "Deriver":
        if clause is None:
            return self
        ctes = dict(self.ctes)
        all_visible = bool(clause.args.get("recursive")) or self.context.dialect == SQLITE
        for cte in clause.expressions:
            name = self.context.folded(cte.args["alias"].this)
            names_itself = any(
                not each.db and each.name.lower() == name.lower() for each in cte.this.find_all(exp.Table)
            )
            ctes[name] = _Cte(cte, ctes if all_visible else dict(ctes), all_visible and names_itself)
        return self._nested(ctes, self.outer)

    def _evaluator(self, relation: Relation, aliases: Mapping[str, exp.Expr] | None = None) -> Evaluator:
        def check_subquery(node: exp.Expr, scope: Scope) -> None:
            self._nested(self.ctes, scope).query(node)

        return Evaluator(self.context, Scope(relation, self.outer), check_subquery, aliases)

    def _set_operation(self, node: exp.SetOperation) -> Relation:
        context = self.context
        left, right = self.query(node.this).relation, self.query(node.expression).relation
        if len(left.fields) != len(right.fields) and not (left.open_tables or right.open_tables):
            raise InputError(f"the two sides of {node.key.upper()} have different numbers of columns")
        fields, facts, _ = context.unknown_rows(node.key.upper(), left.fields)
        context.note(f"no FD is carried through {node.key.upper()}")
        pairs = zip(left.fields, right.fields, strict=False)
        if context.dialect == SQLITE and not all(
            one.value.kind and one.value.kind == other.value.kind for one, other in pairs
        ):
            # SQLite converts such values to the first side's type, or not, depending on its plan.
            context.surprises += 1
        # sqlglot reads from left to right, but in most databases INTERSECT binds tighter.
        misread = isinstance(node, exp.Intersect) and isinstance(node.this, exp.SetOperation)
        if node.args.get("distinct") and not (misread or left.open_tables):
            columns = [each.value.attribute for each in fields]
            facts = facts.adding(fact(columns, facts.row, f"{node.key.upper()} removes duplicates"))
        return Relation(fields, facts, left.open_tables)

    def _from(self, first: exp.Expr, joins: list[exp.Join]) -> Relation:
        relation, after_comma, unclear = self._source(first, None), False, False
        for node in joins:
            # A comma binds more loosely than JOIN, which sqlglot does not record.
            unclear |= after_comma and bool(node.side in ("RIGHT", "FULL") or node.method or node.args.get("using"))
            after_comma |= not any(map(node.args.get, ("kind", "side", "method", "on", "using")))
            relation = join(self.context, relation, self._source(node.this, relation), node, self._evaluator)
        if unclear and self.context.dialect != SQLITE:
            self.context.note(
                "nothing is derived from a FROM clause with a comma before a RIGHT, FULL, NATURAL or USING join"
            )
            return self.context.without_facts("FROM", relation)
        return relation

    def _source(self, node: exp.Expr, before: Relation | None) -> Relation:
        context, alias = self.context, node.args.get("alias")
        label = node.alias_or_name or "subquery"
        path = (context.folded(alias.this),) if alias and alias.this else ()
        if isinstance(node, exp.Table) and isinstance(node.this, exp.Identifier) and not node.args.get("pivots"):
            names = tuple(map(context.folded, node.parts))
            relation = self._table(names, path or names, label)
            if any(value and part not in _PLAIN_TABLE_PARTS for part, value in node.args.items()):
                context.note(f"nothing is derived from {written(node)}, whose clauses may change its table's rows")
                relation = context.without_facts(label, relation)
        elif isinstance(node, exp.Subquery) and not isinstance(node.this, exp.Select | exp.SetOperation | exp.Values):
            relation = self._source(node.this, before)
            relation = self._renamed(relation, path, label) if path else relation
        elif isinstance(node, exp.Subquery | exp.Values):
            relation = self._derived(self, node, path, label)
        elif isinstance(node, exp.Lateral) and isinstance(node.this, exp.Query) and before:
            context.note(f"nothing is derived from the lateral subquery {label}")
            inner = self._nested(self.ctes, Scope(before, self.outer)).query(node.this).relation
            relation = self._renamed(context.unknown_rows(label, inner.fields, stable=False), path, label)
        else:
            context.note(f"nothing is known about {written(node)}")
            return context.unknown_rows(label)._replace(open_tables=path or (label.lower(),))
        relation = self._with_column_names(relation, alias.columns if alias else [], label)
        for each in node.args.get("joins") or ():
            relation = join(context, relation, self._source(each.this, relation), each, self._evaluator)
        return relation

    def _table(self, names: tuple[str, ...], path: tuple[str, ...], label: str) -> Relation:
        context = self.context
        if len(names) == 1 and (cte := self.ctes.get(names[0])):
            body = cte.node.this
            while cte.recursive and isinstance(body, exp.SetOperation):
                body = body.this
            visible = {name: each for name, each in cte.visible.items() if each is not cte}
            relation = self._derived(self._nested(visible, self.outer), body, path, label)
            if cte.recursive:
                context.note(f"nothing is derived from the recursive CTE {label}")
                relation = context.unknown_rows(label, relation.fields, stable=False)
            return self._with_column_names(relation, cte.node.args["alias"].columns, label)
        table = context.catalog.require(names, self._search_path)
        return self._view(table, table.view, path, label) if table.view else scan(context, table, path, label)

    def _view(self, definition: Definition, view: View, path: tuple[str, ...], label: str) -> Relation:
        context, in_snapshot = self.context, self.context.in_snapshot
        if definition.doubt:
            context.note(f"{definition.name}: {definition.doubts[0]}")
            return context.unknown_rows(label)._replace(open_tables=path[-1:])
        query = parse_query(Source(view.query, f"the view {definition.name}"), context.dialect)
        context.in_snapshot |= view.materialized
        relation = self._derived(Deriver(context, [], search_path=view.search_path), query, path, label)
        context.in_snapshot = in_snapshot
        return self._with_column_names(
            relation, [exp.to_identifier(name, quoted=True) for name in definition.columns], label
        )

    def _derived(self, deriver: "Deriver", node: exp.Expr, path: tuple[str, ...], label: str) -> Relation:
        surprises = self.context.surprises
        relation = deriver.query(node).relation
        if self.context.surprises > surprises:  # The database may evaluate it anew for each row that it joins.
            self.context.note(f"nothing is derived from {label}, whose values may change from one use to the next")
            relation = self.context.without_facts(label, relation)
        return self._renamed(relation, path, label)

    @staticmethod
    def _renamed(relation: Relation, path: tuple[str, ...], label: str) -> Relation:
        fields = (
            each._replace(table=path, label=f"{label}.{each.name}", value=each.value._replace(primary_key=None))
            for each in relation.fields
            if not each.hidden
        )
        return Relation(tuple(fields), relation.facts, (path or (label,)) if relation.open_tables else ())

    def _with_column_names(self, relation: Relation, names: Sequence[exp.Expr], label: str) -> Relation:
        if names and relation.open_tables:  # Which column gets which name is not known.
            table = relation.fields[0].table if relation.fields else relation.open_tables[-1:]
            fields = [
                Field(table, self.context.folded(each), Value("", None), f"{label}.{each.name}") for each in names
            ]
            return self.context.without_facts(label, relation._replace(fields=tuple(fields)))
        if len(names) > len(relation.fields):
            raise InputError(f"the column names of {spelled(label)} do not match its columns")
        named = [
            each._replace(name=self.context.folded(name), label=f"{label}.{name.name}")
            for each, name in zip(relation.fields, names, strict=False)
        ]
        return relation._replace(fields=(*named, *relation.fields[len(names) :]))

    def _select(self, node: exp.Select) -> Result:
        context = self.context
        if unknown := [name for name, clause in node.args.items() if clause and name not in _UNDERSTOOD_CLAUSES]:
            raise InputError(f"the {unknown[0].upper()} clause is not supported")
        if not (node.expressions or node.find_ancestor(exp.Exists)):
            raise InputError("the SELECT lists no columns")
        surprises, source = context.surprises, node.args.get("from_")
        if source and not (context.dialect == MYSQL and written(source.this).lower() == "dual"):
            relation = self._from(source.this, node.args.get("joins") or [])
        else:
            relation = single_row(context.unknown_rows("SELECT"), "there is no FROM")
        named = [
            each
            for each in node.expressions
            if isinstance(each, exp.Alias) or not (each.is_star or context.dialect == SQLITE)
        ]
        aliases = {output_name(each, context): each.unalias() for each in reversed(named)}
        if where := node.args.get("where"):
            predicate = Predicate(self._evaluator(relation, aliases if context.dialect == SQLITE else None))
            predicate.read(where.this)
            relation = relation._replace(facts=relation.facts.where(predicate.condition))
        result = Projection(context, node, relation, self._evaluator).result(aliases, surprises)
        self._blocks += filter(None, [result.block])
        return result
