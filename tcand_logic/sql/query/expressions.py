"""Expressions as attributes, each with the FD that says what determines it."""

from collections.abc import Callable, Mapping

from sqlglot import exp

from ..dialects import MYSQL, NUMBER, SQLITE, Kind
from .facts import Attributes, Fact, fact
from .scope import Context, Scope, Value

# Only what is listed is trusted to give the same result for the same arguments.
_DETERMINISTIC = frozenset(
    """Abs Add And Between BitwiseAnd BitwiseOr Boolean Case Cast Ceil Coalesce Collate Concat ConcatWs CurrentDate
    CurrentTimestamp DPipe DataType DataTypeParam Date DateAdd DateDiff DateSub DateTrunc Day Div EQ Escape Exp
    Extract Floor GT GTE Greatest Hex ILike Identifier If In IntDiv Interval Is LT LTE Least Left Length Like
    Literal Ln Log Lower MD5 Mod Month Mul NEQ Neg Not Null NullSafeEQ NullSafeNEQ Nullif Or Pad Paren Pow
    Quarter Replace Reverse Right Round Sign SplitPart Sqrt StrPosition Sub Substring TimeToStr TimestampTrunc
    Trim TsOrDsToDate TsOrDsToTimestamp Tuple Typeof Upper Var Year""".split()
)
_PARTS_OF_AGGREGATES = frozenset("All Any Distinct Order Ordered Star WindowSpec Where".split())
_ARITHMETIC = (exp.Add, exp.Sub, exp.Mul, exp.Neg)
_AGGREGATES = (exp.AggFunc, exp.Filter, exp.WithinGroup)


def is_aggregate(node: exp.Expr) -> bool:
    """SQLite's min and max are plain functions when they have several arguments."""
    return isinstance(node, _AGGREGATES) and not (isinstance(node, exp.Min | exp.Max) and node.expressions)


def has_aggregate(node: exp.Expr) -> bool:
    if isinstance(node, exp.Query):
        return False
    if isinstance(node, exp.Window):  # Its own function aggregates over the window, not the group.
        function = node.this.this if isinstance(node.this, exp.Filter) else node.this
        inner = [
            *function.iter_expressions(),
            *(each for each in node.iter_expressions() if each is not node.this),
        ]
        return any(map(has_aggregate, inner))
    return is_aggregate(node) or any(map(has_aggregate, node.iter_expressions()))


def unwrapped(node: exp.Expr) -> exp.Expr:
    while isinstance(node, exp.Paren | exp.Alias):
        node = node.this
    return node


class Evaluator:
    """Evaluates over one relation. The same expression gets the same attribute."""

    def __init__(
        self,
        context: Context,
        scope: Scope,
        check_subquery: Callable[[exp.Expr, Scope], object],
        aliases: Mapping[str, exp.Expr] | None = None,
    ):
        self.context, self.scope, self._check_subquery = context, scope, check_subquery
        self.aliases = dict(aliases or {})
        """Output names, which some clauses may use where no input column has the name."""
        self.fds: list[Fact] = []
        self.may_multiply_rows = False
        self._known: dict[object, Value] = {}

    def value(self, node: exp.Expr) -> Value:
        node = unwrapped(node)
        if isinstance(node, exp.Column):
            return self._column(node)
        origin = self.origin(node)
        if origin is None:
            return Value(self.context.new_attribute(self.context.sql(node)), None)
        shape = self._shape(node)
        if shape not in self._known:
            attribute = self.context.new_attribute(text := self.context.sql(node))
            self.fds.append(fact(origin, [attribute], f"{text} is {'computed from them' if origin else 'a constant'}"))
            self._known[shape] = Value(attribute, origin or frozenset([attribute]), self.kind(node))
        return self._known[shape]

    def origin(self, node: exp.Expr) -> Attributes | None:
        """The attributes that fix an expression's value; None if none do. Also checks every name in it."""
        context, row = self.context, self.scope.relation.facts.row
        if isinstance(node, exp.Column):
            return frozenset() if node.is_star else self._column(node).origin
        if isinstance(node, exp.Query):
            surprises = context.surprises
            self._check_subquery(node, self.scope)
            return row if context.surprises == surprises else None
        parts = [self.origin(each) for each in node.iter_expressions()]
        name = type(node).__name__
        if isinstance(node, exp.Window) or is_aggregate(node) or isinstance(node.parent, exp.Window):
            if is_aggregate(node) and self._aggregates_outer_rows(node):
                context.surprises += 1
            return None if None in parts else row
        if name in _DETERMINISTIC or name in _PARTS_OF_AGGREGATES or isinstance(node, exp.Exists | exp.Min | exp.Max):
            return None if None in parts else frozenset().union(*filter(None, parts))
        if is_parameter(node):
            return frozenset()
        context.surprises += 1
        context.note(f"nothing is derived from {context.sql(node)}, which is not known to be deterministic")
        self.may_multiply_rows |= context.dialect not in (MYSQL, SQLITE) and not isinstance(node, exp.Rand)
        return None

    def _aggregates_outer_rows(self, node: exp.Expr) -> bool:
        """Then it makes the outer query an aggregate, which that query cannot see."""
        columns = [each for each in node.find_all(exp.Column) if not each.is_star]
        return bool(columns and self.scope.outer) and not any(self.scope.find(*self._path(each)) for each in columns)

    def _path(self, column: exp.Column) -> tuple[tuple[str, ...], str]:
        *table, name = map(self.context.folded, column.parts)
        return tuple(table), name

    def _column(self, column: exp.Column) -> Value:
        table, name = self._path(column)
        scope: Scope | None = self.scope
        while scope:
            if field := scope.find(table, name):
                return self.context.use(field.value)
            if not table and name in self.aliases:
                aliased = self.aliases.pop(name)  # Out of sight while it is evaluated, or it could name itself.
                try:
                    return self.value(aliased)
                finally:
                    self.aliases[name] = aliased
            if scope.may_hold(table) or (self.context.dialect == SQLITE and name in ("rowid", "oid", "_rowid_")):
                return Value(self.context.new_attribute(self.context.sql(column)), None)
            scope = scope.outer
        raise self.scope.unknown(table, name)

    def _shape(self, node: exp.Expr) -> object:
        """Equal for expressions that differ only in how they spell their columns."""
        if node.find(exp.Query, exp.Placeholder):
            return object()
        resolved = node.transform(
            lambda each: (
                exp.column(self._column(each).attribute, quoted=True)
                if isinstance(each, exp.Column) and not each.is_star
                else each
            )
        )
        return resolved.sql(comments=False), repr(resolved)

    def kind(self, node: exp.Expr) -> Kind | None:
        node = unwrapped(node)
        if isinstance(node, exp.Column):
            return self._column(node).kind
        is_number = isinstance(node, exp.Count) or is_plain_number(node)
        if is_number or (
            isinstance(node, _ARITHMETIC) and all(self.kind(each) == Kind(NUMBER) for each in node.iter_expressions())
        ):
            return Kind(NUMBER)
        return None


def is_parameter(node: exp.Expr) -> bool:
    """`?`, `:name` or `$1`. MySQL's `@name` is a variable, which may change from row to row."""
    return isinstance(node, exp.Placeholder) or (isinstance(node, exp.Parameter) and node.this.is_int)


def is_plain_number(node: exp.Expr) -> bool:
    """A literal with an exponent is a float, to which several integers can be equal."""
    literal = node.this if isinstance(node, exp.Neg) else node
    return isinstance(literal, exp.Literal) and not literal.is_string and "e" not in literal.name.lower()
