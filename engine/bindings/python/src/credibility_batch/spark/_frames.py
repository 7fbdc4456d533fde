"""Spark frames into the shared folder, and out of it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

from .._api import _job_file
from .._errors import UsageError
from .._handover import Handover, named_in
from .._options import option_name

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession


class Inputs(Handover):
    """Hands over Spark frames as Parquet, and the options' other values as `rate` does, all in the shared folder."""

    def __init__(self, folder: Path, options: Mapping[str, object]) -> None:
        super().__init__(folder, progress=False)
        # The executors may run as another user.
        self.folder.chmod(folder.stat().st_mode)
        self._options = options
        self._job = _job_file(options)
        self._parts = re.compile(re.escape(f"{self.folder}{os.sep}") + r"(\w+)\.spark([/\\]part-\d+)?([\w.-]*\.parquet)?")

    def operands(self, data: object) -> list[str]:
        if data is None:
            return []
        if not _is_frame(data):
            return [_path(path) for path in (data if isinstance(data, (list, tuple)) else [data])]
        if self._is_given("state"):
            raise UsageError("A state knows its rows by their files, so it cannot be kept of a frame. Rate files instead.")
        plain = {name: value for name, value in self._options.items() if not _is_frame(value)}
        return [self._write_frame("data", data, named_in([plain, self._job]))]

    def options(self) -> dict[str, object]:
        return {
            name: self._write_frame(name, value, lambda _: True) if _is_frame(value) else self._value(name, value)
            for name, value in self._options.items()
        }

    def reword(self, text: str) -> str:
        return super().reword(self._parts.sub(_frame_name, text))

    def _is_given(self, keyword: str) -> bool:
        return self._options.get(keyword) is not None or keyword in self._job or option_name(keyword) in self._job

    def _write_frame(self, name: str, frame: DataFrame, wanted: Callable[[str], bool]) -> str:
        columns = []
        for column, kind in frame.dtypes:
            quoted = _quoted(column)
            if kind == "void" or not wanted(column):
                # The name stays, so that the tool can suggest it for a misspelt one.
                columns.append(f"cast(null as string) as {quoted}")
            elif kind == "timestamp" and not self._is_given("time_zone"):
                # Spark records no zone in Parquet, so an instant could fall on another day than the session shows.
                columns.append(f"cast({quoted} as timestamp_ntz) as {quoted}")
            else:
                columns.append(quoted)
        folder = self.folder / f"{name}.spark"
        frame.selectExpr(*columns).write.parquet(_address(folder), compression="snappy")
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
