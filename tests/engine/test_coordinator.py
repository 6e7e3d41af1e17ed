"""Who gets the time. Subsolvers are stand-ins that log their turns, and no test asks how long anything took."""

import math
import sys
import threading
from collections import Counter
from itertools import count
from time import sleep

import pytest
from instances import ladder, shared_state
from oracle import medium_problem

import tcand_logic as tc
from tcand_logic.core.errors import SolverDied
from tcand_logic.engine import plan, subsolvers
from tcand_logic.engine.clients import Client, Plan, Reformulator, Row, Searcher, Solver
from tcand_logic.engine.coordinator import Coordinator
from tcand_logic.engine.reformulations import Reformulation, Stage, as_it_is

PATIENCE = 20  # seconds that a stand-in waits, so that a broken test fails instead of hanging


def with_a_key(cost, threads=1):
    shared = shared_state(tc.Problem([], attributes=[f"a{at}" for at in range(cost)]), threads)
    shared.run.offer(range(cost), "")
    shared.run.allow(PATIENCE)
    return shared


def coordinate(root, rows, turns=math.inf):
    Coordinator(root, lambda shared: Plan(rivals=rows(shared)), root.run.threads - 1, turns).run()


def searcher(name, log, each_turn=lambda *_: None):
    def begin(shared, outlook):
        for turn in count(1):
            log.append(name)
            each_turn(shared, outlook, turn)
            yield 1

    return Searcher(name, begin)


def solver(name, log, at_start=lambda *_: None):
    """It works until it is stopped."""

    def solve(shared, run, _):
        log.append(name)
        at_start(shared, run)
        while not run.finished:
            sleep(0.001)
        return True

    return Solver(name, lambda shared: lambda run, turns: solve(shared, run, turns))


def opener(reformulate):
    def begin(shared):
        yield from ()
        return reformulate(shared.instance)

    return Reformulator("", begin)


def finishing(_, outlook, __):
    outlook.expects_to_finish = True


def test_shares_are_even_but_for_a_search_that_expects_to_finish():
    log = []
    rows = [Row(searcher("finishing", log, finishing)), Row(searcher("one", log)), Row(searcher("other", log))]
    coordinate(with_a_key(5), lambda _: rows, turns=100)
    assert Counter(log) == pytest.approx({"finishing": 3200, "one": 100, "other": 100}, rel=0.03)


@pytest.mark.parametrize(("bound", "key", "stride"), [(9, 40, 4), (10, 29, 4), (10, 30, 1)])
def test_a_relaxation_gets_fewer_turns_if_it_lags_or_cannot_close_half_of_the_gap(bound, key, stride):
    log, root = [], with_a_key(50)
    root.run.prove(10, "")

    def report(shared, *_):
        shared.run.prove(bound, "")
        shared.run.offer(range(key), "")

    rows = [Row(opener(lambda each: as_it_is(each)._replace(exact=False))), Row(searcher("outer", log))]
    coordinate(root, lambda shared: rows if shared is root else [Row(searcher("inner", log, report))], turns=500)
    assert log.count("outer") / log.count("inner") == pytest.approx(stride, rel=0.1)


def test_head_starts_come_first_and_depth_first_and_a_delay_comes_last():
    log, root = [], with_a_key(5)
    rows = [
        Row(searcher("late", log), delay=5),
        Row(searcher("racing", log)),
        Row(searcher("first", log), head_start=2),
        Row(opener(as_it_is), head_start=1),
        Row(searcher("third", log), head_start=1),
    ]
    coordinate(root, lambda shared: rows if shared is root else [Row(searcher("inner", log), 2)], turns=20)
    assert log[:6] == ["first", "first", "inner", "inner", "third", "racing"] and log.index("late") > 15


@pytest.mark.parametrize("is_exact", [True, False])
def test_only_an_exact_reformulation_replaces_a_row(is_exact):
    log, root = [], with_a_key(5)
    rows = [
        Row(opener(lambda each: as_it_is(each)._replace(exact=is_exact)), head_start=1),
        Row(searcher("replaced", log), until_reformulated=True),
        Row(searcher("lasting", log)),
    ]
    coordinate(root, lambda shared: rows if shared is root else [], turns=20)
    assert set(log) == ({"lasting"} if is_exact else {"lasting", "replaced"})


def test_on_one_thread_each_slice_of_a_solver_is_twice_the_last():
    turns = []
    doubling = Solver("", lambda _: lambda _, given: turns.append(given) or True)
    coordinate(with_a_key(5), lambda _: [Row(doubling), Row(searcher("", []))], turns=4000)
    assert turns[:4] == [20, 40, 80, 160]


