"""The code, commands and links in the manual all work."""

import re
import shlex
import subprocess
import sys

import pytest
from oracle import ROOT, needs_posix, python

import tcand_logic as tc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@needs_posix
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    for test in [function for name, function in names.items() if name.startswith("test_")]:
        test()
    for text in blocks(page, "fd"):
        assert tc.solve(tc.parse(text)).optimal
    for command in re.findall(r"^\$ (.*)", "".join(blocks(page, "console")), re.M):
        script = f'tcand() {{ {shlex.quote(sys.executable)} -m tcand_logic "$@"; }}; {command}'
        result = subprocess.run(script, shell=True, capture_output=True, text=True)
        assert result.stdout and result.returncode == ("counterexample" in command), (command, result.stderr)
    for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_the_example_scripts(tmp_path):
    assert "=> c_custkey" in python("examples/group_by.py").stdout
    assert python("examples/plot_gap.py", tmp_path / "gap.png").returncode == 0
