"""The tool writes keys as integers, dates or text. This gives them the types that they had in the user's frame."""

from __future__ import annotations

import datetime
import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ._errors import Finding, warn
from ._frames import Kind

_TICKS_A_DAY = {"s": 86_400, "ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}


@dataclass(frozen=True)
class Origin:
    """Where a table's keys came from. Files have no types to restore."""

    kind: Kind = field(default_factory=Kind)
    types: dict[str, pa.DataType] = field(default_factory=dict)

    def frame(self, table: pa.Table, keys: Iterable[str] = (), zone: str | None = None) -> Any:
        keys = list(keys)
        sources = {folded(name): name for name in self.types}
        # Of columns that differ only in case, the tool takes the one that is spelt as in the job.
        sources.update({folded(key): key for key in keys if key in self.types})
        restored = {}
        for key in dict.fromkeys(map(folded, keys)):
            place = _place_of(key, table.column_names)
            if place is None or key not in sources:
                continue
            source = sources[key]
            name = source if folded(table.column_names[place]) == key else table.column_names[place]
            try:
                table = table.set_column(place, name, _restore(table.column(place), self.types[source], zone))
                restored[name] = source
            except (pa.ArrowException, ValueError) as error:
                warn([Finding("key-type", f"'{name}' is left as the tool wrote it, and not as {self.types[source]}: {error}")])
        return self.kind.build(table, restored)


def folded(name: str) -> str:
    """The tool matches names without regard to case or outer spaces."""
    return name.strip().casefold()


def _place_of(key: str, columns: list[str]) -> int | None:
    names = [folded(column) for column in columns]
    # A key that has a result's name is written under a prefix.
    return next((names.index(name) for name in (f"key_{key}", f"input_{key}", key) if name in names), None)


def _restore(column: pa.ChunkedArray, wanted: pa.DataType, zone: str | None) -> pa.ChunkedArray:
    if column.type == wanted:
        return column
    if pa.types.is_dictionary(wanted):
        return _restore(column, wanted.value_type, zone).dictionary_encode().cast(wanted)
    if pa.types.is_string_view(wanted):
        return pa.chunked_array([_views(chunk) for chunk in column.cast(pa.large_string()).chunks], wanted)
    if not pa.types.is_string(column.type) and not pa.types.is_large_string(column.type):
        return column.cast(wanted)
    if pa.types.is_timestamp(wanted) and wanted.tz is not None:
        return _instants(column, wanted, zone or wanted.tz)
    if pa.types.is_duration(wanted):
        ticks = pc.round(pc.multiply(column.cast(pa.float64()), float(_TICKS_A_DAY[wanted.unit])))
        return ticks.cast(pa.int64()).cast(wanted)
    if pa.types.is_time(wanted):
        return pa.chunked_array([[text and datetime.time.fromisoformat(text) for text in column.to_pylist()]], wanted)
    extension = getattr(wanted, "extension_name", None)
    if extension == "arrow.uuid":
        raw = pa.array([text and uuid.UUID(text).bytes for text in column.to_pylist()], wanted.storage_type)
        return pa.chunked_array([pa.ExtensionArray.from_storage(wanted, raw)])
    if extension == "pandas.period":
        return pa.chunked_array([pa.array(column.to_pandas().astype(wanted.to_pandas_dtype()))])
    return column.cast(wanted)


def _views(texts: pa.Array) -> pa.Array:
    """Before version 25, pyarrow casts short texts to views with a null buffer, and crashes when it exports those."""
    views = texts.cast(pa.string_view())
    validity, *buffers = views.buffers()
    present = [buffer for buffer in buffers if buffer is not None]
    return pa.Array.from_buffers(views.type, len(views), [validity, *present], views.null_count, views.offset)


def _instants(column: pa.ChunkedArray, wanted: pa.DataType, zone: str) -> pa.ChunkedArray:
    """An instant is spelt as the zone's clocks show it, with an offset if they show it for the second time."""
    has_offset = pc.match_substring_regex(column, r":\d\d(\.\d+)? ?[+-]\d\d(:\d\d)?$")
    shown = pc.if_else(has_offset, None, column).cast(pa.timestamp(wanted.unit))
    exact = pc.replace_substring_regex(pc.if_else(has_offset, column, None), " ([+-])", r"\1").cast(wanted)
    return pc.coalesce(exact, pc.assume_timezone(shown, zone, ambiguous="earliest").cast(wanted))
