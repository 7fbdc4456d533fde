"""What the tasks of the test cluster did."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Call:
    stage: str
    task: int
    process: int
    executor: int
    cpus: int
    megabytes: int

    @staticmethod
    def parse(line: str) -> Call:
        stage, *numbers = line.split()
        return Call(stage, *map(int, numbers))


class Watch:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        (folder / "stuck").mkdir(parents=True)
        os.mkfifo(folder / "stuck" / "_plan.segment")
        self.forget()

    def forget(self) -> None:
        (self.folder / "calls").write_text("")

    def calls(self, stage: str | None = None) -> list[Call]:
        calls = map(Call.parse, (self.folder / "calls").read_text().splitlines())
        return [call for call in calls if stage in (None, call.stage)]

    def hold(self, stage: str) -> None:
        """The stage's next task does not end by itself."""
        (self.folder / f"hold-{stage}").touch()

    def held(self) -> Call:
        wait_until((self.folder / "held").exists)
        call = Call.parse((self.folder / "held").read_text())
        (self.folder / "held").unlink()
        wait_until(lambda: Path(f"/proc/{call.process}/comm").read_text().strip() == "credibility")
        return call


def is_running(process: int) -> bool:
    try:
        return "State:\tZ" not in Path(f"/proc/{process}/status").read_text()
    except OSError:
        return False


def ancestors(process: int) -> list[int]:
    parent = int(Path(f"/proc/{process}/status").read_text().partition("PPid:")[2].split()[0])
    return [parent, *ancestors(parent)] if parent > 0 else []


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
