"""One real cluster of two executors, on this machine alone, for all the tests."""

from __future__ import annotations

import os
import shlex
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession
from watched import Watch

from credibility_batch._tool import find_tool

# The real tool behind a script that records each task, and that a file in the folder can hold back or fail.
WRAPPER = """#!/bin/bash
folder={folder}
if [[ $1 == stage && $2 != plan ]]; then
  read -r _ _ _ daemon _ <"/proc/$PPID/stat"
  read -r _ _ _ executor _ <"/proc/$daemon/stat"
  call="$2 ${{5#--task=}} $$ $executor $SLURM_CPUS_PER_TASK $SLURM_MEM_PER_NODE"
  echo "$call" >>"$folder/calls"
  if [[ -e $folder/fail-$2 ]]; then
    echo '{{"level":"error","code":"system","message":"The disk is \\"full\\"."}}' >&2
    exit 1
  fi
  if mv "$folder/hold-$2" "$folder/holding" 2>/dev/null; then
    echo "$call" >"$folder/held.new" && mv "$folder/held.new" "$folder/held"
    # An attempt to publish waits for its turn, which is taken here. Any other waits for its plan, from a silent pipe.
    [[ $2 == publish ]] || exec {tool} stage "$2" --work="$folder/stuck"
    exec 9>"$(echo "${{4#--work=}}"/_run-*)/.publish-00000.credibility-lock"
    flock 9
  fi
fi
exec {tool} "$@"
"""


@pytest.fixture(scope="session")
def root(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return tmp_path_factory.mktemp("cluster")


@pytest.fixture(scope="session")
def tool() -> str:
    return find_tool()


@pytest.fixture(scope="session")
def connect_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@pytest.fixture(scope="session")
def spark(root: Path, tool: str, connect_port: int) -> Iterator[SparkSession]:
    wrapper = root / "tool"
    wrapper.write_text(WRAPPER.format(folder=shlex.quote(str(root / "watch")), tool=shlex.quote(tool)))
    wrapper.chmod(0o755)
    (root / "watch").mkdir()

    # The executors' folders go under SPARK_HOME, which must not be the installed one.
    home = root / "home"
    home.mkdir()
    for name in ("bin", "jars", "python"):
        (home / name).symlink_to(Path(pyspark.__file__).parent / name)
    os.environ.update(
        SPARK_HOME=str(home),
        SPARK_SCALA_VERSION="2.13",
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="127.0.0.1",
        SPARK_LOCAL_DIRS=str(root / "local"),
        PYSPARK_PYTHON=sys.executable,
    )
    quick = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.master.rest.enabled": "false",
        "spark.driver.extraJavaOptions": quick,
        "spark.executor.extraJavaOptions": quick,
        "spark.executorEnv.CREDIBILITY_TOOL": str(wrapper),
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.cores.max": "2",
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": str(connect_port),
        "spark.sql.warehouse.dir": (root / "warehouse").as_uri(),
        "spark.sql.session.timeZone": "Europe/Berlin",
        # As on a cluster with HDFS, a path without a scheme is not a local one.
        "spark.hadoop.fs.defaultFS": "viewfs:///",
        "spark.hadoop.fs.viewfs.mounttable.default.link./elsewhere": (root / "local").as_uri(),
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=dict(settings)).getOrCreate()
    yield session
    session.stop()


@pytest.fixture
def watch(root: Path, spark: SparkSession) -> Watch:
    shutil.rmtree(root / "watch")
    return Watch(root / "watch")


@pytest.fixture(scope="session")
def book(root: Path, tool: str) -> Path:
    """Four files, so that the scan has four tasks."""
    folder = root / "claims"
    folder.mkdir()
    for seed in range(4):
        words = ["generate", "--risks=3000", "--periods=3", "--layout=shuffled", "--keys=text", f"--seed={seed + 1}"]
        subprocess.run([tool, *words, f"--out={folder}/{seed}.parquet"], check=True, capture_output=True)
    return folder


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, spark: SparkSession) -> None:
    monkeypatch.chdir(tmp_path)
