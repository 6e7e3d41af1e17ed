from concurrent.futures import ThreadPoolExecutor

import pytest
from oracle import optimum
from verifying import BAD, GOOD, PROBLEM, only_row, stopping_with

import tcand_logic as tc
from examples.rules import drop_determined
from tcand_logic.engine import methods
from tcand_logic.verification import cache, lp_bounds, referees


@pytest.fixture
def solved(monkeypatch):
    """The solvers and LPs that have run."""
    calls, run_method = [], referees.run_method
    monkeypatch.setattr(referees, "run_method", lambda method, *rest: calls.append(method) or run_method(method, *rest))
    monkeypatch.setattr(lp_bounds, "relax", lambda *given, **options: calls.append("LP") or tc.relax(*given, **options))
    return calls


def exact(problem, folder, **options):
    return tc.verify(problem, [], cache=folder, **options)


def test_exact_answers_are_found_once_and_heuristics_run_every_time(tmp_path, solved, monkeypatch):
    first = exact(PROBLEM.replace(rounds=1), tmp_path / "new" / "folder")
    solved.clear()
    assert exact(tc.parse(tc.dumps(PROBLEM) + "rounds: 1"), tmp_path / "new" / "folder", time_limit=None) == first
    assert not solved
    assert only_row(PROBLEM, "clingo", cache=tmp_path).key == ("a",)
    monkeypatch.setitem(methods._imported, "clingo", stopping_with(RuntimeError("edited")))
    assert only_row(PROBLEM, "clingo", cache=tmp_path).error == "RuntimeError: edited"


def test_an_entry_belongs_to_the_content_the_version_and_the_lp_solver(tmp_path, solved, monkeypatch):
    questions = [{}, {"rounds": 1}, {"avoid": "a"}, {"cost": {"a": 5}}, {"target": "d"}, {"given": "a"}, {"fds": []}]
    for problem in [PROBLEM.replace(**question) for question in questions]:
        assert exact(problem, tmp_path).optimum == optimum(problem)
    solved.clear()
    exact(PROBLEM, tmp_path, lp="python")
    monkeypatch.setattr(cache, "__version__", "0.0")
    exact(PROBLEM, tmp_path)
    assert solved == ["LP", "LP", "clingo", "LP", "LP"]


DAMAGE = {
    "cut short": lambda text: text[:-9],
    "no object": lambda text: "[1]",
    "a dearer key as the optimum": lambda text: text.replace('["a"]', '["b", "c"]').replace(": 1", ": 2"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_solved_again_and_mended(tmp_path, solved, damage):
    first = exact(PROBLEM, tmp_path)
    (path,) = tmp_path.glob("*-optimum.json")
    path.write_text(DAMAGE[damage](path.read_text()))
    solved.clear()
    assert exact(PROBLEM, tmp_path) == first == exact(PROBLEM, tmp_path) and solved == ["clingo"]


@pytest.mark.parametrize("forged", [{"key": ["d"]}, {"key": ["b", "c"]}, {"bounds": {"clingo": 2}}])
def test_the_key_is_checked_even_where_the_checksum_holds(tmp_path, forged):
    first = exact(PROBLEM, tmp_path)
    (path,) = tmp_path.glob("*-optimum.json")
    entry = cache._read(path)
    cache._write(path, entry | {"answer": entry["answer"] | forged})
    assert exact(PROBLEM, tmp_path) == first


def test_an_unproved_entry_is_solved_again_only_under_a_longer_limit(tmp_path, solved, monkeypatch):
    problem = tc.parse("any 2 of: a, b, c; any 2 of: c, d, e")
    with monkeypatch.context() as patch:
        for method in "clingo", "auto":
            patch.setitem(methods._imported, method, lambda *_: None)
        exact(problem, tmp_path, time_limit=50)
    assert [exact(problem, tmp_path, time_limit=limit).proved_by for limit in (40, 50, 60)] == [(), (), ("clingo",)]
    assert [exact(PROBLEM, tmp_path, time_limit=limit).lp_bound is None for limit in (0, 50)] == [True, False]


def test_a_stopped_sweep_resumes(tmp_path, solved):
    with pytest.raises(KeyboardInterrupt):
        tc.verify_many([GOOD, BAD], stopping_with(KeyboardInterrupt), cache=tmp_path)
    assert tc.verify_many([GOOD, BAD], drop_determined, cache=tmp_path).ok and solved.count("clingo") == 2


def test_many_can_share_the_folder(tmp_path):
    with ThreadPoolExecutor(8) as threads:
        batch = tc.verify_many([PROBLEM] * 24, [], executor=threads, cache=tmp_path)
    assert {(report.optimum, report.notes) for report in batch.reports} == {(1, ())}
    assert [path.suffix for path in tmp_path.iterdir()] == [".json"] * 3


def test_a_cache_that_cannot_be_written_loses_no_result(tmp_path):
    exact(PROBLEM, tmp_path)
    for path in list(tmp_path.iterdir()):
        path.unlink(), path.mkdir()
    report = exact(PROBLEM, tmp_path)
    assert report.optimum == 1 and "could not be written" in report.notes[0] and len(list(tmp_path.iterdir())) == 3


def test_rows_are_never_cached(saved, tmp_path):
    assert exact(tc.data.load(saved("id,x\n1,p\n2,p\n", "rows.csv")), tmp_path / "cache").optimum == 1
    assert not list((tmp_path / "cache").iterdir())
