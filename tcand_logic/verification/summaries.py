"""Each heuristic's runs summed up, over a whole sweep or over each part of its grid."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from ..model.errors import InputError
from .findings import Findings, Row

PARAMETERS = {
    "family": "family",
    "size": "size",
    "rounds": "rounds",
    "seed": "problem_seed",
    "f": "f",
    "delta": "delta",
}
"""What problems can be grouped by, and the field of a report that holds it."""

Groups = dict[tuple[Any, ...], list[Findings]]


@dataclass(frozen=True)
class Summary:
    """One heuristic over a batch. Shares and ratios count its runs on the problems whose optimum is proved.

    An unfinished run counts as not optimal, and has no part in the ratios. The fields named `unpruned` score each key
    as the heuristic made it, and the others score it after we have dropped its needless attributes, where we do.
    """

    method: str
    runs: int
    failures: int
    skipped: int
    share_optimal: float | None
    mean_ratio: float | None
    worst_ratio: float | None
    worst_instance: str | None
    """The first that it gave no valid key for, else the one with its worst ratio above 1."""
    mean_seconds: float | None
    unfinished: int = 0
    best_ratio: float | None = None
    worst_seed: int | None = None
    """With `repeats`: the seed of its worst run, on `worst_instance`."""
    is_pruned: bool = False
    """Whether we prune its keys, as we do for the paper's algorithms. If not, both sets of figures are the same."""
    share_unpruned_optimal: float | None = None
    best_unpruned_ratio: float | None = None
    mean_unpruned_ratio: float | None = None
    worst_unpruned_ratio: float | None = None
    worst_unpruned_instance: str | None = None
    worst_unpruned_seed: int | None = None
    guarantee: float | None = None
    """The weakest of its runs' guarantees, which are about unpruned keys. None unless every scored run had one."""
    claimed_ratio: float | None = None
    """Likewise, for a ratio that the paper claims but does not prove."""


def summarize(reports: Iterable[Findings]) -> tuple[Summary, ...]:
    results = defaultdict(list)
    for report in reports:
        for row in report.rows:
            results[row.method].append((report, row))
    return tuple(_summarized(method, pairs) for method, pairs in results.items())


def grouped(reports: Iterable[Findings], parameters: Sequence[str]) -> Groups:
    """By the values of the parameters, in rising order and with None last. A problem with no runs is in no group."""
    if unknown := [each for each in parameters if not (isinstance(each, str) and each in PARAMETERS)]:
        raise InputError(f"cannot group by {unknown[0]!r:.40} (choose from {', '.join(PARAMETERS)})")
    groups: Groups = defaultdict(list)
    for report in reports:
        if report.rows:
            groups[tuple(getattr(report, PARAMETERS[each]) for each in parameters)].append(report)
    return {values: groups[values] for values in sorted(groups, key=in_order)}


def in_order(values: tuple[Any, ...]) -> list[tuple[bool, Any]]:
    return [(value is None, value) for value in values]


Runs = list[tuple[Findings, Row]]


def _summarized(method: str, results: Runs) -> Summary:
    ran = [(report, row) for report, row in results if not row.skipped]
    times = [row.seconds for _, row in ran if row.seconds is not None]
    pruned, unpruned = _score(ran, "ratio"), _score(ran, "unpruned_ratio")
    scored = [row for _, row in ran if row.ratio is not None]
    return Summary(
        method,
        runs=len(ran),
        failures=sum(not row.ok for _, row in ran),
        skipped=len(results) - len(ran),
        unfinished=sum(row.unfinished for _, row in ran),
        mean_seconds=fmean(times) if times else None,
        share_optimal=pruned.share_optimal,
        best_ratio=pruned.best,
        mean_ratio=pruned.mean,
        worst_ratio=pruned.worst,
        worst_instance=pruned.worst_instance,
        worst_seed=pruned.worst_seed,
        is_pruned=any(row.unpruned_key is not None for _, row in ran),
        share_unpruned_optimal=unpruned.share_optimal,
        best_unpruned_ratio=unpruned.best,
        mean_unpruned_ratio=unpruned.mean,
        worst_unpruned_ratio=unpruned.worst,
        worst_unpruned_instance=unpruned.worst_instance,
        worst_unpruned_seed=unpruned.worst_seed,
        guarantee=_weakest([row.guarantee for row in scored]),
        claimed_ratio=_weakest([row.claimed_ratio for row in scored]),
    )


class _Score(NamedTuple):
    share_optimal: float | None
    best: float | None
    mean: float | None
    worst: float | None
    worst_instance: str | None
    worst_seed: int | None


def _score(ran: Runs, field: str) -> _Score:
    decided = sum(report.is_settled for report, _ in ran)
    ratios = [ratio for _, row in ran if (ratio := getattr(row, field)) is not None]
    worst_ratio = max(ratios, default=1)
    broken = [(report, row) for report, row in ran if not (row.valid or row.unfinished)]
    worst = broken or [(report, row) for report, row in ran if getattr(row, field) == worst_ratio != 1]
    return _Score(
        share_optimal=ratios.count(1) / decided if decided else None,
        best=min(ratios, default=None),
        mean=fmean(ratios) if ratios else None,
        worst=max(ratios, default=None),
        worst_instance=worst[0][0].name if worst else None,
        worst_seed=worst[0][1].seed if worst else None,
    )


def _weakest(promises: list[float | None]) -> float | None:
    weakest = max((math.inf if each is None else each for each in promises), default=math.inf)
    return weakest if weakest < math.inf else None
