"""`prime_attributes`, `normal_form`, `decompose` and `check_decomposition`.

They are about the whole relation, whatever question the problem asks. `progress(text)` is told what is being done.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ...core.run import OutOfTime
from ...engine.options import start_run
from ...model.errors import InputError, LimitError
from ...model.names import joined
from ...model.problem import Problem, unpack, without_conditions
from ...model.relation import Names, Relation
from .examination import Broken, Examination
from .results import NOT_DECIDED, Decomposition, NormalForm, Projection, Violation
from .splitting import Splitter

Progress = Callable[[str], object] | None


class NotDecidedError(LimitError):
    """Time ran out."""


@contextmanager
def _working_on(problem: Problem, time_limit: float | None, progress: Progress) -> Iterator[tuple[Relation, Splitter]]:
    relation, instance = unpack(without_conditions(problem))
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of a line of text, not {progress!r:.40}")
    try:
        yield relation, Splitter(relation, start_run(instance.cost, time_limit, threads=1), progress or str)
    except OutOfTime:
        raise NotDecidedError(f"{NOT_DECIDED} within {time_limit:g} s") from None


def prime_attributes(
    problem: Problem, *, time_limit: float | None = None, progress: Progress = None
) -> tuple[str, ...]:
    """Those that belong to some minimal key. Raises LimitError if time runs out."""
    with _working_on(problem, time_limit, progress) as (relation, splitter):
        return relation.names(splitter.whole.prime)


def normal_form(problem: Problem, *, time_limit: float | None = None, progress: Progress = None) -> NormalForm:
    """The highest form that the relation is in, and the FDs that break the next."""
    try:
        with _working_on(problem, time_limit, progress) as (relation, splitter):
            name, broken = splitter.whole.form()
            return NormalForm(name, tuple(_violation(relation, name, each) for each in broken))
    except NotDecidedError:
        return NormalForm(NOT_DECIDED)


def _violation(relation: Relation, form: str, broken: Broken) -> Violation:
    lhs, rhs, key = map(relation.names, broken)
    left, right = (
        joined(lhs) or "the empty set",
        f"{joined(rhs)} {'is' if len(rhs) == 1 else 'are'} in no candidate key",
    )
    reasons = {
        "1NF": f"{left} is only a part of the key ({joined(key)}), and {right}",
        "2NF": f"{left} does not determine every attribute, and {right}",
        "3NF": f"{left} does not determine every attribute",
    }
    return Violation.of(lhs, rhs, reasons[form])


def decompose(
    problem: Problem, form: str = "3NF", *, time_limit: float | None = None, progress: Progress = None
) -> Decomposition:
    """Lossless tables in "3NF", which keep every FD, or "BCNF", which may not. Raises LimitError if time runs out."""
    if not isinstance(form, str) or form.upper() not in ("3NF", "BCNF"):
        raise InputError(f"unknown normal form {form!r:.40} (choose from 3NF, BCNF)")
    with _working_on(problem, time_limit, progress) as (relation, splitter):
        is_bcnf = form.upper() == "BCNF"
        tables = list(filter(None, splitter.into_bcnf() if is_bcnf else splitter.into_3nf()))

        def form_of(table: int, examination: Examination) -> str:
            return "3NF" if not is_bcnf and examination.violations(table, 1) else "BCNF"

        projections = _projections(relation, splitter, tables, form_of, progress)
        return Decomposition(projections, True, tuple(splitter.lost(tables) if is_bcnf else ()), tuple(splitter.steps))


def check_decomposition(
    problem: Problem, tables: Iterable[Names], *, time_limit: float | None = None, progress: Progress = None
) -> Decomposition:
    """Judge your own tables: whether their join is lossless, which FDs they lose, and the form of each."""
    with _working_on(problem, time_limit, progress) as (relation, splitter):
        masks = [] if isinstance(tables, str) or not isinstance(tables, Iterable) else list(map(relation.mask, tables))
        if not (masks and all(masks)):
            raise InputError('expected tables, each with some attributes, such as [["a", "b"], ["b", "c"]]')
        if homeless := [
            name for at, name in enumerate(relation.attributes) if not any(mask >> at & 1 for mask in masks)
        ]:
            splitter.steps.append(f"No table has {joined(homeless)}.")
        lossless = not homeless and splitter.is_lossless(masks)
        projections = _projections(relation, splitter, masks, lambda _, examination: examination.form()[0], progress)
        return Decomposition(projections, lossless, tuple(splitter.lost(masks)), tuple(splitter.steps))


def _projections(
    relation: Relation,
    splitter: Splitter,
    tables: list[int],
    form_of: Callable[[int, Examination], str],
    progress: Progress,
) -> tuple[Projection, ...]:
    projections = []
    for at, table in enumerate(tables, 1):
        (progress or str)(f"table {at:,} of {len(tables):,}")
        examination = splitter.examine(table)
        key = min(splitter.left_sides.get(table, table), examination.smallest_key(), key=int.bit_count)
        projections.append(Projection(relation.names(table), relation.names(key), form_of(table, examination)))
    return tuple(projections)
