"""Airflow runs the sample by `airflow dags test`, in one process, on SQLite and with the image's executable."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from books import SAMPLES, gives_actuars_premiums
from image import BARE, Image

JOB = 'input = "hachemeister.csv"\nlevels = ["state"]\nratio = "severity"\nweight = "claims"\nout = "results"\nformat = "csv"\n'

# The first try of estimate fails as a full disk would.
FAILS_ONCE = """#!/bin/sh
if [ "$2" = estimate ] && mkdir tried 2>/dev/null; then exit 1; fi
exec {tool} "$@"
"""


def airflow(home: Path, settings: dict[str, str], *arguments: str) -> None:
    environment = {
        **BARE,
        **settings,
        "AIRFLOW_HOME": str(home),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW__CORE__DEFAULT_TASK_RETRY_DELAY": "0",
    }
    # A failed run shows in the database, which the tests read.
    subprocess.run([sys.executable, "-m", "airflow", *arguments], env=environment, timeout=240, check=False)


@pytest.fixture(scope="module")
def home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("airflow")
    (folder / "dags").mkdir()
    shutil.copy(SAMPLES / "airflow_dag.py", folder / "dags")
    airflow(folder, {}, "db", "migrate")
    return folder


def run_dag(home: Path, data: Path, job: str, tool: Path) -> dict[tuple[str, int], tuple[str, int]]:
    """The state and the tries of each task, by its stage and index."""
    (data / "job.toml").write_text(job)
    settings = {"TOOL": tool, "JOB": data / "job.toml", "WORK": data / "work", "TASKS": 2}
    airflow(home, {f"CREDIBILITY_{name}": str(value) for name, value in settings.items()}, "dags", "test", "credibility")
    latest = "select run_id from dag_run order by id desc limit 1"
    with closing(sqlite3.connect(home / "airflow.db")) as database:
        rows = database.execute(f"select task_id, map_index, state, try_number from task_instance where run_id = ({latest})")
        return {(stage, index): (state, tries) for stage, index, state, tries in rows}


def test_the_stages_give_the_premiums_and_code_1_is_retried(home: Path, data: Path, image: Image) -> None:
    tool = data / "fails-once"
    tool.write_text(FAILS_ONCE.format(tool=image.root / "opt/credibility/credibility"))
    tool.chmod(0o755)

    tasks = run_dag(home, data, JOB, tool)

    mapped = {(stage, index): ("success", 1) for stage in ("scan", "merge", "rate") for index in (0, 1)}
    assert tasks == {**mapped, ("plan", -1): ("success", 1), ("estimate", -1): ("success", 2), ("publish", -1): ("success", 1)}
    assert gives_actuars_premiums(data / "results")


def test_a_wrong_column_fails_at_the_first_try(home: Path, data: Path, image: Image) -> None:
    tasks = run_dag(home, data, JOB.replace('"claims"', '"exposure"'), image.root / "opt/credibility/credibility")

    assert tasks["plan", -1] == ("failed", 1)
    assert tasks["publish", -1][0] == "upstream_failed"
    assert not (data / "results").exists()
