"""Finds the tool, runs one of its commands, and reads its log."""

from __future__ import annotations

import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from ._errors import Finding, ToolError, error_of
from ._options import arguments, keywords_note
from ._progress import Progress

_POLL_SECONDS = 0.1
_SECONDS_TO_CLEAR_UP = 30


@dataclass
class Outcome:
    """What a command printed. The caller passes the warnings to `warn`, once it has nothing left to clear up."""

    output: str = ""
    warnings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    run_id: str = ""


@dataclass(frozen=True)
class Launch:
    """What a scheduler adds to the tool's process: variables, and a call that is made in it before the tool starts."""

    variables: Mapping[str, str] = field(default_factory=dict)
    prepare: Callable[[], object] | None = None


def packaged_tool() -> Path:
    return Path(__file__).parent / "_app" / ("credibility.exe" if sys.platform == "win32" else "credibility")


def find_tool() -> str:
    """CREDIBILITY_TOOL, or else the copy in this package, or else the one on the PATH."""
    if named := os.environ.get("CREDIBILITY_TOOL"):
        if found := shutil.which(named):
            return found
        raise ToolError(f"CREDIBILITY_TOOL is '{named}', which is not a program. Correct it, or unset it.")
    if packaged_tool().is_file():
        return str(packaged_tool())
    if found := shutil.which("credibility"):
        return found
    raise ToolError("The credibility tool was not found. Install this package from its wheel, or set CREDIBILITY_TOOL.")


def run(
    command: Sequence[str],
    operands: Sequence[str],
    options: Mapping[str, object],
    *,
    progress: Progress | None = None,
    reword: Callable[[str], str] = str,
    launch: Launch | None = None,
) -> Outcome:
    """Runs a command such as `["stage", "scan"]`, and raises its failure. `reword` is applied to all that it says."""
    words = [find_tool(), *command, "--log=json", *arguments(options), *(["--", *operands] if operands else [])]
    log = _Log(progress or Progress(shown=False), reword)
    with tempfile.TemporaryFile() as output:
        exit_code = _follow(words, output, log, launch or Launch())
        output.seek(0)
        log.outcome.output = reword(output.read().decode("utf-8", "replace").replace("\r\n", "\n"))
    if exit_code == 0:
        return log.outcome
    if log.errors:
        error = error_of(exit_code, log.errors[-1].message, log.errors[:-1])
        if note := keywords_note(str(error)):
            error.add_note(note)
        raise error
    ending = f"was killed by signal {-exit_code}" if exit_code < 0 else f"ended with exit code {exit_code}"
    raise ToolError("\n".join([f"{words[0]} {ending}.", *log.other_lines]))


class _Log:
    def __init__(self, progress: Progress, reword: Callable[[str], str]) -> None:
        self.progress = progress
        self.outcome = Outcome()
        self.errors: list[Finding] = []
        self.other_lines: list[str] = []
        self._reword = reword

    def read(self, line: bytes) -> None:
        try:
            entry = json.loads(line)
            level = entry["level"]
            said = Finding(entry["code"], self._reword(entry["message"]))
        except (ValueError, KeyError, TypeError):
            # The loader and the runtime write plain text.
            self.other_lines.append(line.decode("utf-8", "replace").rstrip())
            return
        self.outcome.run_id = entry.get("run", "")
        if said.code == "progress":
            self.progress.report(said.message, entry.get("share"))
        elif level == "warning":
            self.outcome.warnings.append(said)
        elif level == "error":
            self.errors.append(said)
        else:
            self.outcome.notes.append(said.message)


def _follow(words: list[str], output: IO[bytes], log: _Log, launch: Launch) -> int:
    # A thread reads the log, since on Windows Ctrl-C does not end a read.
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    process = _start(words, output, launch)
    try:
        threading.Thread(target=_pass_lines, args=(process.stderr, lines), daemon=True).start()
        while True:
            try:
                line = lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                log.progress.tick()
                continue
            if not line:
                return process.wait()
            log.read(line)
    finally:
        _stop(process)
        log.progress.clear()


def _pass_lines(stream: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    try:
        with stream:
            for line in stream:
                lines.put(line)
    finally:
        lines.put(b"")


def _start(words: list[str], output: IO[bytes], launch: Launch) -> subprocess.Popen[bytes]:
    """The tool is kept from Ctrl-C and hears only `_stop`, since a second signal would end it before it has cleared up."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            creationflags=flags,
            env={**os.environ, **launch.variables},
            preexec_fn=launch.prepare,  # noqa: PLW1509 - it takes no lock that another thread could hold
        )
    except OSError as error:
        raise ToolError(f"{words[0]} could not be started: {error.strerror}.") from error
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is not None:
        return
    try:
        if sys.platform == "win32":
            process.send_signal(signal.CTRL_BREAK_EVENT)
        else:
            process.terminate()
        process.wait(_SECONDS_TO_CLEAR_UP)
    except (OSError, subprocess.TimeoutExpired):
        # Without a console, Windows has no way to ask.
        pass
    finally:
        process.kill()
        process.wait()
