import ast
import pickle
import re
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from oracle import ROOT

import tcand_logic as tc
from tcand_logic.engine import methods

PACKAGE = ROOT / "tcand_logic"
# Each may import only from those before it.
LAYERS = [
    "version", "core", "model", "language", "solvers", "search", "paper", "engine", "analysis", "solving", "many",
    "proofs", "families", "red_blue", "verification", "data", "sql", "cli",
]  # fmt: skip
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}
TOP = ("__init__",)
# These compute the name of what they import: a method of ours, or a user's own function.
COMPUTED_IMPORTS = {("engine", "methods"), ("cli", "heuristics"), ("verification", "serving")}


def names_imported(source, package):
    """Full dotted names, at any depth and for types too. Of a computed name, the fixed start, or else `?`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            name = node.args[0]
            start = name.values[0] if isinstance(name, ast.JoinedStr) else name
            is_known = isinstance(start, ast.Constant) and (start is name or start.value != "..")
            yield resolve_name(start.value, package) if is_known else "?"


def module_of(name):
    """The file of ours that holds it."""
    parts = tuple(name.split(".")[1:])
    while parts not in MODULES and (*parts, "__init__") not in MODULES:
        parts = parts[:-1]
    return parts if parts in MODULES else (*parts, "__init__")


def ours(names):
    return {module_of(name) for name in names if name.split(".")[0] == "tcand_logic"}


@cache
def names_in(module):
    return set(names_imported(MODULES[module].read_text("utf-8"), ".".join(("tcand_logic", *module[:-1]))))


def imports(module):
    return ours(names_in(module)) - {module}


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from ..data import Table", ("data", "__init__")),
        ("def f():\n from .. import sql", ("sql", "__init__")),
        ("if TYPE_CHECKING:\n from tcand_logic.data.table import Table", ("data", "table")),
        ("import tcand_logic.data.table", ("data", "table")),
        ("import_module('..data.table', __package__)", ("data", "table")),
        ("importlib.import_module(f'tcand_logic.sql.{name}')", ("sql", "__init__")),
        ("import tcand_logic as tc", TOP),
        ("from .. import solve", TOP),
    ],
)
def test_every_kind_of_import_is_seen(source, found):
    assert ours(names_imported(source, "tcand_logic.engine")) == {found}


def test_imports_point_one_way():
    for module in MODULES:
        assert TOP not in imports(module), module
        if not module[0].startswith("__"):
            assert {each[0] for each in imports(module)} <= {*LAYERS[: LAYERS.index(module[0]) + 1]}, module


def test_computed_imports_point_one_way_too():
    assert {module for module in MODULES if "?" in names_in(module)} <= COMPUTED_IMPORTS
    assert {entry.module.split(".")[0] for entry in methods.TABLE.values()} <= {*LAYERS[: LAYERS.index("engine") + 1]}


def test_no_imports_form_a_circle():
    assert list(TopologicalSorter({module: imports(module) for module in MODULES}).static_order())


def test_objects_pickled_by_a_release_still_load():
    problem, solution = pickle.loads((ROOT / "tests" / "formats" / "1-objects.pickle").read_bytes())
    assert problem == tc.parse("a, b -> c; c -> d; target: c, d; avoid: c; cost: a = 2; rounds: 2")
    assert problem.fds[0] == tc.FD(("a", "b"), ("c",))
    assert tc.solve(problem).key == solution.key == ("a", "b")


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in tc.__all__:
        assert getattr(tc, name) and re.search(rf"`(tc\.)?{name}\b", manual), name
