"""Switch off each rule of the scheduler and each row of the plan, and print what that costs.

Each run is a forked process. A row is tried only on the problems where it gets a turn.
"""

import argparse
import math
import multiprocessing
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import fmean, geometric_mean
from time import perf_counter
from typing import NamedTuple

import tcand_logic as tc
from tcand_logic.engine import clients, plan, subsolvers
from tcand_logic.engine.conditioned import plan as conditioned_plan
from tcand_logic.engine.conditioned import propagation
from tcand_logic.engine.conditioned import subsolvers as under_conditions
from tcand_logic.engine.coordinator import Coordinator
from tcand_logic.engine.reformulations import Stage, as_it_is
from tcand_logic.engine.shared import ConditionedState, Shared

from .trial import ours

ADDED_SECONDS = 0.01  # Keeps problems that take no time from dominating a ratio.
KINDS = clients.Searcher, clients.Solver, clients.Reformulator
LISTED = [*vars(subsolvers).items(), *vars(under_conditions).items()]
NAMES = {each: name for name, each in LISTED if isinstance(each, KINDS)}
del NAMES[under_conditions.PROPAGATED]  # The searches need what it establishes, so `RULES` switches off its steps.
NO_PRESOLVE = subsolvers.in_one_step("", lambda shared: as_it_is(shared.instance, Stage.PRESOLVED))


class Outcome(NamedTuple):
    cost: float
    """Infinite if it found no key."""
    bound: int
    seconds: float
    rows: set[str]
    """Those that had a turn."""

    @property
    def gap(self):
        return 0 if self.bound == self.cost else 1 - self.bound / self.cost


def row_name(shared, row):
    if isinstance(shared, ConditionedState):
        return "under conditions: " + NAMES.get(row.subsolver, "")
    stage = "during presolve: " if shared.stage is Stage.TRIMMED else "in a part: "
    return ("under a limit: " if shared.instance.rounds is not None else stage) + NAMES.get(row.subsolver, "")


def hold(kind, name, value):
    """Make an attribute of a class always have this value."""
    setattr(kind, name, property(lambda _: value, lambda *_: None))


def change_rows(change):
    """`change` gives a row's replacement, or None."""
    for module in plan, conditioned_plan:
        module.for_a_proof = partial(
            lambda whole, shared: whole(shared).changed(partial(change, shared)), module.for_a_proof
        )


def never(*_):
    return False


def switch_off_row(name):
    def change(shared, row):
        if row_name(shared, row) != name:
            return row
        return row._replace(subsolver=NO_PRESOLVE) if row.subsolver is subsolvers.PRESOLVED else None

    change_rows(change)
    if name.endswith("CASES"):  # There is then no relaxation to wait for.
        conditioned_plan._are_light = never


RULES_UNDER_CONDITIONS = {
    "under conditions: the relaxation may run alone": partial(setattr, conditioned_plan, "_are_light", never),
    "under conditions: barring what leaks alone": partial(setattr, propagation, "_PASSES_FOR_LEAKS", 0),
    "under conditions: choosing what no FD gives": partial(setattr, propagation, "_underivable", never),
}
RULES = {
    "a search that expects to finish goes first": partial(hold, clients.Outlook, "expects_to_finish", False),
    "an unpromising reformulation gets less": partial(hold, Shared, "is_unpromising", False),
    "the wavefront may have a worker": partial(hold, clients.Outlook, "wants_cores", False),
    "searches pause for a solver": partial(hold, Coordinator, "_should_pause", False),
    "head starts and delays": partial(change_rows, lambda _, row: row._replace(head_start=0, delay=0)),
    "an exact reformulation replaces rows": partial(change_rows, lambda _, row: row._replace(until_reformulated=False)),
}


def solve(problem, seconds, switch_off, pipe):
    rows, give_slice = set(), Coordinator._give_slice

    def noting(coordinator, client):
        if not client.spent and client.row.subsolver in NAMES:
            rows.add(row_name(client.shared, client.row))
        give_slice(coordinator, client)

    Coordinator._give_slice = noting
    switch_off()
    started = perf_counter()
    key, bound = ours(problem, "auto", seconds)
    cost = math.inf if key is None else sum(map(problem.cost.get, key))
    pipe.send(Outcome(cost, bound, perf_counter() - started, rows))


def run_apart(problem, seconds, switch_off=lambda: None):
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=solve, args=(problem, seconds, switch_off, sender))
    process.start()
    sender.close()
    outcome = receiver.recv()
    process.join()
    return outcome


def table_row(name, pairs):
    """Each pair is a problem's outcome with everything on, and with this off."""
    proofs = sum((not off.gap) - (not on.gap) for on, off in pairs)
    proved = [(on, off) for on, off in pairs if not (on.gap and off.gap)]
    ratios = [(off.seconds + ADDED_SECONDS) / (on.seconds + ADDED_SECONDS) for on, off in proved]
    gaps = [100 * (off.gap - on.gap) for on, off in pairs if on.gap and off.gap]
    time, gap = f"{geometric_mean(ratios):.2f}" if ratios else "", f"{fmean(gaps):+.1f}" if gaps else ""
    dearer = [
        100 * (off.cost / on.cost - 1) for on, off in pairs if on.gap and off.gap and off.cost + on.cost < math.inf
    ]
    key = f"{fmean(dearer):+.1f}" if dearer else ""
    return f"| {name} | {len(pairs)} | {proofs:+d} | {time} | {gap} | {key} |"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help=".fd files")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--only", action="append", metavar="TEXT", help="only what has this in its name")
    parser.add_argument("--verbose", action="store_true", help="print each run")
    options = parser.parse_args(arguments)
    for library in "clingo", "highspy", "numpy":
        import_module(library)
    pairs = {}
    for path in options.files:
        problem = tc.load(path)
        on = run_apart(problem, options.time_limit)
        switches = {"nothing, to show the noise": lambda: None}
        switches |= RULES_UNDER_CONDITIONS if problem.conditions or problem.reach is not None else RULES
        switches |= {name: partial(switch_off_row, name) for name in sorted(on.rows)}
        for name, switch_off in switches.items():
            if not options.only or any(text in name for text in options.only):
                off = run_apart(problem, options.time_limit, switch_off)
                pairs.setdefault(name, []).append((on, off))
                if options.verbose:
                    print(path.stem, name, on[:3], off[:3], sep="\t", flush=True)
    print("| switched off | problems | proofs | time | gap | key |", "|---" * 6 + "|", sep="\n")
    for name in sorted(pairs, key=lambda name: name if ": " in name else ""):
        print(table_row(name, pairs[name]))


if __name__ == "__main__":
    main()
