"""Spark frames into the shared folder, and out of it."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

from .._errors import UsageError

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession


class Inputs:
    """Writes each frame among a job's inputs and options as Parquet, and names it as the user did in the tool's messages."""

    def __init__(self, folder: Path, options: Mapping[str, object]) -> None:
        self._folder = folder
        self._options = options

    def operands(self, data: object) -> list[str]:
        if data is None:
            return []
        if _is_frame(data):
            return [self._write("data", data)]
        return [_path(path) for path in (data if isinstance(data, (list, tuple)) else [data])]

    def options(self) -> dict[str, object]:
        return {name: self._write(name, value) if _is_frame(value) else value for name, value in self._options.items()}

    def reword(self, message: str) -> str:
        return re.sub(re.escape(f"{self._folder}{os.sep}") + r"(\w+)([/\\]part-\d+)?([\w.-]*\.parquet)?", _frame_name, message)

    def _write(self, name: str, frame: DataFrame) -> str:
        # Spark records no zone in Parquet, so an instant could fall on another day than the session shows.
        casts = {"timestamp": "timestamp_ntz"} if self._options.get("time_zone") is None else {}
        # Nor does it write a column that has only nulls, and so no type.
        casts["void"] = "string"
        if changed := {column: frame[_quoted(column)].cast(casts[kind]) for column, kind in frame.dtypes if kind in casts}:
            frame = frame.withColumns(changed)
        folder = self._folder / name
        frame.write.parquet(_address(folder), compression="snappy")
        return str(folder)


def read_premiums(spark: SparkSession, results: Path) -> DataFrame:
    if (results / "premiums.csv").exists():
        raise UsageError(f"The results are in {results}, but as CSV, which keeps no types. For a frame, pass format='parquet'.")
    folder = results / "premiums"
    if not folder.is_dir():
        # A job without levels has no risks.
        return spark.range(0).select()

    # Spark would serve a cached frame of an earlier run in place of any other that reads the same folder.
    spark.catalog.refreshByPath(_address(folder))
    return spark.read.parquet(re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", _address(folder)))


def _path(value: object) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise UsageError(
            f"data must be a Spark frame or paths, and not {type(value).__module__}.{type(value).__name__}. "
            "Use spark.createDataFrame, or credibility_batch.rate for a frame that one machine holds."
        )
    return os.path.expanduser(os.fsdecode(value))


def _address(folder: Path) -> str:
    """Without the scheme, Spark would look in the cluster's default file system. Hadoop does the URL's escaping itself."""
    return f"file:///{folder.as_posix().lstrip('/')}"


def _is_frame(value: object) -> TypeGuard[DataFrame]:
    return hasattr(type(value), "mapInArrow")


def _quoted(column: str) -> str:
    return "`" + column.replace("`", "``") + "`"


def _frame_name(path: re.Match[str]) -> str:
    part = f" ({path[2][1:]})" if path[2] else ""
    return f"the frame '{path[1]}'{part}"
