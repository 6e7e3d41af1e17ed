"""Queries and their rewrites on a live database, in turn, with a check that the rows are the same."""

import argparse
from collections import Counter
from pathlib import Path
from statistics import median

import sqlalchemy

import tcand_logic as tc

from .questions import timed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="with its driver, such as postgresql+psycopg://localhost/tpch")
    parser.add_argument("queries", nargs="+", type=Path, help="files of one query each")
    parser.add_argument("--repeat", type=int, default=9)
    options = parser.parse_args()
    engine = sqlalchemy.create_engine(options.url)
    schema = tc.sql.load_schema(engine)
    with engine.connect().execution_options(no_parameters=True) as connection:
        for file in options.queries:
            query = file.read_text("utf-8")
            both = query, tc.sql.analyze(schema, query).rewritten or query
            runs = [
                [timed(lambda text: Counter(connection.exec_driver_sql(text)), each) for each in both]
                for _ in range(options.repeat)
            ]
            if runs[0][0][1] != runs[0][1][1]:
                raise SystemExit(f"the rows of {file} differ")
            before, after = (median(run[side][0] for run in runs) for side in (0, 1))
            print(f"{file.name}: {before:.3f} s, rewritten {after:.3f} s, speed-up {before / after:.2f}")


if __name__ == "__main__":
    main()
