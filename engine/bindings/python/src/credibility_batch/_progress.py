"""One line that shows how far a long run has come, and is gone when it ends."""

from __future__ import annotations

import sys
import time

QUIET_SECONDS = 2.0
_PAUSE_SECONDS = 0.5
_BAR_WIDTH = 20


class Progress:
    """Without a choice, it is shown on a terminal and in a notebook, but not in a log."""

    def __init__(self, shown: bool | None = None) -> None:
        self._shown = _is_watched() if shown is None else shown
        self._started = time.monotonic()
        self._due = self._started + QUIET_SECONDS
        self._stage = "start"
        self._share: float | None = None
        self._width = 0

    def report(self, stage: str, share: float | None = None) -> None:
        self._stage = stage
        self._share = share
        self.tick()

    def tick(self) -> None:
        now = time.monotonic()
        if not self._shown or now < self._due:
            return
        self._due = now + _PAUSE_SECONDS
        line = f"credibility {now - self._started:4.0f} s  {self._stage}"
        if self._share is not None:
            line += f" [{'#' * round(self._share * _BAR_WIDTH):<{_BAR_WIDTH}}] {self._share:.0%}"
        self._width = max(self._width, len(line))
        print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width > 0:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
            self._width = 0


def _is_watched() -> bool:
    if sys.stderr is None:
        return False
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or sys.stderr.isatty()
