"""What a parcel opens to is the function that was packed. Forgetting the modules stands in for another process."""

import json
import sys
import threading
from functools import partial
from importlib import import_module, invalidate_caches

import pytest
from oracle import python
from verifying import PROBLEM, only_row

import tcand_logic as tc
from tcand_logic.verification.parcels import pack

RULE = """
import functools, parcel_helper
NAMES = {"x", "y", "z"}
KEY = "a"

class Chooser:
    @staticmethod
    def choose():
        return "b"

@functools.cache
def cached(depth=1):
    return cached(depth - 1) if depth else "c"

def pick(problem):
    return KEY + Chooser.choose() + cached() + parcel_helper.more()
"""
HELPER = "def more(): return 'd'"
LOCKED = "import threading\nLOCK = threading.Lock()\nKEY = 'a'\ndef pick(problem):\n    with LOCK: return KEY + 'b'"


def forget():
    for name in "parcel_rule", "parcel_helper":
        sys.modules.pop(name, None)
    invalidate_caches()


@pytest.fixture
def imported(saved, tmp_path, monkeypatch):
    def imported(rule):
        saved(rule, "parcel_rule.py"), saved(HELPER, "parcel_helper.py")
        forget()
        return import_module("parcel_rule")

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield imported
    forget()


def opened(function):
    parcel = pack(function)
    forget()
    return parcel.open()


@pytest.mark.parametrize(
    ("old", "new"), [('"a"', '"q"'), ('"b"', '"q"'), ('"c"', '"q"'), ("'d'", "'q'"), ("KEY + ", ""), ("def", "fed")]
)
def test_an_edit_after_the_import_does_not_change_what_runs(old, new, imported, saved):
    rule = imported(RULE)
    saved(RULE.replace(old, new), "parcel_rule.py"), saved(HELPER.replace(old, new), "parcel_helper.py")
    function, notes = opened(partial(rule.pick))
    assert (function(PROBLEM), notes) == ("abcd", ())


def test_a_setting_that_the_program_changed_goes_along(imported):
    rule = imported(RULE)
    rule.KEY = "q"
    assert opened(rule.pick)[0](PROBLEM) == "qbcd"


def test_an_unchanged_module_is_imported_so_that_it_may_start_a_pool(imported):
    saved_as_it_is = RULE + "def name(_): return 'a' if __import__('pickle').dumps(name) else 'd'"
    assert only_row(PROBLEM, imported(saved_as_it_is).name, heuristic_time_limit=60).key == ("a",)


def test_what_cannot_be_copied_runs_only_if_its_code_is_the_same(imported, saved):
    function, notes = opened(imported(LOCKED).pick)
    assert (function(PROBLEM), notes) == ("ab", ())
    rule = imported(LOCKED)
    rule.KEY = "q"
    assert "parcel_rule.KEY as a fresh import gives it" in opened(rule.pick)[1][0]
    rule = imported(LOCKED)
    saved(LOCKED.replace("'b'", "'q'"), "parcel_rule.py")
    with pytest.raises(tc.InputError, match=r"parcel_rule\.pick is no longer what its file says"):
        opened(rule.pick)


def test_a_module_with_no_file_is_copied(imported):
    module = sys.modules["parcel_rule"] = type(sys)("parcel_rule")
    exec("def first(problem): return problem.attributes[:1]", vars(module))
    assert opened(module.first)[0](PROBLEM) == ("a",)


def test_a_function_that_cannot_be_pickled_is_refused_with_the_cause():
    lock = threading.Lock()
    with pytest.raises(tc.InputError, match=r"cannot be sent to a worker process: .*lock"):
        tc.verify(PROBLEM, [lambda _: lock and "a"], heuristic_time_limit=60)


def test_a_script_needs_no_guard_and_no_file_of_its_folder_shadows_pythons(saved, tmp_path):
    script = f"""
import functools, os, sys, tcand_logic as tc
verify, problem = tc.verify, tc.parse("a -> b")
verify(problem, "clingo")
os.chdir({str(tmp_path / "work")!r}); sys.path.insert(0, "")

@functools.cache
def first(names):
    return names[:1]

class Rule:
    @functools.cached_property
    def start(self): return first
    def __call__(self, problem): return self.start(problem.attributes)

print(*verify(problem, Rule(), heuristic_time_limit=60, repeats=1).rows[0].key)
"""
    (tmp_path / "work").mkdir()
    saved("raise SystemExit('shadowed')", "work/random.py")
    assert python(saved(script, "script.py")).stdout == "a\n"


def test_files_of_one_name_and_their_helpers_are_kept_apart(tcand, saved, tmp_path):
    options = []
    for key in "ab":
        (tmp_path / key).mkdir()
        saved(f"KEY = {key!r}", f"{key}/twin_helper.py")
        rule = saved("def pick(_):\n    from twin_helper import KEY\n    return KEY", f"{key}/twin.py")
        options += ["--heuristic", f"{rule}:pick"]
    rows = json.loads(tcand("verify", saved("a -> b"), *options, "--json").out)["rows"]
    assert [(row["key"], row["ok"]) for row in rows] == [(["a"], True), (["b"], False)]


def test_a_file_that_is_named_like_a_library_is_still_the_one_that_runs(tcand, saved, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    rule = saved("def choice(_): return 'a'", "random.py")
    assert tcand("verify", saved("a -> b"), "--heuristic", f"{rule}:choice").status == 0
