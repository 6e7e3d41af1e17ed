"""The FROM clause: tables and the joins between them."""

from collections.abc import Callable

from sqlglot import exp

from ...model.errors import InputError
from ...model.names import spelled
from ..dialects import MYSQL, SQLITE, UNKNOWN_TYPE, classify
from ..schema.definitions import Definition
from .expressions import Evaluator
from .facts import Attributes, Condition, Facts, fact, full_join, left_join
from .parsing import parse_formula
from .predicates import Predicate, conjuncts
from .scope import Context, Field, Relation, Scope, Value


def scan(context: Context, table: Definition, path: tuple[str, ...], label: str) -> Relation:
    row = context.new_attribute(f"row of {label}")
    attribute_of = {column: context.new_attribute(f"{label}.{column.name}") for column in table.columns.values()}
    trusted = not (table.doubt or context.in_snapshot)
    uniques = table.uniques if trusted else []
    primary = next((frozenset(map(attribute_of.__getitem__, each.columns)) for each in uniques if each.primary), None)
    fields = []
    for name, column in table.columns.items():
        declared = UNKNOWN_TYPE if table.doubt and table.open else column.declared_type
        kind, exact = classify(declared, column.collation, context.dialect)
        value = Value(
            attribute_of[column], frozenset([attribute_of[column] if exact else row]), kind, declared, primary
        )
        fields.append(Field(path, name, value, f"{label}.{column.name}", invisible=column.invisible))
    for note in *table.notes, *table.doubts:
        context.note(f"{table.name}: {note}")
    facts = Facts(frozenset(), frozenset([row])).adding(fact([row], attribute_of.values()))
    relation = Relation(tuple(fields), facts, path[-1:] if table.open else ())
    formulas = _Formulas(context, relation)
    for column in table.columns.values() if trusted else ():
        if column.formula and (origin := formulas.origin(column.formula)) is not None:
            facts = facts.adding(fact(origin, [attribute_of[column]], f"{column.name} is generated from them"))
    for unique in uniques:
        role = "the primary key of" if unique.primary else "unique in"
        reason = f"({', '.join(unique.names)}) is {role} {table.name}{f' where {unique.where}' if unique.where else ''}"
        key = fact(map(attribute_of.__getitem__, unique.columns), [row], reason)
        if unique.where:
            facts = facts._replace(partial=(*facts.partial, (key, formulas.shapes(unique.where))))
        else:
            facts = facts._replace(lax=(*facts.lax, key)) if unique.nulls_repeat else facts.adding(key)
    not_null = facts.row | {attribute for column, attribute in attribute_of.items() if column.not_null and trusted}
    return relation._replace(facts=facts.where(Condition((), not_null)))


class _Formulas:
    """Evaluates text from a table's definition. What cannot be understood gives nothing, and needs no note."""

    def __init__(self, context: Context, table: Relation):
        self._evaluator = Evaluator(Context(context.catalog, context.dialect), Scope(table), lambda *_: None)
        self._dialect = context.dialect

    def origin(self, text: str) -> Attributes | None:
        try:
            return self._evaluator.origin(parse_formula(text, self._dialect))
        except InputError:
            return None

    def shapes(self, text: str) -> frozenset[object]:
        if self.origin(text) is None:
            return frozenset([object()])
        return frozenset(map(self._evaluator.shape, conjuncts(parse_formula(text, self._dialect))))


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
    if both.open_tables and (node.method or node.args.get("using")):
        context.note("nothing is derived from a NATURAL or USING join whose columns are not all known")
        unknown = context.without_facts("a join", both)
        return unknown._replace(fields=tuple(each._replace(hidden=True) for each in unknown.fields))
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
    names = [one.name for one, _ in pairs]
    if names and context.dialect == MYSQL:  # Its star lists the kept side first, and follows that side's order.
        left, right = (right, left) if node.side == "RIGHT" else (left, right)
        names = [each.name for each in left.fields if each.name in names and not each.hidden]
    return _merged(context, both._replace(fields=left.fields + right.fields, facts=facts), names, node.side)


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
        on_the_right = {each.name for each in right.fields if not (each.hidden or each.invisible)}
        names = [each.name for each in left.fields if not (each.hidden or each.invisible) and each.name in on_the_right]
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
            value = one if one.declared_type == other.declared_type else one._replace(declared_type=UNKNOWN_TYPE)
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