def test_with_enough_workers_solvers_and_parts_run_at_once_and_are_never_restarted():
    log, root, all_are_running = [], with_a_key(50, threads=8), threading.Barrier(7)

    def end_after_many_slices(shared, _, turn):
        sleep(0.001)
        root.run.cancelled = turn > 200

    def rows(shared):
        if shared is root:
            parts = opener(lambda each: Reformulation([each] * 3, 0, None))
            return [Row(solver("whole", log, meet)), Row(parts), Row(searcher("", [], end_after_many_slices))]
        return [Row(solver(name, log, meet)) for name in "ab"]

    def meet(_, run):
        root.run.prove(40, "")
        run.prove(1, "")  # All are then far behind.
        all_are_running.wait(PATIENCE)

    coordinate(root, rows)
    assert Counter(log) == {"whole": 1, "a": 3, "b": 3}


def test_when_workers_are_short_the_first_solver_keeps_its_own_and_the_others_borrow_a_core():
    log, root, at_work, most_at_once = [], with_a_key(50, threads=2), [], []
    root.run.prove(40, "")

    def note(_, run):
        at_work.append(run)
        most_at_once.append(sum(not each.cancelled for each in at_work))
        root.run.cancelled = log.count("second") == 3

    rows = [*(Row(solver(name, log, note)) for name in ("floor", "second", "third")), Row(searcher("search", log))]
    coordinate(root, lambda _: rows)
    assert log.count("floor") == 1 and "third" in log and "search" in log and max(most_at_once) == 2


def test_a_solver_with_the_best_bound_keeps_its_worker_from_a_search():
    log, root, cores, has_proved = [], with_a_key(50, threads=2), [], threading.Event()

    def claim(_, outlook, turn):
        outlook.wants_cores = has_proved.wait(PATIENCE)
        cores.append(outlook.cores)
        sleep(0.001)
        root.run.cancelled = turn > 50

    ahead = solver("ahead", log, lambda _, run: run.prove(40, "") or has_proved.set())
    coordinate(root, lambda _: [Row(ahead), Row(searcher("", [], claim))])
    assert set(cores) == {1}


def test_a_search_that_wants_cores_gets_a_worker_and_gives_it_back_when_its_part_is_done():
    log, root, cores, beside = [], with_a_key(50, threads=2), [], []
    root.run.prove(40, "")

    def claim(shared, outlook, _):
        outlook.wants_cores = True
        cores.append(outlook.cores)
        if outlook.cores == 2:
            shared.run.settle([0])

    def end_beside_the_solver(_, outlook, __):
        if 2 in cores and outlook.cores == 1:
            sleep(0.001)
            beside.append(outlook)
        root.run.cancelled = len(beside) > 100

    rows = [
        Row(solver("behind", log, lambda _, run: run.prove(1, "")), head_start=1),
        Row(opener(lambda each: Reformulation([each], 0, None))),
        Row(searcher("", [], end_beside_the_solver)),
    ]
    coordinate(root, lambda shared: rows if shared is root else [Row(searcher("", [], claim))])
    assert (cores[0], cores[-1]) == (1, 2) and root.run.cancelled and len(log) == 2


def test_a_solver_on_the_worker_that_a_search_wants_has_its_whole_slice():
    """It would otherwise be stopped before its first bound, again and again."""
    log, root, was_stopped = [], with_a_key(50, threads=2), []
    root.run.prove(40, "")

    def claim(_, outlook, turn):
        outlook.wants_cores = True
        sleep(0.001)
        root.run.cancelled = turn > 30

    def note_the_end(run, _):
        while not run.finished:
            sleep(0.001)
        was_stopped.append(not root.run.cancelled)
        return True

    rows = [Row(searcher("", log, claim), head_start=0.1), Row(Solver("", lambda _: note_the_end), delay=-(10**6))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Client, "turns_to_get_going", 10**5)
        coordinate(root, lambda _: rows)
    assert was_stopped == [False]


