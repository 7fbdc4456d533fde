"""The commands that fit a model, as functions."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, overload

import pyarrow as pa
import tomllib

from ._errors import Finding, UsageError, warn
from ._frames import kind_of
from ._handover import Handover, named_in, settled
from ._keys import Origin
from ._options import names_in, spell
from ._results import Backtest, Fit, without_folder
from ._types import FrameT, Source

_ResultsT = TypeVar("_ResultsT", Fit[Any], Backtest[Any])


@overload
def rate(data: FrameT, *, progress: bool | None = None, **options: object) -> Fit[FrameT]: ...
@overload
def rate(data: Source | None = None, *, progress: bool | None = None, **options: object) -> Fit[pa.Table]: ...
def rate(data: object = None, *, progress: bool | None = None, **options: object) -> Fit[Any]:
    """Fits a credibility model, and rates every risk.

    Args:
        data: A frame of pandas, Polars, Arrow or DuckDB; or files, folders, globs or URLs, whose results are Arrow tables.
        progress: Whether a long run shows its progress. By default it does on a terminal and in a notebook.
        options: Those of `credibility rate --help`, with underscores for dashes: `levels=["region", "policy"]`,
            `loss="incurred"`, `from_=2020`. In place of a file or folder, give a frame, a fit or a dict.
    """
    options = settled(options)
    job = _job_file(options)
    if options.get("out") is None and isinstance(job.get("out"), str):
        is_url = "://" in job["out"]
        options["out"] = job["out"] if is_url else os.path.join(os.path.dirname(spell(options["job"])), job["out"])
    if _has_state(options, job) and kind_of(data) is not None:
        raise UsageError("A state knows its rows by their files, so it cannot be kept of a frame. Rate files, or leave state out.")
    fit, _ = _run(Fit, "rate", data, options, progress)
    return fit


@overload
def backtest(data: FrameT, *, progress: bool | None = None, **options: object) -> Backtest[FrameT]: ...
@overload
def backtest(data: Source | None = None, *, progress: bool | None = None, **options: object) -> Backtest[pa.Table]: ...
def backtest(data: object = None, *, progress: bool | None = None, **options: object) -> Backtest[Any]:
    """Fits on part of the book and scores on the rest. It takes what `rate` does, and `credibility backtest --help`'s options."""
    results, findings = _run(Backtest, "backtest", data, options, progress)
    results.findings = findings
    return results


def read(folder: str | os.PathLike[str]) -> Fit[pa.Table]:
    """Opens a local folder that `rate` or the command wrote."""
    return Fit(_local_folder(folder), Origin())


def _run(
    results: type[_ResultsT], command: str, data: object, options: Mapping[str, object], progress: bool | None
) -> tuple[_ResultsT, list[Finding]]:
    options = settled(options)
    job = _job_file(options)
    out = None if options.get("out") is None else _local_folder(options["out"])
    handover = Handover(options.get("temp"), progress)
    with handover.removed_on_failure():
        # The copy of a frame stays as long as the results do, since `explain` reads it again.
        inputs, origin = handover.inputs(data, named_in([options, job]))
        if "previous" in options:
            levels = names_in(job.get("levels") if options.get("levels") is None else options["levels"])
            options["previous"] = handover.as_results("previous", options["previous"], levels)
        folder = out or handover.folder / "results"
        is_scratch = out is None and not _has_state(options, job)
        outcome = handover.run(command, inputs, {"no_sync": is_scratch or None, **options, "out": folder})
        summary = outcome.output.rstrip() if out else without_folder(outcome.output)
        if kind_of(data) is not None:
            summary = re.sub(r"\A(.* rows?) in [\d,]+ files?", r"\1", summary)
        made = results(folder, origin, summary, handover)
        warn(outcome.warnings)
        return made, outcome.warnings


def _has_state(options: Mapping[str, object], job: Mapping[str, object]) -> bool:
    return options.get("state") is not None or "state" in job


def _local_folder(value: object) -> Path:
    text = spell(value)
    if "://" in text:
        raise UsageError("Results are read from a local folder. For those on an object store, use the credibility command.")
    if text == "" or text.lower().endswith(".xlsx"):
        raise UsageError(f"'{text}' does not name a folder for results. For a workbook in that folder, add format='xlsx'.")
    return Path(text).expanduser().absolute()


def _job_file(options: Mapping[str, object]) -> dict[str, Any]:
    if options.get("job") is None:
        return {}
    try:
        return tomllib.loads(Path(spell(options["job"])).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise UsageError(f"The job file {spell(options['job'])} cannot be read as TOML: {error}") from error
