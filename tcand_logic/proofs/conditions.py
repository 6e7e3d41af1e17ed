"""What conditions add to a proof.

A set that reaches too few targets, or holds too few of a quota, *falls short*, and so does every subset. That gives
cuts, as a missed target does. A set that holds too many of a quota, or leaks a secret, is *ruled out*, and so is every
superset. That closes a case. A user's own rules do neither, so a proof's bound cannot rest on them.
"""

from collections.abc import Collection, Iterator

from ..core.bits import mask_of, members
from ..core.conditions import Conditioned
from ..core.instance import Instance
from ..core.rules import Rules
from ..core.run import Run
from ..model.conditions import Choose, Never, NeverTogether, OwnRule, Statement
from ..model.problem import Problem, unpack_conditions
from ..model.subject import CutSource
from ..search.separation import cut_source
from . import checker


class Statements:
    """The conditions of a problem that the language can state."""

    def __init__(self, problem: Problem):
        self.stated = [each for each in problem.conditions if not isinstance(each, OwnRule)]
        self.problem = problem.replace(conditions=self.stated)
        self.relation, self.conditioned = unpack_conditions(self.problem)

    @property
    def for_separation(self) -> Instance:
        """With no FDs if they do not give all the cuts. Then, as for rows, only the source is asked."""
        instance = self.conditioned.unconditioned
        if self.conditioned.spare_targets or any(quota.least for quota in self.conditioned.quotas):
            return instance._replace(rules=Rules(instance.rules.size, ()))
        return instance

    def cut_source(self, run: Run) -> CutSource:
        conditioned = self.conditioned
        instance = conditioned.unconditioned
        by_fds = None if conditioned.spare_targets or conditioned.reaches_enough(0) else cut_source(instance, run)

        def missed_by(chosen: Collection[int]) -> Iterator[list[int]]:
            yield from _cuts_of_quotas(conditioned, set(chosen))
            if by_fds:
                yield from by_fds(chosen)
            elif not conditioned.reaches_enough(mask_of(chosen)):
                yield _cut_under_reach(conditioned, mask_of(chosen), run)

        return missed_by

    def is_ruled_out(self, chosen: Collection[int]) -> bool:
        held = set(chosen)
        if any(len(held.intersection(quota.attributes)) > quota.most for quota in self.conditioned.quotas):
            return True
        return bool(self.conditioned.secrets and self.conditioned.leaked_by(mask_of(chosen)))

    def that_rules_out(self, chosen: Collection[int]) -> Statement | None:
        alone = (Statements(self.problem.replace(conditions=each)) for each in self.stated)
        return next((each.stated[0] for each in alone if each.is_ruled_out(chosen)), None)

    def unmet_by(self, chosen: int) -> Choose | None:
        """A quota of which the mask holds too few."""
        quotas = (each for each in self.stated if isinstance(each, Choose))
        return next(
            (each for each in quotas if (self.relation.mask(each.names) & chosen).bit_count() < each.at_least), None
        )


def _cuts_of_quotas(conditioned: Conditioned, chosen: set[int]) -> Iterator[list[int]]:
    """Whoever holds k of n attributes holds one of any n - k + 1."""
    cost, candidates = conditioned.unconditioned.cost, conditioned.unconditioned.candidates
    for attributes, least, _ in conditioned.quotas:
        if (lacking := least - len(chosen.intersection(attributes))) > 0:
            others = [each for each in attributes if candidates >> each & 1 and each not in chosen]
            yield sorted(sorted(others, key=cost.__getitem__)[lacking - 1 :])


def _cut_under_reach(conditioned: Conditioned, chosen: int, run: Run) -> list[int]:
    """Add all that can be added, cheapest first, without reaching enough. The rest is a cut."""
    instance, cut = conditioned.unconditioned, []
    for attribute in sorted(members(instance.candidates & ~chosen), key=instance.cost.__getitem__):
        run.check_time()
        if conditioned.reaches_enough(chosen | 1 << attribute):
            cut.append(attribute)
        else:
            chosen |= 1 << attribute
    return sorted(cut)


def for_the_checker(problem: Problem) -> tuple[checker.Misses, checker.RulesOut]:
    """From the names as stated, so that the check shares nothing with the search."""
    quotas = [each for each in problem.conditions if isinstance(each, Choose)]
    secrets: list[tuple[str, ...]] = [each.names for each in problem.conditions if isinstance(each, NeverTogether)]
    secrets += [(name,) for each in problem.conditions if isinstance(each, Never) for name in each.names]
    start = [*problem.candidates, *problem.given]
    misses = checker.by_fds(problem.fds, start, problem.target, problem.rounds, problem.reach)
    minimums = [(each.names, each.at_least) for each in quotas if each.at_least]
    maximums = [(each.names, each.at_most) for each in quotas if each.at_most is not None]
    return (
        checker.with_minimums(misses, problem.candidates, minimums),
        checker.by_limits(problem.fds, problem.given, maximums, secrets),
    )
