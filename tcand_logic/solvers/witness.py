"""clingo: finding a set of attributes that shows an attribute prime, or a normal form broken."""

from collections.abc import Collection
from functools import partial
from itertools import chain
from typing import NamedTuple

from ..core.resources import read_resource
from ..core.rules import Rules
from ..core.run import OutOfTime, Run
from . import asp
from .encoding import fd_facts
from .supervisor import Session, supervise


class Question(NamedTuple):
    """The input of encodings/normal_forms.lp."""

    column: Collection[int]
    usable: Collection[int]
    completer: Collection[int] = ()
    dependent: Collection[int] = ()
    checked: Collection[int] = ()


def find(rules: Rules, question: Question, run: Run) -> list[int] | None:
    """The part, with what completes it. None if there is proved to be none."""
    terms = (2 + len(question.checked)) * (rules.size + rules.terms)
    return supervise(partial(_find, rules, question), run, asp.load_of(terms))


def _find(rules: Rules, question: Question, session: Session) -> list[int] | None:
    facts = (f"{name}({each})." for name, attributes in question._asdict().items() for each in attributes)
    control = asp.new_control((), session)
    control.add("\n".join(chain([read_resource("encodings", "normal_forms.lp")], facts, fd_facts(rules))))
    control.add("#show Attribute : in_key(Attribute).")
    session.run.check_time()
    control.ground()
    found: list[list[int]] = []
    keep = session.guarded(lambda model: found.append([each.number for each in model.symbols(shown=True)]))
    result = control.solve(on_model=keep)
    if not found and (result.interrupted or not result.unsatisfiable):
        raise OutOfTime
    return found[0] if found else None
