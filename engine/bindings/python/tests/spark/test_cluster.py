"""`cb.spark.rate` on a real cluster, held against the tool on one machine."""

from __future__ import annotations

import datetime
import json
import os
import re
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.sql import DataFrame, SparkSession
from watched import Watch, ancestors, is_running, wait_until

import credibility_batch as cb
from credibility_batch.spark import _node, _scheduler, rate
from credibility_batch.spark._work import Work

pytestmark = pytest.mark.filterwarnings("ignore::credibility_batch.CredibilityWarning")

KEYS = ["region", "class", "risk"]
JOB: dict[str, Any] = {"levels": KEYS, "ratio": "ratio", "weight": "weight"}
SMALL: dict[str, Any] = {"levels": "risk", "ratio": "ratio", "tasks": 1}
GUIDE = Path(os.environ.get("CREDIBILITY_GUIDES") or Path(__file__).parent / "../../../../../docs/guides") / "spark.md"


@pytest.fixture(scope="session")
def on_one_machine(root: Path, tool: str, book: Path) -> pa.Table:
    words = ["rate", str(book), "--levels=region,class,risk", "--ratio=ratio", "--weight=weight", f"--out={root}/one"]
    subprocess.run([tool, *words], check=True, capture_output=True)
    return pq.read_table(root / "one" / "premiums")


def assert_same(premiums: DataFrame, expected: pa.Table) -> None:
    order: list[Any] = [(key, "ascending") for key in KEYS]
    got, wanted = premiums.toArrow().sort_by(order), expected.sort_by(order)
    assert got.column_names == wanted.column_names
    assert got.num_rows >= 3000
    for name in wanted.column_names:
        assert got[name].to_pylist() == pytest.approx(wanted[name].to_pylist(), rel=1e-10, abs=0), name


def small_book(ratios: list[float | None] | None = None) -> str:
    pq.write_table(pa.table({"risk": [1, 1, 2, 2, 3, 3], "ratio": ratios or [1.0, 2, 11, 12, 21, 22]}), "small.parquet")
    return "small.parquet"


def test_the_guide_gives_one_machines_premiums_from_both_executors(
    spark: SparkSession, watch: Watch, book: Path, on_one_machine: pa.Table
) -> None:
    Path("claims").symlink_to(book)
    names: dict[str, Any] = {"spark": spark}
    first, *others = re.findall(r"```python\n(.*?)```", GUIDE.read_text(), re.DOTALL)

    exec(first, names)  # noqa: S102

    assert_same(names["premiums"], on_one_machine)
    assert [len(watch.calls(stage)) for stage in ("scan", "merge", "estimate", "rate", "publish")] == [4, 16, 1, 16, 1]
    assert len({call.executor for call in watch.calls()}) == 2
    assert {call.cpus for call in watch.calls()} == {1}
    assert 2 * watch.calls("merge")[0].megabytes << 20 <= os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    record = json.loads(Path("shared/results/run.json").read_text())
    assert record["threads"] == 1
    assert record["memory_budget_bytes"] == (watch.calls("publish")[0].megabytes << 20) * 3 // 4
    for block in others:
        exec(block, names)  # noqa: S102
    assert names["premiums"].count() == len(names["fit"].premiums) == on_one_machine.num_rows
    assert not Path("shared/_results-work/_spark-frames").exists()


def test_spark_connect_gives_the_same_from_a_frame(connect_port: int, book: Path, on_one_machine: pa.Table) -> None:
    from pyspark.sql.connect.session import SparkSession as ConnectSession

    session: Any = ConnectSession(f"sc://127.0.0.1:{connect_port}")
    try:
        assert_same(rate(session, session.read.parquet(book.as_uri()), **JOB, out="out", tasks=2), on_one_machine)
    finally:
        session.client.close()


