"""The name of an output column that has no alias."""

from sqlglot import exp

from ..dialects import MYSQL, SQLITE
from .expressions import unwrapped
from .parsing import called, function_name, written
from .scope import Context

_KEYWORD_NAMES = {
    exp.Case: "case",
    exp.Array: "array",
    exp.Exists: "exists",
    exp.Tuple: "row",
    exp.AtTimeZone: "timezone",
}
_REAL_NAMES = {"trim": "btrim"}
_TYPE_NAMES = {
    "int": "int4",
    "integer": "int4",
    "bigint": "int8",
    "smallint": "int2",
    "boolean": "bool",
    "decimal": "numeric",
}


def output_name(item: exp.Expr, context: Context) -> str:
    """Folded."""
    if isinstance(item, exp.Alias):
        return context.folded(item.args["alias"])
    if isinstance(column := unwrapped(item), exp.Column):
        return context.folded(column.this)
    if context.dialect in (MYSQL, SQLITE):
        return written(item).lower()
    return _postgres_name(item, context)[0]


def naming_column(item: exp.Expr, context: Context) -> exp.Column | None:
    """The column after which PostgreSQL names it, if it is one."""
    origin = _postgres_name(item, context)[1]
    return origin if isinstance(origin, exp.Column) else None


def _postgres_name(node: exp.Expr, context: Context) -> tuple[str, exp.Expr | None]:
    """With the node that gives it, unless it is only a fallback."""
    node = called(unwrapped(node))
    if isinstance(node, exp.Column) and not node.is_star:
        return context.folded(node.this), node
    if isinstance(node, exp.Dot):
        last = node.expression
        return (context.folded(last), node) if isinstance(last, exp.Identifier) else _postgres_name(last, context)
    if isinstance(node, exp.Subquery) and isinstance(select := node.unnest(), exp.Select) and select.expressions:
        return output_name(select.expressions[0], context), node
    inner = node.args.get("default") if isinstance(node, exp.Case) else node.this
    if isinstance(node, exp.Cast | exp.Collate | exp.Bracket | exp.Case) and inner:
        name, origin = _postgres_name(inner, context)
        if origin or isinstance(node, exp.Collate | exp.Bracket):
            return name, origin
    if isinstance(node, exp.Cast):
        kind = written(node.to).lower().partition("(")[0].strip()
        return _TYPE_NAMES.get(kind, kind), None
    if name := _KEYWORD_NAMES.get(type(node)) or function_name(node):
        return _REAL_NAMES.get(name, name), None if isinstance(node, exp.Case) else node
    return "?column?", None
