"""The driver's part of a run."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path
from typing import TYPE_CHECKING

from .. import _tool
from .._errors import ToolError, UsageError, warn
from .._handover import settled
from ._frames import Inputs, read_premiums
from ._node import grant_variables
from ._scheduler import Scheduler
from ._work import Work, shared_folder

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

    FilePath = str | os.PathLike[str]


def rate(
    spark: SparkSession,
    data: DataFrame | FilePath | Sequence[FilePath] | None = None,
    *,
    out: FilePath,
    work: FilePath | None = None,
    tasks: int = 16,
    **options: object,
) -> DataFrame:
    """Runs the stages of a job as Spark tasks, and returns the premiums.

    Args:
        spark: A classic session, or one of Spark Connect.
        data: A Spark frame, a path or several paths. None takes the inputs of the job file.
        out: The results folder. It has the same path on every node, as have `work` and the inputs.
        work: The folder through which the tasks talk; `_NAME-work` beside `out` by default. It lets a failed run resume.
        tasks: The most tasks that a stage is divided into.
        options: Those of `credibility_batch.rate`; Spark shows the progress. One that names a table may be a Spark frame.
    """
    results = shared_folder("out", out)
    folder = results.with_name(f"_{results.name}-work") if work is None else shared_folder("work", work)
    if options.get("format") == "csv":
        raise UsageError("The premiums are read back from Parquet. Leave format out, and write the returned frame as CSV.")
    options = settled(options)
    options.pop("progress", None)
    if not hasattr(spark, "range"):
        raise UsageError(f"The first argument must be a SparkSession, and not a {type(spark).__name__}.")

    with Work(folder) as held, Scheduler(spark, held) as scheduler:
        grant = scheduler.survey(tasks)
        inputs = Inputs(held.frames, options)
        plan = _tool.run(
            ["stage", "plan"],
            inputs.operands(data),
            {**inputs.options(), "out": results, "work": folder, "tasks": tasks},
            reword=inputs.reword,
            launch=_tool.Launch(grant_variables(grant)),
        )
        findings = list(plan.warnings)
        for stage, count in _stages_to_run(plan.output):
            findings += scheduler.run(stage, count, inputs.reword)
        _require_published(results, plan.run_id)

    premiums = read_premiums(spark, results)
    warn(dict.fromkeys(findings))
    return premiums


def _stages_to_run(table: str) -> list[tuple[str, int]]:
    """All from the first with a task left, since doing a task again undoes those that rest on it."""
    heading, *lines = (line.split() for line in table.replace(",", "").strip().splitlines())
    rows = [dict(zip(heading, line, strict=True)) for line in lines]
    return [(row["stage"], int(row["tasks"])) for row in dropwhile(lambda row: row["left"] == "0", rows)]


def _require_published(results: Path, run_id: str) -> None:
    """Otherwise an earlier run's premiums could pass for this one's."""
    record = results / "run.json"
    if not record.is_file() or json.loads(record.read_bytes()).get("run_id") != run_id:
        raise ToolError(
            f"The tasks have ended, but {results} does not hold their results. "
            "Give out a folder that the driver and the executors share, and keep other runs away from it and from work."
        )
