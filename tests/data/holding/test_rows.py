"""Every source is asked the same questions, and its answers are checked by brute force."""

import csv
import gzip
import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, combinations, count
from random import Random

import dask
import dask.dataframe
import duckdb
import openpyxl
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from servers import DIALECTS, empty_database

import tcand_logic as tc
from tcand_logic.data.answering import judge
from tcand_logic.data.holding import remote, sql_rows, storing
from tcand_logic.data.holding import rows as row_sources

TEXTS = ["csv", "large csv", "tsv.gz", "xlsx"]
FILES = [*TEXTS, "jsonl", "parquet", "parquet parts", "duckdb"]
FRAMES = ["pandas", "polars", "arrow", "dask"]
# Each source is held by Python, scanned by DuckDB, copied into it, or left on a server.
HOLDERS = ["csv", "large csv", "parquet parts", *DIALECTS]
each_holder = pytest.mark.parametrize("adapter", HOLDERS, indirect=True)


def random_rows(seed):
    random = Random(seed)
    names = list("abcde"[: random.randint(2, 5)])
    values = [random.choices([None, None, "v7", "v07", "x,\n'y\""], k=random.randint(1, 5)) for _ in names]
    rows = [tuple(map(random.choice, values)) for _ in range(random.randint(0, 14))]
    rows += random.sample(rows, len(rows) // 4 * (seed % 2))
    return names, [row for row in rows if any(row) or seed % 2]


def groups_of(rows, names, key, target):
    """For each value of the key, how often each value of the target comes with it."""
    groups = {}
    for row in rows:
        value, variant = (tuple(row[names.index(name)] for name in columns) for columns in (key, target))
        groups.setdefault(value, Counter())[variant] += 1
    return groups


def exceptions(rows, names, key, target):
    return sum(group.total() - max(group.values()) for group in groups_of(rows, names, key, target).values())


def determines(rows, names, key, target, allowed=0):
    return exceptions(rows, names, key, target) <= allowed


@pytest.fixture(params=[*FILES, *FRAMES, *DIALECTS])
def adapter(request, tmp_path, monkeypatch):
    """Makes a table of names and rows. The sample is two rows, so that the engine has to do the work."""
    kind, paths = request.param, (tmp_path / f"t{number}" for number in count())
    monkeypatch.setattr(row_sources.Rows, "sample_size", 2)
    monkeypatch.setattr(sql_rows, "_CELLS_STREAMED_AT_ONCE", 20)
    monkeypatch.setattr(judge, "_CELLS_CODED", 0)
    monkeypatch.setattr(remote, "_FIRST_ROWS", 4)
    monkeypatch.setattr(storing, "MAX_HELD_BYTES", 0 if kind.startswith("large") else 10**6)

    def make(names, rows):
        path = next(paths)
        arrow = pyarrow.table(
            {name: pyarrow.array([row[at] for row in rows], "string") for at, name in enumerate(names)}
        )
        if kind in DIALECTS:
            server.run(f"CREATE TABLE {path.name} ({', '.join(f'{name} TEXT' for name in names)})")
            for row in rows:
                cells = ("NULL" if cell is None else "'" + cell.replace("'", "''") + "'" for cell in row)
                server.run(f"INSERT INTO {path.name} VALUES ({', '.join(cells)})")
            return tc.data.connect(server.engine, path.name)
        if kind in FRAMES:
            frame = {"polars": polars.from_arrow(arrow), "arrow": arrow}.get(
                kind, pandas.DataFrame(rows, columns=names, dtype=object)
            )
            return tc.data.load(dask.dataframe.from_pandas(frame, npartitions=3) if kind == "dask" else frame)
        write(kind.removeprefix("large "), path, names, rows, arrow)
        return tc.data.load(path)

    make.kind = kind
    with empty_database(kind if kind in DIALECTS else "sqlite", tmp_path) as server, dask.config.set(scheduler="sync"):
        yield make


def write(kind, path, names, rows, arrow):
    if kind == "parquet":
        pyarrow.parquet.write_table(arrow, path)
    elif kind == "parquet parts":
        path.mkdir()
        for number, part in enumerate([arrow[:3], arrow[3:]]):
            pyarrow.parquet.write_table(part, path / f"{number}.parquet")
    elif kind == "duckdb":
        with duckdb.connect(path) as database:
            database.from_arrow(arrow).create("t")
    elif kind == "jsonl":
        path.write_text("".join(json.dumps(record) + "\n" for record in arrow.to_pylist()))
    elif kind == "xlsx":
        book = openpyxl.Workbook()
        for row in names, *rows:
            book.active.append(row)
        book.save(path)
    else:
        with (gzip.open if kind == "tsv.gz" else open)(path, "wt", newline="") as file:
            csv.writer(file, delimiter="\t" if kind == "tsv.gz" else ",").writerows([names, *rows])


def tables_of(adapter):
    usual = 6 if adapter.kind in HOLDERS else 3
    for seed in range(72 if adapter.kind == "csv" else usual):
        names, rows = random_rows(seed)
        if adapter.kind in TEXTS:
            rows = list(filter(any, rows))  # There, a row with no value is an empty line.
        if rows or "jsonl" not in adapter.kind:
            yield seed, names, rows, adapter(names, rows)


def test_an_adapter_agrees_with_brute_force(adapter):
    for seed, names, rows, table in tables_of(adapter):
        random = Random(seed)
        assert (table.attributes, table.rows, table.duplicate_rows) == (
            tuple(names),
            len(rows),
            len(rows) - len(set(rows)),
        )
        assert set(table.with_missing) == {
            name for row in rows for name, cell in zip(names, row, strict=True) if not cell
        }
        target, given = random.choice([names, names[:1], names[:2]]), names[-1:] * (seed % 4 == 0)
        avoid, cost = target[: seed % 3], {name: random.randint(0, 4) for name in names if seed % 2}
        table = table.replace(target=target, given=given, avoid=avoid, cost=cost)
        check_keys(table, names, rows)
        start = names[1:2]
        known = tuple(name for name in names if determines(rows, names, start + given, [name]))
        assert tc.closure(table, start) == known and tc.implies(table, start, target) == (set(target) <= set(known))


def check_keys(table, names, rows, allowed=0):
    question, keys = table.question, []
    for key in (each for size in range(6) for each in combinations(question.candidates, size)):
        is_key = determines(rows, names, key + question.given, question.target, allowed)
        if is_key and not any(map(set(key).issuperset, keys)):
            keys.append(key)
    if not keys:
        with pytest.raises(tc.NoKeyError) as caught:
            tc.solve(table)
        check_evidence(caught.value.evidence, names, rows)
        return
    solution, costs = tc.solve(table), [sum(question.cost[name] for name in key) for key in keys]
    assert solution.key in keys and solution.cost == solution.lower_bound == min(costs)
    listed = list(tc.keys(table))
    assert sorted(listed) == sorted(keys) and [costs[keys.index(key)] for key in listed] == sorted(costs)
    explanation = tc.explain(table, solution.key)
    assert explanation.is_key and tuple(explanation.evidence) == solution.key
    found = exceptions(rows, names, solution.key + question.given, question.target)
    assert explanation.exceptions == found == (solution.exceptions or 0)
    for name, evidence in explanation.evidence.items():
        assert evidence.differ_on[0] == name or allowed
        check_evidence(evidence, names, rows)


@each_holder
def test_exceptions_agree_with_brute_force(adapter):
    for seed, names, rows, table in tables_of(adapter):
        target, allowed = [names, names[:1]][seed % 2], [1, 2, 0.25][seed % 3]
        table = table.replace(target=target, avoid=names[:1] * (seed % 2)).allowing(allowed)
        allowed = allowed if allowed >= 1 else len(rows) // 4
        check_keys(table, names, rows, allowed)
        key = names[-1:]
        assert tc.implies(table, key, target) == determines(rows, names, key, target, allowed)
        broken = {value for value, group in groups_of(rows, names, key, target).items() if len(group) > 1}
        clashes = table.clashes(key)
        listed = Counter(tuple(cell or None for cell in row.values()) for row in clashes.rows)
        assert len(clashes.groups) == len(broken) and listed == Counter(row for row in rows if row[-1:] in broken)
        grain = tc.data.grain(table)
        assert all(
            each.exceptions == exceptions(rows, names, each.key, target) for each in (grain, *grain.alternatives)
        )


def test_a_primary_key_agrees_with_brute_force(adapter):
    for seed, names, rows, table in tables_of(adapter):
        size, allow_missing = 1 + seed % len(names), seed % 3 == 2
        compared = Counter(row[:size] for row in rows if not (allow_missing and None in row[:size]))
        bad = {value: count for value, count in compared.items() if count > 1 or None in value}
        found = table.unique(names[:size], allow_missing=allow_missing)
        listed = table.offending_rows(names[:size], allow_missing=allow_missing)
        missing = sum(None in row[:size] for row in rows)
        assert (found.rows, found.repeated, found.missing) == (len(rows), compared.total() - len(compared), missing)
        assert (found.holds, bool(found), found.offending_values) == (not bad, not bad, len(bad))
        assert {each.is_missing for each in found.offenders} == {None in value for value in bad}
        places = places_of(adapter.kind, rows)
        for each in found.offenders:
            value = tuple(cell or None for cell in each.values)
            own = [place for place, row in zip(places, rows, strict=False) if row[:size] == value]
            assert (each.rows, each.is_missing, list(each.places)) == (bad[value], None in value, own[:5])
        written = [tuple(cell or None for cell in row.values()) for row in listed.rows]
        assert Counter(written) == Counter(row for row in rows if row[:size] in bad) and len(listed.groups) == len(bad)
        assert [rows[places.index(place)] for place in listed.places] == (written if places else [])


def places_of(kind, rows):
    if kind in (*DIALECTS, "duckdb"):
        return []
    if "sv" in kind:  # A cell may take two lines.
        return list(accumulate((1 + "".join(filter(None, row)).count("\n") for row in rows), initial=2))[:-1]
    return [at + (2 if kind == "xlsx" else 1) for at in range(len(rows))]


@each_holder
def test_threads_share_a_table(adapter):
    rows = [(f"v{at}", f"v{at % 29}", f"v{at // 2}", f"v{at % 2}") for at in range(30)]
    table = adapter(list("abcd"), rows)
    questions = [
        lambda: tc.implies(table, "a", "b"),
        lambda: tc.implies(table, "b", "a"),
        lambda: tc.solve(table, avoid="a").cost,
    ]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda ask: ask(), questions * 6)) == [True, False, 2] * 6


