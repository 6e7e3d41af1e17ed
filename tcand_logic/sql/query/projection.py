"""The clauses of a SELECT that follow WHERE: grouping, the output list, DISTINCT and LIMIT.

Grouping and DISTINCT each keep one input row to stand for several. So all facts about the input still hold,
and the columns compared now determine the row.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from sqlglot import exp

from ...model.errors import InputError
from .expressions import Evaluator, has_aggregate, unwrapped
from .facts import Facts, fact
from .scope import Context, Field, Relation, Value, is_named

_GROUPING_SETS = (exp.Rollup, exp.Cube, exp.GroupingSets, exp.Tuple)


class Grouping(NamedTuple):
    texts: list[str]
    attributes: list[str]
    before: Facts | None
    """The facts of the rows being grouped. None with ROLLUP and its kin, where every column has to stay."""


class Distinct(NamedTuple):
    attributes: list[str]
    before: Facts


class Result(NamedTuple):
    relation: Relation
    grouping: Grouping | None = None
    distinct: Distinct | None = None


def single_row(relation: Relation, reason: str) -> Relation:
    return relation._replace(facts=relation.facts.adding(fact([], relation.facts.attributes, reason)))


class Projection:
    def __init__(
        self,
        context: Context,
        node: exp.Select,
        relation: Relation,
        evaluator_for: Callable[[Relation], Evaluator],
    ):
        self._context, self._node, self._evaluator_for = context, node, evaluator_for
        self._evaluator = evaluator_for(relation)
        self._relation = relation

    def result(self, aliases: Mapping[str, exp.Expr]) -> Result:
        node, context = self._node, self._context
        group, later = (
            node.args.get("group"),
            [each for name in ("having", "order") if (each := node.args.get(name))],
        )
        has_sets = group and (group.find(*_GROUPING_SETS) or group.args.get("all") or not group.expressions)
        if has_sets or (not group and any(map(has_aggregate, [*node.expressions, *later]))):
            # Columns may now be NULL where they never were, so no fact of the input is kept.
            unknown = context.without_facts("the groups", self._relation, stable=not has_sets)
            self._relation = unknown if has_sets else single_row(unknown, "an aggregate with no GROUP BY gives one row")
            self._evaluator = self._evaluator_for(self._relation)
        outputs = [output for each in node.expressions for output in self._outputs(each)]
        multiplied = self._evaluator.may_multiply_rows
        self._evaluator.aliases = dict(aliases)
        grouping = (self._grouping_sets if has_sets else self._group)(group, outputs) if group else None
        for clause in later:
            for each in clause.iter_expressions():
                self._evaluator.origin(each)
        if multiplied or (self._evaluator.may_multiply_rows and node.args.get("order")):
            context.note("a function that we do not know may return several rows for one")
            extra = context.unknown_rows("a function").facts
            self._relation = self._relation._replace(facts=self._facts.times(extra))
        distinct = self._distinct(node.args["distinct"], outputs) if node.args.get("distinct") else None
        has_open_star = any(each.is_star for each in node.expressions)
        attributes = self._facts.attributes | {each.value.attribute for each in outputs}
        relation = Relation(
            tuple(outputs),
            self._facts._replace(attributes=attributes),
            self._relation.open_tables if has_open_star else (),
        )
        return Result(
            single_row(relation, "LIMIT 1") if _is_limit_one(node.args.get("limit")) else relation,
            grouping,
            distinct,
        )

    @property
    def _facts(self) -> Facts:
        """With the FDs of the expressions evaluated so far."""
        self._relation = self._relation._replace(facts=self._relation.facts.adding(*self._evaluator.fds))
        self._evaluator.fds.clear()
        return self._relation.facts

    def _keep_one_row_per(self, attributes: list[str], reason: str) -> Facts:
        """Returns the facts from before."""
        before = self._facts
        self._relation = self._relation._replace(facts=before.adding(fact(attributes, before.row, reason)))
        return before

    def _outputs(self, node: exp.Expr) -> Iterator[Field]:
        context, scope = self._context, self._evaluator.scope
        if isinstance(node, exp.Star) or (isinstance(node, exp.Column) and node.is_star):
            if any((node if isinstance(node, exp.Star) else node.this).args.values()):
                raise InputError(f"{context.sql(node)} is not supported")
            table = tuple(map(context.folded, node.parts[:-1])) if isinstance(node, exp.Column) else ()
            fields = [each for each in scope.relation.fields if (is_named(each, table) if table else not each.hidden)]
            if scope.may_hold(table):
                fields.append(Field((), "*", Value(context.new_attribute(context.sql(node)), None), context.sql(node)))
            elif not fields:
                raise scope.unknown(table, "*")
            yield from (Field((), each.name, context.use(each.value), each.label) for each in fields)
        elif isinstance(node, exp.Alias):
            yield Field((), context.folded(node.args["alias"]), self._evaluator.value(node), node.alias)
        else:
            column, text = unwrapped(node), context.sql(node)
            yield Field(
                (),
                context.folded(column.this) if isinstance(column, exp.Column) else text,
                self._evaluator.value(node),
                text,
            )

    def _term(self, node: exp.Expr, outputs: list[Field]) -> tuple[str, str]:
        """The text and attribute of a grouping term, which may give an output's position."""
        inner = unwrapped(node)
        if inner.is_int:
            if not 0 < inner.to_py() <= len(outputs) or self._relation.open_tables:
                raise InputError(f"there is no output column {inner.to_py()} to group by")
            output = outputs[inner.to_py() - 1]
            return output.label, self._context.use(output.value).attribute
        if isinstance(inner, exp.Collate) and unwrapped(inner.this).is_int:
            raise InputError("a position with a collation is not supported in GROUP BY")
        return self._context.sql(node), self._evaluator.value(node).attribute

    def _group(self, group: exp.Group, outputs: list[Field]) -> Grouping:
        texts, attributes = map(list, zip(*(self._term(each, outputs) for each in group.expressions), strict=True))
        return Grouping(texts, attributes, self._keep_one_row_per(attributes, "GROUP BY gives one row per group"))

    def _grouping_sets(self, group: exp.Group, outputs: list[Field]) -> Grouping:
        self._context.note("ROLLUP, CUBE and GROUPING SETS need all their columns, and no FD is carried through them")

        def leaves(node: exp.Expr) -> list[exp.Expr]:
            is_list = isinstance(node, (exp.Group, exp.Paren, *_GROUPING_SETS))
            return [leaf for each in node.iter_expressions() for leaf in leaves(each)] if is_list else [node]

        if group.args.get("all"):
            raise InputError("GROUP BY ALL is not supported")
        terms = dict(self._term(each, outputs) for each in leaves(group))
        # A grouping expression is padded with NULLs too, even a constant one, so none of their FDs holds.
        self._evaluator.fds.clear()
        return Grouping(list(terms), list(terms.values()), None)

    def _distinct(self, clause: exp.Distinct, outputs: list[Field]) -> Distinct:
        attributes = [each.value.attribute for each in outputs]
        if on := clause.args.get("on"):
            # Here an output's name comes before an input's.
            named = {each.name: each.value.attribute for each in outputs}
            attributes = [
                (isinstance(each, exp.Column) and not each.table and named.get(self._context.folded(each.this)))
                or self._term(each, outputs)[1]
                for each in on.expressions or [on]
            ]
        return Distinct(attributes, self._keep_one_row_per(attributes, "DISTINCT removes duplicates"))


def _is_limit_one(limit: exp.Expr | None) -> bool:
    plain = isinstance(limit, exp.Limit) and not limit.args.get("limit_options") and not limit.expressions
    return plain and limit is not None and limit.expression == exp.Literal.number(1)
