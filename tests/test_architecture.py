import ast
import pickle
import re
from graphlib import TopologicalSorter

from oracle import ROOT

import tcand_logic as tc

PACKAGE = ROOT / "tcand_logic"
# Each may import only from those before it.
LAYERS = [
    "core", "model", "language", "solvers", "search", "paper", "engine", "data", "analysis", "solving", "many",
    "proofs", "families", "red_blue", "verification", "sql", "cli",
]  # fmt: skip
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imports(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
            yield from ((*base, each.name) if (*base, each.name) in MODULES else base for each in node.names)


def test_imports_point_one_way():
    for module in MODULES:
        if not module[0].startswith("__"):
            assert {each[0] for each in imports(module) if each} <= {*LAYERS[: LAYERS.index(module[0]) + 1]}, module


def test_no_imports_form_a_circle():
    assert list(TopologicalSorter({module: set(imports(module)) for module in MODULES}).static_order())


def test_objects_pickled_by_a_release_still_load():
    problem, solution = pickle.loads((ROOT / "tests" / "formats" / "1-objects.pickle").read_bytes())
    assert problem == tc.parse("a, b -> c; c -> d; target: c, d; avoid: c; cost: a = 2; rounds: 2")
    assert problem.fds[0] == tc.FD(("a", "b"), ("c",))
    assert tc.solve(problem).key == solution.key == ("a", "b")


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in tc.__all__:
        assert getattr(tc, name) and re.search(rf"`(tc\.)?{name}\b", manual), name