def check_evidence(evidence, names, rows):
    one, other = evidence.rows
    assert {tuple(row[name] or None for name in names) for row in evidence.rows} <= set(rows)
    assert all(one[name] == other[name] for name in evidence.agree_on)
    assert evidence.differ_on and all(one[name] != other[name] for name in evidence.differ_on)


@each_holder
def test_evidence_counts_the_groups_that_break_an_fd(adapter):
    rows = [("p", "x"), ("p", "y"), ("p", "z"), ("q", "x"), ("q", "x"), (None, "x"), (None, "y"), ("r", "x")]
    explanation = tc.explain(adapter(["a", "b"], rows).replace(target="b"), "a")
    assert (explanation.is_key, explanation.broken_by.groups) == (False, 2)


@pytest.mark.parametrize("kind", ["csv", "parquet", "parquet parts"])
def test_a_file_that_changes_is_refused(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(storing, "MAX_HELD_BYTES", 0)
    rows = [(f"v{at}", "x") for at in range(9)]
    arrow = pyarrow.table(dict(zip("ab", zip(*rows, strict=True), strict=True)))
    write(kind, tmp_path / "t", ["a", "b"], rows, arrow)
    table = tc.data.load(tmp_path / "t")
    write(
        kind.removesuffix(" parts"),
        tmp_path / "t" / "1.parquet" if "parts" in kind else tmp_path / "t",
        ["a", "b"],
        rows[1:],
        arrow[1:],
    )
    with pytest.raises(tc.InputError, match="the data changed"):
        tc.solve(table)
