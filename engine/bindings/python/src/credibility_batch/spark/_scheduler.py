"""A stage as a Spark job. Spark places the tasks, and tries again those that raise."""

from __future__ import annotations

import json
import re
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from .._errors import Finding, ToolError, error_of
from ._node import Grant
from ._work import Work

if TYPE_CHECKING:
    from typing import Self

    from pyspark.sql import SparkSession

# Spark hands the driver a task's exception as text, within stack traces. The message is in hex so that it comes through whole.
_FAILURE = re.compile(r"\[credibility:([0-9a-f]+)\]")


class Scheduler:
    """Tags the Spark jobs that are started within it, and cancels them if it is left by an exception, such as Ctrl-C."""

    def __init__(self, spark: SparkSession, work: Work) -> None:
        self._spark = spark
        self._work = work
        self._tag = f"credibility-{work.mark}"
        # A classic session has tags of its own only from Spark 4 on, and one of Spark Connect has no context.
        self._is_connect = type(spark).__module__.startswith("pyspark.sql.connect")
        self._sparks_handler: Callable[..., object] | None = None

    def __enter__(self) -> Self:
        if self._is_connect:
            self._spark.addTag(self._tag)
        else:
            self._spark.sparkContext.addJobTag(self._tag)

        # pyspark's handler of Ctrl-C calls Java over the connection that is waiting, and fails. It also aims at every job.
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and _is_pysparks(handler) and threading.current_thread() is threading.main_thread():
            self._sparks_handler = handler
            signal.signal(signal.SIGINT, signal.default_int_handler)
        return self

    def __exit__(self, kind: type[BaseException] | None, *error: object) -> None:
        if self._sparks_handler is not None:
            signal.signal(signal.SIGINT, self._sparks_handler)
        if self._is_connect:
            self._spark.removeTag(self._tag)
            if kind is not None:
                self._spark.interruptTag(self._tag)
        else:
            self._spark.sparkContext.removeJobTag(self._tag)
            if kind is not None:
                self._spark.sparkContext.cancelJobsWithTag(self._tag)

    def survey(self, tasks: int) -> Grant:
        """Checks the executors before any work is done. Returns the least grant, for which the partitions are sized."""
        # The tool judges `tasks`, later.
        count = max(1, min(tasks, 64)) if isinstance(tasks, int) else 1
        return min((Grant(**report["grant"]) for report in self._reports(None, count, str)), key=lambda grant: grant.megabytes)

    def run(self, stage: str, tasks: int, reword: Callable[[str], str]) -> list[Finding]:
        return [finding for report in self._reports(stage, tasks, reword) for finding in _findings(report, reword)]

    def _reports(self, stage: str | None, tasks: int, reword: Callable[[str], str]) -> list[dict[str, Any]]:
        cores = int(self._spark.conf.get("spark.executor.cores", None) or 0)
        task = _task(stage, tasks, str(self._work.folder), self._work.mark, cores)
        try:
            rows = self._spark.range(0, tasks, 1, tasks).mapInArrow(task, "report string").collect()
        except Exception as error:
            failure = _FAILURE.search(str(error))
            if failure is None:
                raise ToolError(f"Spark could not run {stage or 'a task'}: {error}") from error
            message = reword(bytes.fromhex(failure[1]).decode("utf-8", "replace"))
            raise ToolError(f"Spark gave up on the stage {stage}. {message}") from error

        reports: list[dict[str, Any]] = [json.loads(row["report"]) for row in rows]
        for report in reports:
            if report["exit_code"] != 0:
                raise error_of(report["exit_code"], reword(report["message"]), _findings(report, reword))
        return reports


def _is_pysparks(handler: object) -> bool:
    return str(getattr(handler, "__module__", "")).startswith("pyspark.")


def _findings(report: dict[str, Any], reword: Callable[[str], str]) -> list[Finding]:
    return [Finding(finding["code"], reword(finding["message"])) for finding in report["findings"]]


def _task(stage: str | None, tasks: int, work: str, mark: str, cores: int) -> Callable[[Iterable[Any]], Iterator[Any]]:
    """The function names nothing of this package from outside itself, so that it can say that the package is missing."""

    def report(index: int) -> dict[str, object]:
        import socket
        import sys

        from pyspark import TaskContext

        try:
            from credibility_batch import ToolError
            from credibility_batch.spark._node import perform
        except ImportError as error:
            message = (
                f"On the executor at {socket.gethostname()}, {sys.executable} cannot import credibility_batch: {error}. "
                "Install the wheel on every node, or set PYSPARK_PYTHON to a Python that has it."
            )
            return {"exit_code": 1, "message": message, "findings": []}

        context = TaskContext.get()
        try:
            return perform(stage, index, tasks, work, mark, context.cpus() if context else 1, cores)
        except ToolError as error:
            message = f"Task {index} at {socket.gethostname()}: {error}"
            raise RuntimeError(f"{message} [credibility:{message.encode('utf-8', 'replace').hex()}]") from None

    def run(batches: Iterable[Any]) -> Iterator[Any]:
        import pyarrow

        for batch in batches:
            reports = [json.dumps(report(index)) for index in batch.column("id").to_pylist()]
            yield pyarrow.RecordBatch.from_pydict({"report": pyarrow.array(reports, pyarrow.string())})

    return run
