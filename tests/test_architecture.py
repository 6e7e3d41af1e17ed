import ast
import re

from oracle import ROOT

import tcand_logic as tc

PACKAGE = ROOT / "tcand_logic"
# Each may import only from those before it.
LAYERS = [
    "model",
    "language",
    "exact",
    "approx",
    "engine",
    "analysis",
    "families",
    "red_blue",
    "verification",
    "sql",
    "cli",
]


def imported_layers(path):
    folder = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = folder[: len(folder) - node.level + 1]
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from ((*base, *name.split("."))[0] for name in names)


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not layer.startswith("__"):
            assert set(imported_layers(path)) <= {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}, path


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in tc.__all__:
        assert getattr(tc, name) and re.search(rf"`(tc\.)?{name}\b", manual), name
