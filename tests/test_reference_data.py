"""Public benchmark data with known answers, used when it lies beside the project."""

import csv
import json

import pytest
from oracle import SHARED, needs_shared

import tcand_logic as tc

pytestmark = needs_shared


def corpus(*prefixes):
    with open(SHARED / "corpus" / "expected.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(prefixes)]
    return [(tc.load(SHARED / "corpus" / f"{row['instance']}.fd"), int(row["best_cost"])) for row in rows]


def test_mined_optima_need_no_solver(monkeypatch):
    monkeypatch.setattr("tcand_logic.solvers.supervisor.Background", None)
    solved = [(tc.solve(problem), best) for problem, best in corpus("mined/")]
    assert len(solved) == 16 and all(solution.optimal and solution.cost == best for solution, best in solved)


@pytest.mark.parametrize("threads", [1, 2])
def test_each_kind_of_instance(threads):
    kinds = (
        "cover/scp",
        "cover/steiner27",
        "cover/vc032",
        "random/tight100",
        "rounds/power",
        "rounds/forcing",
        "spread/forcing-ieee",
        "spread/power-ieee",
    )
    for problem, best in corpus(*kinds):
        solution = tc.solve(problem, threads=threads)
        assert (solution.cost, solution.optimal) == (best, True)


@pytest.mark.parametrize("workload", ["tpch", "tpcds"])
def test_workloads(workload):
    problem = tc.load(SHARED / "workloads" / f"{workload}.fd")
    for question in map(json.loads, (SHARED / "workloads" / f"{workload}.jsonl").read_text().splitlines()):
        solution = tc.solve(problem, target=question["target"], among=question["among"])
        assert (solution.cost, solution.optimal) == (question["cost"], True)


@pytest.mark.parametrize(("name", "count"), [("fd-red", 3564), ("china_weather", 523), ("hepatitis", 104)])
def test_published_key_counts(name, count):
    keys = list(tc.keys(tc.load(SHARED / "corpus" / "mined" / f"{name}.fd")))
    assert len(keys) == len(set(keys)) == count


@pytest.mark.filterwarnings("ignore::tcand_logic.ReadingNotice")
def test_typed_texts():
    for case in json.loads((SHARED / "typed.json").read_text("utf-8")):
        if "error" in case:
            with pytest.raises(tc.ParseError) as caught:
                tc.parse(case["text"])
            assert caught.value.line == case.get("line", 1), case["why"]
        else:
            solution = tc.solve(tc.parse(case["text"]))
            assert (solution.cost, list(solution.key)) == (
                case["cost"],
                case.get("key", list(solution.key)),
            ), case["why"]