def test_awkward_names_and_types_are_read_and_a_second_run_is_not_served_from_the_cache(spark: SparkSession) -> None:
    def write(name: str, scale: float) -> str:
        risks = [risk for risk in range(8) for _ in range(2)]
        columns = {
            "small": pa.array([200 + risk // 4 for risk in risks], pa.uint8()),
            "day": [datetime.date(1500, 1, 1 + risk // 2) for risk in risks],
            "the risk.id": pa.array([2**64 - 1 - risk for risk in risks], pa.uint64()),
            "ratio": [scale * (10 * risk + row % 2) for row, risk in enumerate(risks)],
        }
        pq.write_table(pa.table(columns), name)
        return name

    job: dict[str, Any] = {"levels": ["small", "day", "the risk.id"], "ratio": "ratio", "tasks": 1}
    job["out"] = "a b%20[1]{x,y}*é/k=v"
    first = rate(spark, write("-1.parquet", 1), **job).cache()
    (part,) = Path(job["out"]).glob("premiums/*")
    assert [row.asDict() for row in first.collect()] == pq.ParquetFile(part).read().to_pylist()
    before = sum(row["premium"] for row in first.collect())

    second = rate(spark, write("-2.parquet", 2), **job)

    assert sum(row["premium"] for row in second.collect()) == pytest.approx(2 * before)
    first.unpersist()


def test_a_frames_instants_fall_on_the_sessions_days(spark: SparkSession) -> None:
    columns = ["id div 2 as risk", "id * id as ratio", "timestamp'2024-01-01 00:30' as `at.day`", "null as nothing"]
    frame = spark.range(0, 6, 1, 1).selectExpr(*columns)

    premiums = rate(spark, frame, **SMALL, out="out", where="at.day>=2024-01-01")

    assert premiums.count() == 3


def test_a_fit_gives_its_parameters_and_a_frame_keeps_no_state(spark: SparkSession) -> None:
    earlier = cb.rate(small_book(), levels="risk", ratio="ratio")
    frame = spark.range(0, 2, 1, 1).selectExpr("1 as risk", "1.0 + id as ratio")

    premiums = rate(spark, frame, **SMALL, out="out", parameters=earlier)

    # The within variance is 0.5, and that between the risks 100 - 0.5 / 2, so z is 0.9975.
    assert [row["premium"] for row in premiums.collect()] == pytest.approx([0.9975 * 1.5 + 0.0025 * 11.5])
    with pytest.raises(cb.UsageError, match="cannot be kept of a frame"):
        rate(spark, frame, **SMALL, out="out", state="state")


def test_bad_input_is_typed_and_not_retried(spark: SparkSession, watch: Watch) -> None:
    frame = spark.range(0, 6, 1, 1).selectExpr("id div 2 as risk", "if(id = 3, 'many', string(id)) as ratio")

    with pytest.raises(cb.InputError, match="the frame 'data'") as caught:
        rate(spark, frame, **SMALL, out="out", work="work")

    assert "many" in str(caught.value)
    assert [call.stage for call in watch.calls()] == ["scan"]
    assert not list(Path("work").glob("_spark*"))


def test_a_finding_stops_the_run_which_resumes_with_a_warning(spark: SparkSession, watch: Watch) -> None:
    book = small_book([1.0, 9, 2, 8, 3, 7])
    with pytest.raises(cb.CheckError) as caught:
        rate(spark, book, **SMALL, out="out", fail_on="any")
    assert len(watch.calls("publish")) == 1
    assert not Path("out").exists()
    watch.forget()

    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        premiums = rate(spark, book, **SMALL, out="out")

    ours = [(one.message.code, one.filename) for one in warned if isinstance(one.message, cb.CredibilityWarning)]
    assert ours == [(finding.code, __file__) for finding in caught.value.findings] != []
    assert [call.stage for call in watch.calls()] == ["publish"]
    assert [row["premium"] for row in premiums.collect()] == [5, 5, 5]


def test_spark_retries_a_failure_of_the_system_and_its_message_arrives(spark: SparkSession, watch: Watch) -> None:
    (watch.folder / "fail-scan").touch()

    with pytest.raises(cb.ToolError, match=r'^Spark gave up on the stage scan. Task 0 at \S+: The disk is "full".$'):
        rate(spark, small_book(), **SMALL, out="out")

    assert len(watch.calls()) == 4


def test_a_folder_that_the_executors_do_not_share_is_refused(spark: SparkSession, watch: Watch) -> None:
    # Each process has its own working folder behind this one path.
    with pytest.raises(cb.ToolError, match=r"On the executor at .*mounted at the same path"):
        rate(spark, small_book(), **SMALL, out="out", work="/proc/self/cwd/work")
    assert watch.calls() == []
    assert os.listdir() == ["small.parquet"]


def test_an_executor_without_the_tool_or_the_package_says_so(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("CREDIBILITY_TOOL", "/absent")
    assert "CREDIBILITY_TOOL is '/absent'" in str(_node.perform("scan", 0, 1, "work", "", 1, 1)["message"])

    monkeypatch.setitem(sys.modules, _node.__name__, None)
    (batch,) = _scheduler._task("scan", 1, "work", "", 1)([pa.record_batch({"id": [0]})])
    assert "Install the wheel on every node" in json.loads(batch["report"][0].as_py())["message"]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"out": "s3://bucket/out"}, "plain path"), ({"format": "csv"}, "Leave format out"), ({"tasks": 0}, "--tasks")],
)
def test_wrong_usage_leaves_nothing(spark: SparkSession, wrong: dict[str, Any], message: str) -> None:
    with pytest.raises(cb.UsageError, match=message):
        rate(spark, small_book(), **{**SMALL, "out": "out", **wrong})
    assert os.listdir() == ["small.parquet"]


def test_a_second_driver_is_kept_out(spark: SparkSession) -> None:
    with Work(Path("work")), pytest.raises(cb.UsageError, match="Another run is using"):
        rate(spark, small_book(), **SMALL, out="out", work="work")


def test_ctrl_c_cancels_the_job_and_ends_the_tool_and_the_run_resumes(spark: SparkSession, watch: Watch) -> None:
    def interrupt() -> int:
        process = watch.held().process
        wait_until(lambda: any(Path("work").glob("_run-*/publish-*.attempt-*")))
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        return process

    book = small_book()
    handler = signal.getsignal(signal.SIGINT)
    watch.hold("publish")
    with ThreadPoolExecutor() as pool, pytest.raises(KeyboardInterrupt):
        interrupting = pool.submit(interrupt)
        rate(spark, book, **SMALL, out="out", work="work")

    wait_until(lambda: not is_running(interrupting.result()))
    assert signal.getsignal(signal.SIGINT) is handler
    assert spark.sparkContext.statusTracker().getActiveJobsIds() == []
    assert not Path("out").exists()

    assert rate(spark, book, **SMALL, out="out", work="work").count() == 3
    assert [call.stage for call in watch.calls()] == ["scan", "merge", "estimate", "rate", "publish", "publish"]
    assert not list(Path("work").glob("_run-*/*.attempt-*"))


def test_the_premiums_are_the_same_after_executors_are_killed(
    spark: SparkSession, watch: Watch, book: Path, on_one_machine: pa.Table
) -> None:
    watch.hold("merge")
    watch.hold("publish")
    with ThreadPoolExecutor() as pool:
        running = pool.submit(rate, spark, book, **JOB, out="out", work="work", tasks=4)
        killed = []
        for stage in ("merge", "publish"):
            call = watch.held()
            assert call.stage == stage
            assert call.executor in ancestors(call.process)
            assert os.getpid() in ancestors(call.executor)
            assert b"CoarseGrainedExecutorBackend" in Path(f"/proc/{call.executor}/cmdline").read_bytes()
            os.kill(call.executor, signal.SIGKILL)
            killed.append(call)

        assert_same(running.result(), on_one_machine)

    for call in killed:
        first, second = (attempt for attempt in watch.calls(call.stage) if attempt.task == call.task)
        assert first == call
        assert second.executor != call.executor
    assert not any(is_running(call.process) for call in watch.calls())
