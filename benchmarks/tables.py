"""Whole processes on CSV files: `tcand solve`, against our other commands, DuckDB given the key, and Desbordante."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

_REPEATED = "SELECT count(*) FROM (SELECT 1 FROM {} GROUP BY {} HAVING count(*) > 1)"
_OPENED = "import duckdb, sys; db = duckdb.connect(); rows = db.read_csv(sys.argv[1], all_varchar=True)\n"
OTHERS = {
    "only loading": "import sys, tcand_logic as tc; tc.data.load(sys.argv[1])",
    "grain": "import sys; from tcand_logic.cli.main import main; main(['grain', sys.argv[1]])",
    "unique": "import sys; from tcand_logic.cli.main import main; main(['unique', sys.argv[1], '--key', sys.argv[2]])",
    "DuckDB, scanning": _OPENED + f"db.sql({_REPEATED!r}.format('rows', sys.argv[2])).fetchall()",
    "DuckDB, loading": _OPENED + f"rows.create('t'); db.sql({_REPEATED!r}.format('t', sys.argv[2])).fetchall()",
    "HPIValid": """import desbordante, sys
search = desbordante.ucc.algorithms.HPIValid()
search.load_data(table=(sys.argv[1], ",", True))
search.execute()""",
}


def measured(*arguments):
    """Seconds, peak megabytes and output."""
    started = perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"this failed: {arguments}")
    return perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--duckdb", action="store_true", help="also time DuckDB confirming the key that we found")
    parser.add_argument("--hpivalid", action="store_true", help="also time Desbordante, which you must install")
    options = parser.parse_args()
    wanted = [name for name in OTHERS if getattr(options, name.split(",")[0].lower(), True)]
    for file in options.files:
        seconds, megabytes, output = min(measured("-m", "tcand_logic", "solve", file, "--json") for _ in range(3))
        key = ", ".join('"' + name.replace('"', '""') + '"' for name in json.loads(output)["key"])
        print(f"{file.name}: {seconds:.2f} s, {megabytes:.0f} MB")
        for name in wanted:
            theirs, megabytes, _ = min(measured("-c", OTHERS[name], file, key) for _ in range(2))
            print(f"  {name}: {theirs:.2f} s, {megabytes:.0f} MB; solve takes {seconds / theirs:.2f} times as long")


if __name__ == "__main__":
    main()
