"""What a WHERE or ON clause guarantees. Only its top-level conjuncts do."""

from collections.abc import Iterator

from sqlglot import exp

from ..dialects import CHAR, MYSQL, NUMBER, POSTGRES, SQLITE, TEXT, Kind
from .expressions import Evaluator, is_parameter, is_plain_number, is_text_literal, unwrapped
from .facts import Condition, Fact, fact
from .parsing import written
from .scope import Value

_REJECT_NULLS = (exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Like, exp.ILike)
_TEMPORAL = ("date", "time")


class Predicate:
    """Collects what the conjuncts of one clause say."""

    def __init__(self, evaluator: Evaluator):
        self._evaluator, self._context = evaluator, evaluator.context
        self._fds: list[Fact] = []
        self._not_null: set[str] = set()
        self._shapes: list[object] = []
        self.inputs: set[str] | None = set()
        """The attributes that settle whether a row passes; None if none do."""

    @property
    def condition(self) -> Condition:
        return Condition(tuple(self._fds), frozenset(self._not_null), frozenset(self._shapes))

    def read(self, clause: exp.Expr) -> None:
        for conjunct in conjuncts(clause):
            origin = self._evaluator.origin(conjunct)
            if origin is None:
                self.inputs = None
                continue
            self._shapes.append(self._evaluator.shape(conjunct))
            if not self._read_conjunct(conjunct) and self.inputs is not None:
                self.inputs |= origin

    def _read_conjunct(self, node: exp.Expr) -> bool:
        """Says whether it has recorded the conjunct's inputs itself."""
        negated, plain = isinstance(node, exp.Not), self._evaluator.plain
        test = unwrapped(node.this) if negated else node
        if isinstance(test, exp.Is) and isinstance(test.expression, exp.Null):
            if negated != bool(test.args.get("negate")):
                self._rejects_null(test.this)
            elif (value := self._evaluator.value(test.this)).kind and value.kind.family in (
                NUMBER,
                TEXT,
                CHAR,
            ):
                self._fds.append(fact([], [value.attribute], written(node)))
        elif isinstance(node, exp.Between) or (isinstance(node, exp.In) and node.expressions):
            self._rejects_null(node.this)
            if len(node.expressions) == 1:
                self._equals_constant(node.this, node.expressions[0], written(node))
        elif isinstance(node, _REJECT_NULLS) and not node.find(exp.All, exp.Any):
            self._rejects_null(node.this)
            self._rejects_null(node.expression)
            if isinstance(node, exp.EQ):
                return self._read_equality(plain(node.this), plain(node.expression), written(node))
        elif isinstance(node, exp.Or):
            self._context.note(f"nothing is derived from the alternatives in {written(node)}")
        return False

    def _rejects_null(self, node: exp.Expr) -> None:
        if isinstance(self._evaluator.plain(node), exp.Column):
            self._not_null.add(self._evaluator.value(node).attribute)

    def _read_equality(self, left: exp.Expr, right: exp.Expr, text: str) -> bool:
        if self._equals_constant(left, right, text) or self._equals_constant(right, left, text):
            return False
        if isinstance(left, exp.Column) and isinstance(right, exp.Column):
            self.equate(self._evaluator.value(left), self._evaluator.value(right), text)
            return True
        for column, formula in (left, right), (right, left):
            if isinstance(column, exp.Column):
                value, origin = self._evaluator.value(column), self._evaluator.origin(formula)
                if value.kind and value.kind == self._evaluator.kind(formula) and origin is not None:
                    self._fds.append(fact(origin, [value.attribute], text))
                    return False
        self._context.note(f"nothing is derived from {text}: its sides may differ in type or collation")
        return False

    def equate(self, left: Value, right: Value, text: str) -> None:
        self._not_null |= {left.attribute, right.attribute}
        if left.kind and left.kind == right.kind:
            self._fds += [
                fact([one.attribute], [other.attribute], text) for one, other in ((left, right), (right, left))
            ]
            inputs: set[str] | None = {left.attribute, right.attribute}
        else:
            self._context.note(f"nothing is derived from {text}: its sides may differ in type or collation")
            inputs = None if left.origin is None or right.origin is None else set(left.origin | right.origin)
        self.inputs = None if inputs is None or self.inputs is None else self.inputs | inputs

    def _equals_constant(self, column: exp.Expr, constant: exp.Expr, text: str) -> bool:
        if not isinstance(self._evaluator.plain(column), exp.Column):
            return False
        value = self._evaluator.value(column)
        if not (value.kind and _matches_one_value(value.kind, unwrapped(constant), self._context.dialect)):
            return False
        self._fds.append(fact([], [value.attribute], text))
        return True


def conjuncts(clause: exp.Expr) -> Iterator[exp.Expr]:
    waiting = [clause]
    while waiting:
        node = unwrapped(waiting.pop())
        if isinstance(node, exp.And):
            waiting += [node.expression, node.this]
        else:
            yield node


def _matches_one_value(kind: Kind, constant: exp.Expr, dialect: str) -> bool:
    """Whether the constant is converted to the column's type. The other way round, '1' and '01' both equal 1."""
    if is_parameter(constant):
        return dialect != MYSQL
    if dialect == SQLITE:
        return constant.is_string or constant.is_number or isinstance(constant, exp.Boolean)
    if kind.family.startswith(_TEMPORAL) and isinstance(constant, exp.Cast) and constant.this.is_string:
        return constant.to.sql().lower() == kind.family
    if dialect == POSTGRES and is_text_literal(constant):
        return kind.family == TEXT
    if constant.is_string:
        return dialect == POSTGRES or kind.family in (TEXT, CHAR) or kind.family.startswith((*_TEMPORAL, "enum"))
    if isinstance(constant, exp.Boolean):
        return kind.family == NUMBER or kind.family.startswith("bool")
    return kind.family == NUMBER and is_plain_number(constant)
