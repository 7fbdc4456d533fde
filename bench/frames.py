"""Times a job on a frame against the same job on a Parquet file. The target is at most twice the time."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet

import credibility_batch as cb
from credibility_batch._tool import find_tool

TARGET = 2.0
PERIODS = 10
LEVELS = ["region", "class", "risk"]
TOLERANCE = 1e-10

# The headline's books: the type of the keys, and the order of the rows.
BOOKS = {"int": "sorted", "text": "shuffled"}


def relation(path: Path) -> object:
    """Over a table in memory, as the other frames are."""
    database = duckdb.connect()
    database.read_parquet(str(path)).create("book")
    return database.table("book")


FRAMES: dict[str, Callable[[Path], object]] = {
    "pandas": pandas.read_parquet,
    "polars": polars.read_parquet,
    "arrow": pyarrow.parquet.read_table,
    "duckdb": relation,
}


def generate(folder: Path, keys: str, risks: int) -> Path:
    path = folder / f"{keys}.parquet"
    options = [f"--risks={risks}", f"--periods={PERIODS}", f"--keys={keys}", f"--layout={BOOKS[keys]}", f"--out={path}"]
    subprocess.run([find_tool(), "generate", *options], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return path


def timed(data: Any) -> tuple[float, Any]:
    """From the call until the premiums are in memory."""
    start = time.perf_counter()
    premiums: Any = cb.rate(data, levels=LEVELS, ratio="ratio", weight="weight").premiums
    if isinstance(premiums, duckdb.DuckDBPyRelation):
        premiums = premiums.to_arrow_table()
    return time.perf_counter() - start, premiums


def agree(premiums: Any, expected: Any, risks: int) -> bool:
    """Every risk is there, with the same keys and, in every other column, the same figure."""
    ours, theirs = (polars.from_arrow(pyarrow.table(table)) for table in (premiums, expected))
    assert isinstance(ours, polars.DataFrame) and isinstance(theirs, polars.DataFrame)
    if ours.columns != theirs.columns or ours.height != risks or theirs.height != risks:
        return False
    ours, theirs = ours.sort(LEVELS), theirs.sort(LEVELS)
    if not ours.select(LEVELS).equals(theirs.select(LEVELS)):
        return False
    figures = ours.drop(LEVELS).columns
    return all(((ours[name] - theirs[name]).abs() <= TOLERANCE * theirs[name].abs()).fill_null(False).all() for name in figures)


def compare(path: Path, kind: str, risks: int, runs: int) -> bool:
    """Prints a row of the table. The two sides take turns, and every answer is checked."""
    frame = FRAMES[kind](path)
    from_file, from_frame, right = [], [], True
    for _ in range(runs):
        seconds, expected = timed(path)
        from_file.append(seconds)
        seconds, premiums = timed(frame)
        from_frame.append(seconds)
        right &= agree(premiums, expected, risks)

    frame_time, file_time = statistics.median(from_frame), statistics.median(from_file)
    ratio = frame_time / file_time
    cells = [
        kind,
        f"{path.stem} keys, {BOOKS[path.stem]}",
        f"{frame_time:.2f}",
        f"{file_time:.2f}",
        f"{ratio:.2f}",
        f"{TARGET:g}" if ratio <= TARGET else f"{TARGET:g} MISSED",
        "agree" if right else "WRONG",
    ]
    print(f"| {' | '.join(cells)} |", flush=True)
    return right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=float, default=5e7, help="of each book; 5e7 by default")
    parser.add_argument("--runs", type=int, default=3, help="pairs of runs; 3 by default")
    parser.add_argument("--frames", nargs="+", choices=FRAMES, default=list(FRAMES), help="all by default")
    parser.add_argument("--keys", nargs="+", choices=BOOKS, default=list(BOOKS), help="both by default")
    given = parser.parse_args()
    risks = int(given.rows) // PERIODS
    if risks < 1000 or given.runs < 1:
        parser.error("--rows must be at least 10000, and --runs at least 1.")

    warnings.simplefilter("ignore", cb.CredibilityWarning)
    print(f"{risks * PERIODS:,} rows, median of {given.runs}\n")
    print("| frame | book | from the frame, s | from the file, s | ratio | target | answers |\n|---|---|--:|--:|--:|--:|---|")
    right = True
    for keys in given.keys:
        with tempfile.TemporaryDirectory(prefix="credibility-bench-") as folder:
            path = generate(Path(folder), keys, risks)
            for kind in given.frames:
                right &= compare(path, kind, risks, given.runs)
    return 0 if right else 1


if __name__ == "__main__":
    sys.exit(main())
