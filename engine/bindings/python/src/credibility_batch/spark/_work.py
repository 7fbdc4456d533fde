"""The driver's hold on the work folder."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
import uuid
from pathlib import Path
from typing import IO, TYPE_CHECKING

from .._errors import ToolError, UsageError

if TYPE_CHECKING:
    from typing import Self

MARK_NAME = "_spark-driver"


def shared_folder(keyword: str, path: str | os.PathLike[str]) -> Path:
    """A full path, since an executor has a working folder of its own."""
    text = os.fspath(path)
    if not text or text.lower().endswith(".xlsx") or "://" in text or text.startswith(("dbfs:", "file:", "hdfs:")):
        raise UsageError(f"{keyword} is '{text}'. Give the plain path of a folder that is mounted on every node.")
    return Path(os.path.abspath(os.path.expanduser(text)))


class Work:
    """Keeps a second driver out, and leaves a mark by which a task knows that it sees the driver's folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.mark = uuid.uuid4().hex
        self._all_frames = folder / "_spark-frames"
        self.frames = self._all_frames / self.mark
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> Self:
        try:
            with contextlib.ExitStack() as undo:
                self._take(undo)
                self._undo = undo.pop_all()
        except OSError as error:
            raise ToolError(f"{self.folder} cannot be written: {error.strerror}. Give work another folder.") from error
        return self

    def __exit__(self, *error: object) -> None:
        self._undo.close()

    def _take(self, undo: contextlib.ExitStack) -> None:
        if not self.folder.is_dir():
            self.folder.mkdir(parents=True)
            undo.callback(self._remove_if_empty)
        path = self.folder / MARK_NAME
        file = undo.enter_context(path.open("a", encoding="ascii"))
        self._lock(file)
        undo.callback(path.unlink, missing_ok=True)
        file.truncate(0)
        file.write(self.mark)
        file.flush()
        os.fsync(file.fileno())

        # With any that a killed driver left.
        undo.callback(shutil.rmtree, self._all_frames, ignore_errors=True)

    def _lock(self, file: IO[str]) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(f"Another run is using {self.folder}. Wait for it, or give another work and out.") from None
            except OSError:
                # The file system has no locks, of which the tool warns.
                pass

    def _remove_if_empty(self) -> None:
        with contextlib.suppress(OSError):
            self.folder.rmdir()
