"""`verify`: heuristics against the exact answer of the logic solvers."""

import math
from collections import Counter
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

from ..analysis.subjects import steady, subject_of
from ..analysis.table import Table
from ..core.run import OutOfTime
from ..engine.methods import METHODS, TABLE, method_named
from ..language.source import FilePath
from ..model.errors import NoKeyError, SolverError
from ..model.names import counted
from ..model.problem import (
    Problem,
    checked_problem,
    has_conditions,
    is_table,
    question_in,
    require_key_of,
    unpack,
    without_conditions,
)
from ..model.relation import Names
from ..paper.parameters import most_overlapping, most_ways
from ..paper.relaxation import SharedLP, sharing
from .cache import Cache, Entries
from .heuristics import GivenKey, Heuristics, Named, Own, by_name, run_own
from .judging import checked, judged
from .lp_bounds import LP_NAMES, LpBound, check_order, lp_bound
from .methods import new_run, run_method
from .referees import Ruling, cross_check, rule_on_fds, rule_on_rows, solvers_for
from .reports import Report, Row
from .settings import DEFAULT_TIME_LIMIT, Settings
from .workers import Workers

_ROUNDINGS = ("lp", "lp-random")


def verify(
    problem: Problem | Table,
    heuristics: Heuristics | None = None,
    *,
    key: Names | None = None,
    max_ratio: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    name: str = "",
    heuristic_time_limit: float | None = None,
    repeats: int | None = None,
    lp: str = "auto",
    cache: FilePath | None = None,
) -> Report:
    """Compare the `heuristics`, or a `key`, or else every built-in method, with the exact answer.

    `time_limit` is for each built-in method and each LP, and `heuristic_time_limit` for each run of your own function
    or command. With the latter, functions run in a worker process. A run that a limit cuts short is marked
    `unfinished`, and is not scored. With `repeats`, each heuristic runs so many times, on seeds from `seed` up.
    `lp` chooses the LP solver, and `cache` is a folder that keeps the exact answers.

    Raises SolverError if the exact methods or the LPs contradict each other, and NoKeyError if there is no key. On
    Ctrl-C, the KeyboardInterrupt has a `report` of the runs that had finished.
    """
    kept = None if cache is None else Cache(cache)
    settings = Settings(max_ratio, time_limit, seed, heuristic_time_limit, repeats, lp, kept)
    return verify_one(problem, None if heuristics is None else by_name(heuristics), key, name, settings)


def verify_one(
    problem: Problem | Table,
    named: Named | None,
    key: Names | None,
    name: str,
    settings: Settings,
    workers: Workers | None = None,
) -> Report:
    """With no `workers` of a sweep to use, it has its own."""
    if not is_table(problem) and not has_conditions(checked_problem(question_in(problem))):
        require_key_of(question_in(problem))
    built_in = METHODS if isinstance(problem, Problem) else ("auto",)
    heuristics = dict(named) if named is not None else by_name(built_in if key is None else ())
    if key is not None:
        heuristics["key"] = GivenKey(key)
    with steady(problem) as snapshot, nullcontext(workers) if workers else Workers() as at_hand:
        verification = _Verification(problem, snapshot, heuristics, named is not None, settings)
        try:
            verification.carry_out(at_hand)
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["report"] = replace(verification.report(), name=name, interrupted=True)
            raise
        return replace(verification.report(), name=name)


