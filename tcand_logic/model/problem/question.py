"""The parts of a question, as keywords."""

from enum import Enum
from typing import Final, TypedDict

from ..conditions import Conditions
from ..relation import CostMapping, Names


class Keep(Enum):
    """The default of a part of the question that the caller leaves as it is."""

    KEEP = "keep"

    def __repr__(self) -> str:
        return "<as in the problem>"


KEEP: Final = Keep.KEEP


class Question(TypedDict, total=False):
    """The parts of a question, as the keywords by which a call changes them."""

    target: Names | Keep | None
    among: Names | Keep | None
    avoid: Names | Keep | None
    given: Names | Keep | None
    cost: CostMapping | Keep | None
    rounds: int | Keep | None
    conditions: Conditions | Keep | None
    reach: int | Keep | None
