"""Questions about the facts of a query, each answered by solving a TCAND problem."""

from collections.abc import Collection, Iterable, Mapping

from ...analysis.explanation import explain
from ...analysis.inference import closure
from ...model.errors import NoKeyError
from ...model.problem import Problem
from ...solving import solve
from .facts import Facts

_MAY_REPEAT = "no set of output columns is known to tell the rows apart"


class Questions:
    def __init__(self, facts: Facts, order: Iterable[str], among: Collection[str]):
        """`order` has all attributes of the query, and `among` those that an answer may hold."""
        used = facts.attributes.union(among, facts.row)
        fds = [(fd.lhs, fd.rhs - fd.lhs) for fd in facts.fds if fd.rhs - fd.lhs]
        self._facts = facts
        self.problem = Problem(fds, attributes=[each for each in order if each in used], target=facts.row, among=among)
        """Its target is the identity of a row."""

    def smallest(self, target: Iterable[str], cost: Mapping[str, int] | None = None) -> tuple[str, ...] | None:
        try:
            return solve(self.problem, target=target, cost=cost, threads=1).key
        except NoKeyError:
            return None

    def following(self, attributes: Iterable[str]) -> set[str]:
        return set(closure(self.problem, attributes))

    def reasons(self, key: Iterable[str] | None, target: Iterable[str]) -> tuple[str, ...]:
        if key is None:
            return (_MAY_REPEAT,)
        reasons = (
            next(fd.reason for fd in self._facts.fds if fd.lhs == set(step.lhs) and fd.rhs >= set(step.rhs))
            for step in explain(self.problem.replace(target=target), key).steps
        )
        return tuple(dict.fromkeys(filter(None, reasons)))
