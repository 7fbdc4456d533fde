"""An executor's part of a run: one task, within its share of the node."""

from __future__ import annotations

import ctypes
import os
import signal
import socket
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from .. import _tool
from .._errors import CredibilityError, Finding, ToolError
from ._work import MARK_NAME

_MEGABYTE = 1 << 20
_LEAST_MEGABYTES = 384
_PR_SET_PDEATHSIG = 1
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Grant:
    """What one task may use."""

    cpus: int
    megabytes: int


def grant_variables(grant: Grant) -> dict[str, str]:
    """The tool reads a scheduler's grant from these. Unlike options, they yield to a job file, and may differ by node."""
    return {"SLURM_CPUS_PER_TASK": str(grant.cpus), "SLURM_MEM_PER_NODE": str(grant.megabytes)}


def perform(stage: str | None, task: int, tasks: int, work: str, mark: str, cpus: int, executor_cores: int) -> dict[str, object]:
    """Runs a task, or without a stage only looks at the node. It raises what is worth another try, and returns the rest."""
    grant = _grant(cpus, tasks if stage else sys.maxsize, executor_cores)
    try:
        _require_ready(Path(work), mark)
    except ToolError as error:
        # A retry elsewhere would hide a node that loses its part of a written frame.
        return {"exit_code": 1, "message": f"On the executor at {socket.gethostname()}: {error}", "findings": []}
    if stage is None:
        return {"exit_code": 0, "grant": asdict(grant), "findings": []}

    launch = _tool.Launch(grant_variables(grant), _ending_with_worker())
    try:
        outcome = _tool.run(["stage", stage], [], {"work": work, "task": task}, launch=launch)
    except ToolError:
        raise
    except CredibilityError as error:
        return {"exit_code": error.exit_code, "message": str(error), "findings": _plain(*error.findings)}
    return {"exit_code": 0, "findings": _plain(*outcome.warnings)}


def _plain(*findings: Finding) -> list[dict[str, str]]:
    return [asdict(finding) for finding in findings]


def _require_ready(work: Path, mark: str) -> None:
    _tool.find_tool()
    cure = "Give work a folder that is mounted at the same path on every node, and that the executors' user can write."
    try:
        seen = (work / MARK_NAME).read_text(encoding="ascii")
    except OSError as error:
        raise ToolError(f"the driver's folder {work} cannot be read: {error.strerror}. {cure}") from error
    if seen != mark:
        raise ToolError(f"{work} is not the folder that the driver sees. {cure}")


def _grant(cpus: int, tasks: int, executor_cores: int) -> Grant:
    """The tasks on a machine, or in a container, share a quarter of its memory. The rest is left to Spark's heap."""

    def share(limit: int, cores: int) -> int:
        at_once = max(1, min(tasks, cores // cpus))
        return limit // 4 // at_once // _MEGABYTE

    cores = os.cpu_count() or 1
    shares = [share(limit, executor_cores or cores) for limit in _container_limits()]
    if sys.platform != "win32":
        shares.append(share(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), cores))
    megabytes = max(_LEAST_MEGABYTES, min(shares, default=0))

    # Spark's own figure for a worker, from spark.executor.pyspark.memory, is also enforced.
    allowed = int(os.environ.get("PYSPARK_EXECUTOR_MEMORY_MB", "0"))
    return Grant(cpus, min(megabytes, allowed // 2) if allowed > 0 else megabytes)


def _container_limits() -> list[int]:
    texts = [path.read_text(encoding="ascii").strip() for path in map(Path, _CGROUP_LIMITS) if os.access(path, os.R_OK)]
    return [int(text) for text in texts if text.isdigit()]


def _ending_with_worker() -> Callable[[], None] | None:
    """Spark ends a cancelled task's worker with SIGKILL, so only the kernel can end the tool, which is safe at any moment."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    worker = os.getpid()

    def prepare() -> None:
        prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != worker:
            os._exit(1)

    return prepare