def test_a_lead_that_has_not_waited_leaves_the_worker_to_its_reformulation():
    log, root, runs = [], with_a_key(50, threads=2), []

    def note(_, run):
        runs.append(run)
        if len(runs) == 2:
            sleep(0.02)
            log.append(runs[0].cancelled)
            root.run.cancelled = True

    plan = Plan([Row(opener(as_it_is), 1)], Row(solver("outer", log, note), 10**6))
    Coordinator(root, lambda each: plan if each is root else Plan(lead=Row(solver("inner", log, note), 1)), 1).run()
    assert log == ["inner", "outer", False]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_lone_solver_is_charged_as_it_goes_while_someone_waits_on_its_turns(threads):
    def work(run, turns):
        while turns == math.inf and not run.finished:
            sleep(0.001)
        return True

    def end(*_):
        root.run.cancelled = True

    log, root = [], with_a_key(50, threads)
    waiter = Row(searcher("waiter", log, end), waits_while=lambda each: not each.links or each.links[0].turns < 30)
    coordinate(
        root, lambda each: [Row(opener(as_it_is), 1), waiter] if each is root else [Row(Solver("", lambda _: work))]
    )
    assert log == ["waiter"]


def test_a_search_waits_for_each_reformulation_that_it_opens_and_pays_for_its_head_starts():
    log, root = [], with_a_key(50)

    def one_after_another(shared, outlook):
        while True:
            yield as_it_is(shared.instance)._replace(others=3)
            log.append(outlook.opened.bound)

    def end_in_ten_turns(shared, _, turn):
        if turn == 10:
            shared.run.prove(50, "")

    rows = [Row(Searcher("", one_after_another)), Row(searcher("outer", log))]
    coordinate(root, lambda each: rows if each is root else [Row(searcher("inner", log, end_in_ten_turns), 99)], 100)
    assert Counter(log) == pytest.approx({"outer": 100, "inner": 100, 50: 10}, rel=0.11) and root.run.bound == 3


def test_a_lead_that_has_waited_takes_the_worker_from_its_own_reformulation_and_is_stopped_to_wait_again():
    log, root, runs = [], with_a_key(50, threads=2), {}

    def watch(*_):
        sleep(0.001)
        root.run.cancelled = len(log) == 3

    def starting(name):
        return solver(name, log, lambda _, run: runs.setdefault(name, run))

    def is_waiting(_):
        return "inner" not in runs or ("lead" in runs and runs["inner"].cancelled)

    plan = Plan(
        [Row(opener(as_it_is), 1)], Row(starting("lead"), 10**6, waits_while=is_waiting), [Row(searcher("", [], watch))]
    )
    Coordinator(root, lambda each: plan if each is root else Plan(lead=Row(starting("inner"), 1)), 1).run()
    assert log == ["inner", "lead", "inner"]


@pytest.mark.parametrize("threads", [1, 2])
def test_the_others_go_on_when_a_solver_dies(threads):
    def die(*_):
        raise SolverDied("a solver's process was ended by signal SIGKILL")

    def end_later(_, __, turn):
        root.run.cancelled = bool(root.run.notes) and len(log) > 500

    log, root = [], with_a_key(50, threads)
    rows = [Row(solver("doomed", log, die)), Row(searcher("search", log, end_later))]
    coordinate(root, lambda _: rows)
    assert root.run.cancelled and log.count("doomed") == 1
    assert root.run.notes == ("a solver's process was ended by signal SIGKILL, so the search went on without doomed",)
    # With no time limit, nothing would end the search.
    root = with_a_key(50, threads)
    root.run.allow(math.inf)
    log.clear()
    coordinate(root, lambda _: [rows[0]._replace(head_start=1), rows[1]])
    assert root.run.notes and not root.run.cancelled


def test_ctrl_c_in_a_finalizer_ends_the_solve():
    class Finalized:
        def __del__(self):
            raise KeyboardInterrupt

    log, hook = [], sys.unraisablehook
    with pytest.raises(KeyboardInterrupt):
        coordinate(with_a_key(5), lambda _: [Row(searcher("", log, lambda *_: bool(Finalized())))], turns=99)
    assert len(log) == 1 and sys.unraisablehook is hook


def test_every_plan_has_a_floor():
    s = subsolvers
    floors = {s.PLAIN_CLINGO, s.CORES, s.MINIMAL_CORES, s.ORDERED_CORES, s.DEAREST_FIRST}
    covers = [tc.families.generate(family, 60) for family in ("set-cover", "vertex-cover")]
    for problem in [*map(medium_problem, range(30)), *covers, ladder(2000)]:
        for rounds in None, 2, 6, 30:
            shared = shared_state(problem.replace(rounds=rounds))
            shared.stage = Stage.PRESOLVED if rounds is None else Stage.RAW
            if shared.instance.candidates and shared.instance.target:
                assert floors & {row.subsolver for row in plan.for_a_proof(shared).rows()}
