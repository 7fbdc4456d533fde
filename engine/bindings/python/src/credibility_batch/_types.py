"""What a type checker is told about frames. None of the libraries has to be installed."""

import os
from collections.abc import Sequence
from typing import Protocol, TypeVar


class _Frame(Protocol):
    """What the frames of pandas, Polars and DuckDB, and Arrow's tables, have in common."""

    @property
    def columns(self) -> object: ...


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: None = None, /) -> object: ...


FrameT = TypeVar("FrameT", bound=_Frame)
Source = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | ArrowStream
