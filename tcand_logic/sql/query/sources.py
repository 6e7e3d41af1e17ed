"""The FROM clause: tables and the joins between them."""

from collections.abc import Callable

from sqlglot import exp

from ...model.errors import InputError
from ...model.names import spelled
from ..dialects import SQLITE, classify
from ..schema.catalog import Definition
from .expressions import Evaluator
from .facts import Condition, Facts, fact, full_join, left_join
from .predicates import Predicate
from .scope import Context, Field, Relation, Scope, Value


def scan(context: Context, table: Definition, path: tuple[str, ...], label: str) -> Relation:
    row = context.new_attribute(f"row of {label}")
    fields, attribute_of = [], {}
    for name, column in table.columns.items():
        attribute = attribute_of[column] = context.new_attribute(f"{label}.{column.name}")
        kind, exact = classify(column.declared_type, column.collation, context.dialect)
        fields.append(
            Field(
                path,
                name,
                Value(attribute, frozenset([attribute if exact else row]), kind),
                f"{label}.{column.name}",
            )
        )
    facts = Facts(frozenset(), frozenset([row])).adding(fact([row], attribute_of.values()))
    for note in [
        *table.notes,
        *([f"no constraint is relied on, because {table.doubt}"] if table.doubt else []),
    ]:
        context.note(f"{table.name}: {note}")
    if table.doubt:
        return Relation(tuple(fields), facts._replace(not_null=facts.row))
    for unique in table.uniques:
        reason = (
            f"({', '.join(unique.names)}) is {'the primary key of' if unique.primary else 'unique in'} {table.name}"
        )
        key = fact(map(attribute_of.__getitem__, unique.columns), [row], reason)
        facts = facts._replace(lax=(*facts.lax, key)) if unique.nulls_repeat else facts.adding(key)
    not_null = facts.row | {attribute for column, attribute in attribute_of.items() if column.not_null}
    return Relation(tuple(fields), facts.where(Condition((), not_null)))


def join(
    context: Context,
    left: Relation,
    right: Relation,
    node: exp.Join,
    evaluator_for: Callable[[Relation], Evaluator],
) -> Relation:
    if node.kind not in ("", "INNER", "OUTER", "CROSS", "STRAIGHT_JOIN") or node.method not in (
        "",
        "NATURAL",
    ):
        raise InputError(f"{node.method or node.kind} joins are not supported")
    both = Relation(left.fields + right.fields, left.facts.times(right.facts), left.open_tables + right.open_tables)
    predicate = Predicate(evaluator_for(both))
    pairs = _shared_columns(context, left, right, node)
    for one, other in pairs:
        predicate.equate(one.value, other.value, f"{one.label} = {other.label}")
    if node.args.get("on"):
        predicate.read(node.args["on"])
    if node.side == "FULL":
        (left, left_match), (right, right_match) = _optional(context, left), _optional(context, right)
        facts = full_join(left.facts, right.facts, left_match, right_match)
    elif node.side:
        kept, optional = (left, right) if node.side == "LEFT" else (right, left)
        optional, match = _optional(context, optional)
        deciding = (
            None if predicate.inputs is None or both.open_tables else predicate.inputs - optional.facts.attributes
        )
        facts = left_join(kept.facts, optional.facts, predicate.condition, deciding, match)
        left, right = (kept, optional) if node.side == "LEFT" else (optional, kept)
    else:
        facts = both.facts.where(predicate.condition)
    return _merged(
        context,
        both._replace(fields=left.fields + right.fields, facts=facts),
        [one.name for one, _ in pairs],
        node.side,
    )


def _optional(context: Context, side: Relation) -> tuple[Relation, str]:
    """A side that may be padded, and its match attribute, on which every value now also depends."""
    match = context.new_attribute(
        f"match of {side.fields[0].table[-1] if side.fields and side.fields[0].table else 'a join'}"
    )

    def padded(value: Value) -> Value:
        return (
            value
            if value.origin in (None, {value.attribute})
            else value._replace(origin=frozenset([match, *(value.origin or ())]))
        )

    return side._replace(fields=tuple(each._replace(value=padded(each.value)) for each in side.fields)), match


def _shared_columns(context: Context, left: Relation, right: Relation, node: exp.Join) -> list[tuple[Field, Field]]:
    names = [
        context.folded(each.this if isinstance(each, exp.Column) else each) for each in node.args.get("using") or ()
    ]
    if node.method:
        on_the_right = {each.name for each in right.fields if not each.hidden}
        names = [each.name for each in left.fields if not each.hidden and each.name in on_the_right]
    pairs = []
    for name in names:
        one, other = Scope(left).find((), name), Scope(right).find((), name)
        if not (one and other):
            raise InputError(f"USING names the column {spelled(name)}, which both sides must have")
        pairs.append((one, other))
    return pairs


def _merged(context: Context, joined: Relation, names: list[str], side: str) -> Relation:
    """USING shows each pair of columns as one."""
    fields, facts = list(joined.fields), joined.facts
    for position, name in enumerate(names):
        first, second = (at for at, each in enumerate(fields) if each.name == name and not each.hidden)
        one, other = fields[first].value, fields[second].value
        if side in ("", "LEFT") and (context.dialect == SQLITE or (one.kind and one.kind == other.kind)):
            value = one
        else:
            origin = None if one.origin is None or other.origin is None else one.origin | other.origin
            value = Value(context.new_attribute(name), origin)
            facts = facts if origin is None else facts.adding(fact(origin, [value.attribute]))
        fields[first], fields[second] = (
            fields[first]._replace(hidden=True),
            fields[second]._replace(hidden=True),
        )
        fields.insert(first if context.dialect == SQLITE else position, Field((), name, value, name))
    return joined._replace(fields=tuple(fields), facts=facts)
