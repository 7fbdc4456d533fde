"""Rates a book every night in stages, for Airflow 3. Every worker needs the tool, and the same paths to the files."""

import os
from datetime import UTC, datetime
from typing import Any

from airflow.exceptions import AirflowException, AirflowFailException
from airflow.providers.standard.hooks.subprocess import SubprocessHook
from airflow.sdk import DAG, BaseOperator, Context, chain

TOOL = os.environ.get("CREDIBILITY_TOOL", "credibility")
JOB = os.environ.get("CREDIBILITY_JOB", "/shared/rating/nightly.toml")
WORK = os.environ.get("CREDIBILITY_WORK", "/shared/rating/work")
TASKS = int(os.environ.get("CREDIBILITY_TASKS", "16"))

# Wrong usage, bad input, data that cannot support the model, or a finding: another try would end the same way.
FINAL_EXIT_CODES = (2, 3, 4, 5)


class Stage(BaseOperator):
    """One task of the stage that its task_id names."""

    def __init__(self, *, options: list[str] | None = None, **settings: Any) -> None:
        super().__init__(**settings)
        self.options = options or []
        self.process: SubprocessHook | None = None

    def execute(self, context: Context) -> None:
        self.process = SubprocessHook()
        command = [TOOL, "stage", self.task_id, f"--work={WORK}", "--log=json", *self.options]
        # From the job's folder, so that the plan is the same at each try.
        result = self.process.run_command(command, cwd=os.path.dirname(JOB))
        if result.exit_code == 0:
            return
        message = f"{self.task_id} ended with exit code {result.exit_code}: {result.output}"
        if result.exit_code in FINAL_EXIT_CODES:
            raise AirflowFailException(message)
        raise AirflowException(message)

    def on_kill(self) -> None:
        if self.process is not None:
            self.process.send_sigterm()  # type: ignore[no-untyped-call]


with DAG(
    "credibility",
    schedule="30 2 * * *",
    start_date=datetime(2026, 1, 1, tzinfo=UTC),
    catchup=False,
    # Nothing else keeps two runs on the same results apart.
    max_active_runs=1,
    default_args={"retries": 2},
) as dag:
    each_task = [[f"--task={index}"] for index in range(TASKS)]
    chain(
        Stage(task_id="plan", options=[f"--job={JOB}", f"--tasks={TASKS}"]),
        Stage.partial(task_id="scan").expand(options=each_task),
        Stage.partial(task_id="merge").expand(options=each_task),
        Stage(task_id="estimate"),
        Stage.partial(task_id="rate").expand(options=each_task),
        Stage(task_id="publish"),
    )