class _Verification:
    """One problem's exact answer and runs. It can report at any point."""

    def __init__(
        self,
        problem: Problem | Table,
        snapshot: Problem | Table,
        heuristics: Named,
        were_named: bool,
        settings: Settings,
    ):
        self._problem, self._heuristics, self._were_named, self._settings = snapshot, heuristics, were_named, settings
        # A table's snapshot is a transaction, which cannot go to another process.
        self._for_own_heuristics = snapshot if settings.heuristic_time_limit is None else problem
        self._methods = {each for each in heuristics.values() if isinstance(each, str)}
        self._entries = Entries(settings.cache, problem)
        self._shared_lp = SharedLP()
        self._referees: dict[str, Row] = {}
        self._ruling: Ruling | None = None
        self._lps: dict[str, LpBound] = {}
        self._f: int | None = None
        self._delta: int | None = None
        self._rows: list[Row] = []
        self._runs_left = Counter({label: len(self._seeds(each)) for label, each in heuristics.items()})

    def carry_out(self, workers: Workers) -> None:
        self._ruling = self._entries.recall("optimum", Ruling, self._settings.time_limit, self._rule)
        if isinstance(self._problem, Problem):
            self._bound_by_lps(self._problem, is_proved=bool(self._ruling.proved_by))
            self._measure(self._problem)
        for label, heuristic in self._heuristics.items():
            for seed in self._seeds(heuristic):
                row = self._run(heuristic, seed, self._ruling, workers)
                self._rows.append(replace(row, method=label, seed=seed))
                self._runs_left[label] -= 1
                if row.skipped:  # Another seed would not change that.
                    del self._runs_left[label]
                    break

    def _measure(self, problem: Problem) -> None:
        rules = unpack(without_conditions(problem))[1].rules
        self._f = most_ways(rules)
        with suppress(OutOfTime):  # Δ can take quadratic time.
            self._delta = most_overlapping(rules, new_run(problem, self._settings.time_limit, 0))

    def _seeds(self, heuristic: str | Own) -> list[int | None]:
        return [None] if isinstance(heuristic, GivenKey) else self._settings.seeds

    def _rule(self) -> Ruling:
        problem, settings = self._problem, self._settings
        if not isinstance(problem, Problem):
            return rule_on_rows(problem, settings, self._referees)
        # A referee that is also being judged runs alone and with all its time, so that its row is fair.
        judged_too = (*solvers_for(problem), "auto") if self._were_named else ("clingo", "auto")
        for method in filter(self._methods.__contains__, judged_too):
            self._referees[method] = self._run_method(method, settings.seed, settings.time_limit)
        return rule_on_fds(problem, settings, self._referees, partial(self._bound_by_lps, problem, is_proved=True))

    def _bound_by_lps(self, problem: Problem, is_proved: bool) -> None:
        settings = self._settings
        if has_conditions(problem):  # The LPs have no rows for them, and under `reach` would not even be bounds.
            return
        for model in LP_NAMES:
            if model in self._lps:  # It was found while a solver was awaited.
                continue
            is_rounded = model == "layers" and not self._methods.isdisjoint(_ROUNDINGS)
            is_needed = is_rounded or settings.lp != "auto" or not is_proved
            limit = settings.time_limit if is_needed else settings.short_limit
            with sharing(self._shared_lp):
                find = partial(lp_bound, problem, model, settings.lp, limit)
                self._lps[model] = self._entries.recall(f"{model}-{settings.lp}", LpBound, limit, find)

    def _run(self, heuristic: str | Own, seed: int | None, ruling: Ruling, workers: Workers) -> Row:
        settings = self._settings
        if not isinstance(heuristic, str):
            row = run_own(heuristic, self._for_own_heuristics, seed, settings, workers)
            return checked(self._problem, row, settings.time_limit)
        seed = settings.seed if seed is None else seed
        is_second_opinion = TABLE[heuristic].kind == "solver" and not self._were_named and bool(ruling.proved_by)
        if heuristic in self._referees and seed == settings.seed:
            row = self._referees[heuristic]
        else:
            limit = settings.short_limit if is_second_opinion else settings.time_limit
            try:
                row = self._run_method(heuristic, seed, limit)
            except NoKeyError:
                if ruling.key is None:
                    raise
                raise SolverError(f"the solvers disagree: {heuristic} proved that there is no key") from None
        if is_second_opinion and row.unfinished:
            cross_check([row], ruling.bounds)
            why = "the optimum was proved already, and it had no quick proof of its own; name it to give it a full run"
            return Row(heuristic, lower_bound=row.lower_bound, skipped=why)
        return row

    def _run_method(self, method: str, seed: int, time_limit: float | None) -> Row:
        method_named(method)  # Importing it is no part of its time.
        run = new_run(self._problem, time_limit, seed, self._settings.lp)
        if method not in _ROUNDINGS:
            return run_method(method, self._problem, run)
        seconds_spared = self._shared_lp.seconds  # The LP is solved once, but is part of every rounding's time.
        with sharing(self._shared_lp):
            row = run_method(method, self._problem, run)
        return row if row.seconds is None else replace(row, seconds=row.seconds + seconds_spared)

    def report(self) -> Report:
        ruling, lps = self._ruling, dict.fromkeys(LP_NAMES, LpBound()) | self._lps
        if ruling is None:
            return Report("")
        lp_bounds = {LP_NAMES[model]: lp.lower_bound for model, lp in lps.items()}
        of_referees = Row(ruling.found_by, ruling.key, ruling.cost, valid=ruling.key is not None)
        best = cross_check([of_referees, *self._rows], ruling.bounds | lp_bounds) or Row("")
        check_order(lps["layers"], lps["cuts"])
        confirmed = max(ruling.confirmed_bound, *lp_bounds.values())
        lower = max(confirmed, *ruling.bounds.values())
        notes = [*lps["layers"].notes, *lps["cuts"].notes, *ruling.notes, *self._caveats(), *self._entries.notes]
        if lower > confirmed:
            notes.append(
                f"the bound of {lower} is unconfirmed: only auto proved it, and the others reached {confirmed}"
            )
        upper = math.inf if best.cost is None else best.cost
        rounding = upper - lower if ruling.proved_by else 0
        if rounding:
            notes.append("costs were rounded to fit the solvers, so the best key stands for the optimum in each ratio")
        notes += [f"{label} had {counted(left, 'run')} left" for label, left in self._runs_left.items() if left]
        return Report(
            name="",
            rows=tuple(
                judged(row, lower, upper, self._settings.max_ratio, lps["layers"].value, rounding) for row in self._rows
            ),
            best_key=best.key,
            lower_bound=lower,
            upper_bound=best.cost,
            proved_by=ruling.proved_by,
            lp_bound=lps["layers"].value,
            cut_bound=lps["cuts"].value,
            notes=tuple(notes),
            unconfirmed=lower > confirmed,
            rounds=question_in(self._problem).rounds,
            f=self._f,
            delta=self._delta,
            rounding=float(rounding),
        )

    def _caveats(self) -> list[str]:
        if has_conditions(question_in(self._problem)):
            return ["no LP bound is given, since the LPs cannot honour conditions"]
        used = {name for row in self._rows for name in row.key or ()}
        already_said = {note for row in self._rows for note in row.notes}
        return [note for note in subject_of(self._problem).caveats(used) if note not in already_said]
