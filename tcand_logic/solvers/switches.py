"""clingo: one program in which each condition has a switch, to find which of them leave no key.

A call assumes that some switches are on. If there is then no key, clingo names a *core*: those that its proof used.
See Eén and Sörensson, "Temporal induction by incremental SAT solving", BMC 2003.
"""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import islice

from ..core.conditions import Conditioned, Quota, Secret
from ..core.conflicts import Conflict, shrunk
from ..core.layers import binding_rounds, check_size
from ..core.run import OutOfTime, Run
from . import asp
from .encoding import Encoding
from .ground import GroundProgram
from .supervisor import Session, supervise

Group = Sequence[Quota] | Sequence[Secret]
"""What one condition says."""


def conflict_among(groups: Sequence[Group], conditioned: Conditioned, run: Run) -> Conflict:
    """The groups are all the conditions, which leave no key. One solver makes every trial, and keeps what it learns."""
    encoding = _encoded(conditioned)
    return supervise(partial(_shrink, encoding, groups), run, asp.load_of(encoding.terms, ground=True))


def has_key(conditioned: Conditioned, run: Run, conflicts: int) -> bool | None:
    """One trial, with every condition on. None if so many of the solver's own conflicts do not decide it."""
    encoding = _encoded(conditioned)
    return supervise(partial(_try, encoding, conflicts), run, asp.load_of(encoding.terms, ground=True))


def _encoded(conditioned: Conditioned) -> Encoding:
    instance = conditioned.unconditioned._replace(rounds=binding_rounds(conditioned.unconditioned))
    encoding = Encoding.under(conditioned._replace(unconditioned=instance))
    if instance.rounds is not None:
        check_size(encoding.terms)
    return encoding


def _try(encoding: Encoding, conflicts: int, session: Session) -> bool | None:
    program = asp.load(encoding, ["--opt-mode=ignore", f"--solve-limit={conflicts}"], session, ground=True)
    result = program.control.solve()
    return None if result.interrupted else result.satisfiable


def _shrink(encoding: Encoding, groups: Sequence[Group], session: Session) -> Conflict:
    return shrunk(len(groups), _Switchboard(encoding, groups, session).core_of)


class _Switchboard:
    def __init__(self, encoding: Encoding, groups: Sequence[Group], session: Session):
        program = _SwitchedProgram(encoding, groups, session.run)
        self._run, self._switches = session.run, program.switches
        self._control = asp.new_control(["--opt-mode=ignore", "--eq=0"], session)
        self._control.add(program.text())
        self._run.check_time()
        self._control.ground()

    def core_of(self, groups: Collection[int]) -> list[int] | None:
        """Some of these groups that leave no key, or None if all of them together leave one."""
        self._run.check_time()
        used = set[int]()
        result = self._control.solve([self._switches[each] for each in groups], on_core=used.update)
        if result.satisfiable:
            return None
        if result.interrupted or not result.unsatisfiable:
            raise OutOfTime
        return [each for each in groups if self._switches[each] in used]


class _SwitchedProgram(GroundProgram):
    def __init__(self, encoding: Encoding, groups: Sequence[Group], run: Run):
        self._guard: list[int] = []
        super().__init__(encoding._replace(quotas=(), secrets=()), run)
        exposed = self._exposed(encoding) if encoding.secrets else []
        self.switches = list(islice(self._atoms, len(groups)))
        self._choose_from(self.switches)
        for switch, group in zip(self.switches, groups, strict=True):
            self._check_time(switch)
            self._guard = [switch]
            for each in group:
                if isinstance(each, Quota):
                    self._add_quota(each)
                else:
                    self._forbid([exposed[attribute] for attribute in each.attributes])

    def _exposed(self, encoding: Encoding) -> list[int]:
        """The atoms of what follows in any number of rounds."""
        instance = encoding.instance
        if instance.target and instance.rounds is None:
            return list(range(1, instance.rules.size + 1))
        exposed = list(islice(self._atoms, instance.rules.size))
        self._start(instance, exposed)
        self._add_fds(instance, exposed, exposed)
        return exposed

    def _forbid(self, body: Sequence[int]) -> None:
        super()._forbid([*self._guard, *body])
