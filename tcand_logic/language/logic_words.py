"""Words of logic, as in `a or b -> d`. The language has none, so they end up inside a name."""

import re

_NUMBER = r"(?:\d+|one|two|three|four|five|six|seven|eight|nine|ten)"
_QUANTIFIER = r"(?:any|all|each|either|both|some|none|most|at least|at most|exactly)"

_ANY_OF = "To say that any two of some names give another, write a colon after `of`: any 2 of: a, b, c -> d"
_COUNT = "To limit how many of some names the key holds, write a colon after `of`: at most 1 of: a, b"
_OR = "To say that either of two names is enough, write an FD for each: a -> d; b -> d"
_AND = "To list several names, put commas between them: a, b -> d"
_NOT = "An FD cannot say that something is absent. To forbid that two names both follow, write never together: a, b"
_IF = "An FD needs only its arrow: a, b -> d"

_ADVICE = [
    (rf"(?i)^(?:at most|exactly) {_NUMBER} of(?: |$)", _COUNT),
    (rf"(?i)(?:^| )(?:{_QUANTIFIER}|{_QUANTIFIER} \S+|{_NUMBER})(?: or more| out)? (?:of|from|among)(?: |$)", _ANY_OF),
    (rf"(?i)^{_QUANTIFIER} {_NUMBER}(?:of)? ", _ANY_OF),
    (r"(?i)(?:^| )(?:x?or|either) ", _OR),
    # Between capitalized words, as in Parks and Gardens, an "and" is part of a title.
    (r" AND |^[^A-Z]\S*(?: \S+)*? and | and [^A-Z]", _AND),
    (r"^(?:not|NOT|neither) | (?:not|NOT|nor|without|unless) |(?: does| do) not$", _NOT),
    (r"(?i)^(?:if|then) ", _IF),
]


def advice_on_logic(words: str) -> str | None:
    """What to write instead, if these words, with single spaces between them, look like a condition."""
    return next((advice for pattern, advice in _ADVICE if re.search(pattern, words)), None)
