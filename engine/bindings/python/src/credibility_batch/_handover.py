"""Hands frames to the tool as uncompressed Arrow files in a temporary folder, and keeps that folder out of its messages."""

from __future__ import annotations

import fnmatch
import json
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from . import _tool
from ._errors import CredibilityError, InputError, ToolError, UsageError
from ._frames import BATCH_ROWS, Kind, Wanted, kind_of
from ._keys import Origin, folded
from ._options import items, option_name, spell
from ._progress import Progress

# Files are written in parallel. Their size is fixed, so that the order of the sums does not depend on the machine.
PART_ROWS = 16 * BATCH_ROWS
_BOOK = "frame"


class Handover:
    """The folder goes when this does."""

    def __init__(self, parent: object = None, progress: bool | None = None) -> None:
        try:
            if parent is not None:
                os.makedirs(spell(parent), exist_ok=True)
            self.folder = Path(tempfile.mkdtemp(prefix="credibility-", dir=None if parent is None else spell(parent))).absolute()
        except OSError as error:
            raise ToolError(f"No temporary folder could be made: {error}. Name another place with temp=.") from error
        self.remove = weakref.finalize(self, _remove, self.folder, os.getpid())
        self._progress = Progress(progress)
        self._unreadable: dict[str, str] = {}
        path = rf"(?:[^\s'\"<>(]|{re.escape(str(self.folder.parent))})*?{re.escape(self.folder.name)}[/\\]+"
        self._copies = re.compile(rf"'?{path}([\w-]+)\.copy(?:[/\\]+(\d+)\.\w+)?'?(?:(,? row )(\d+(?:,\d\d\d)*))?")

    @contextmanager
    def removed_on_failure(self) -> Iterator[None]:
        # A notebook keeps the last traceback, and with it this object.
        try:
            yield
        except BaseException:
            self._progress.clear()
            self.remove()
            raise

    def inputs(self, data: object, wanted: Wanted) -> tuple[list[str], Origin]:
        if kind := kind_of(data):
            return self._write(_BOOK, kind, data, wanted, PART_ROWS)
        paths = [] if data is None else items(data)
        if paths is None:
            paths = [data]
        if isinstance(data, Mapping) or not all(isinstance(path, (str, os.PathLike)) for path in paths):
            raise UsageError(
                f"The data must be one frame of pandas, Polars, Arrow or DuckDB, or paths, and not this {type(data).__name__}."
            )
        return [_operand(spell(path)) for path in paths], Origin()

    def as_results(self, keyword: str, value: object, levels: Sequence[str]) -> object:
        """A frame of keys and premiums, laid out as a run's folder. Any other value stays as it is."""
        if (kind := kind_of(value)) is None:
            return value
        keys = {prefix + folded(level) for level in levels for prefix in ("", "key_")}
        rows, _ = kind.export(value, lambda name: folded(name) in (*keys, "premium"))
        self._unreadable.update(kind.unreadable)
        table = rows if isinstance(rows, pa.Table) else rows.read_all()
        table = table.cast(pa.schema(field.with_type(_stored(field.type)) for field in table.schema))
        key_columns = [name for name in table.column_names if folded(name) != "premium"]
        if len(key_columns) in (0, table.num_columns):
            raise InputError(f"As a frame, {keyword} needs the columns of the job's levels, and 'premium'.")
        _require_distinct(keyword, table.select(key_columns))
        folder = self._folder_of(keyword)
        (folder / "premiums").mkdir()
        pyarrow.parquet.write_table(table, folder / "premiums" / "part-00000.parquet")
        return folder

    def run(self, command: str, operands: Sequence[str], options: Mapping[str, object]) -> _tool.Outcome:
        given = {keyword: self._value(keyword, value) for keyword, value in options.items()}
        try:
            return _tool.run([command], operands, given, progress=self._progress, reword=self.reword)
        except CredibilityError as error:
            for name, reason in self._unreadable.items():
                if f"'{folded(name)}'" in str(error).casefold() and "list" in str(error).casefold():
                    cure = "Give it one type, as with astype(str)."
                    raise InputError(f"The frame's column '{name}' cannot be read: {reason}. {cure}") from None
            raise

    def reword(self, text: str) -> str:
        return self._copies.sub(_spoken, text) if self.folder.name in text else text

    def locate(self, file: str, row: int) -> tuple[str, int]:
        """A row of a temporary file, as a row of the frame."""
        found = self._copies.search(file) if self.folder.name in file else None
        return (_name(found), int(found[2]) + row) if found else (file, row)

    def _value(self, keyword: str, value: object) -> object:
        if kind := kind_of(value):
            return self._write(keyword, kind, value, lambda _: True, part_rows=None)[0][0]
        if isinstance(value, (list, tuple)) and any(map(kind_of, value)):
            return [self._value(f"{keyword}_{place}", item) for place, item in enumerate(value, 1)]
        if isinstance(value, Mapping):
            path = self._folder_of(keyword) / "0.json"
            path.write_text(json.dumps(dict(value), default=lambda array: array.tolist()), encoding="utf-8")
            return path
        # Results stand for their file of the option's name, if they have one.
        if isinstance(value, os.PathLike) and (file := Path(value, f"{option_name(keyword)}.json")).is_file():
            return file if Path(value, "run.json").is_file() else value
        return value

    def _folder_of(self, name: str) -> Path:
        folder = self.folder / (re.sub(r"\W", "_", name) + ".copy")
        folder.mkdir()
        return folder

    def _write(self, name: str, kind: Kind, frame: object, wanted: Wanted, part_rows: int | None) -> tuple[list[str], Origin]:
        rows, others = kind.export(frame, wanted)
        self._unreadable.update(kind.unreadable)
        if not rows.schema.names:
            raise InputError(f"The job names none of the frame's columns, which are {others}.")
        parts = {0: rows}
        if isinstance(rows, pa.Table) and part_rows is not None and rows.num_rows > part_rows:
            parts = {first: rows.slice(first, part_rows) for first in range(0, rows.num_rows, part_rows)}
        folder = self._folder_of(name)
        paths = [str(folder / f"{first:012}.arrows") for first in parts]
        pool = ThreadPoolExecutor(pa.cpu_count())
        try:
            if len(parts) == 1:
                self._write_part(paths[0], rows, others)
            else:
                list(pool.map(self._write_part, paths, parts.values(), [others] * len(parts)))
        finally:
            pool.shutdown(cancel_futures=True)
        return paths, Origin(kind, dict(zip(rows.schema.names, rows.schema.types)))

    def _write_part(self, path: str, rows: pa.Table | pa.RecordBatchReader, others: list[str]) -> None:
        """The other columns go as names without values, so that the tool can suggest one for a misspelt name."""
        fields = [field.with_type(_stored(field.type)) for field in rows.schema]
        schema = pa.schema([*fields, *(pa.field(name, pa.null()) for name in others)])
        batches = rows.to_batches(BATCH_ROWS) if isinstance(rows, pa.Table) else rows
        with pa.OSFile(path, "wb") as file, pa.ipc.new_stream(file, schema) as writer:
            for batch in batches:
                columns = [_as_stored(column, field.type) for column, field in zip(batch.columns, fields)]
                stored = pa.RecordBatch.from_arrays(columns + [pa.nulls(batch.num_rows)] * len(others), schema=schema)
                try:
                    writer.write_batch(stored)
                except OSError as error:
                    cure = "Name a folder with more room as temp=."
                    raise ToolError(f"The frame could not be copied to {self.folder.parent}: {error}. {cure}") from error
                self._progress.report("copy")


def settled(options: Mapping[str, object]) -> dict[str, object]:
    """Options are read twice, which a generator would not survive."""
    return {keyword: _settled(value) for keyword, value in options.items()}


def _settled(value: object) -> object:
    if isinstance(value, (list, tuple, Iterator)) and kind_of(value) is None:
        return [_settled(item) for item in value]
    # No shell is there to do it, and the tool would make a folder named ~.
    if isinstance(value, (str, Path)) and str(value).startswith(("~/", f"~{os.sep}")):
        return type(value)(os.path.expanduser(value))
    return value


def named_in(values: Iterable[object]) -> Wanted:
    """Tells whether the values could name a column: alone, in a sum or a condition, or by a pattern."""
    text = "\n".join(_texts(values)).casefold()
    words = [*text.split("\n"), *re.split(r"[\n,+=]", text)]
    patterns = [word.strip().replace("[", "[[]") for word in words if "*" in word]

    def wanted(column: str) -> bool:
        name = folded(column)
        spellings = "|".join(re.escape(spelling) for spelling in (name, name.replace('"', '""')))
        is_named = re.search(rf"(?<!\w)({spellings})(?!\w)", text) is not None
        return is_named or any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)

    return wanted


def _texts(value: object) -> Iterator[str]:
    if kind_of(value) is not None:
        return
    several = list(value.values()) if isinstance(value, Mapping) else items(value)
    if several is not None:
        for item in several:
            yield from _texts(item)
        return
    text = spell(value)
    yield text
    # Stored parameters may name columns too.
    for path in (text, os.path.join(text, "parameters.json")):
        if path.endswith(".json") and os.path.isfile(path):
            try:
                yield from _texts(json.loads(Path(path).read_bytes()))
            except (OSError, ValueError):
                continue


def _require_distinct(keyword: str, keys: pa.Table) -> None:
    """The tool trusts a run's results to have each risk once, and would take the first of several."""
    names = keys.column_names
    if any(pa.types.is_nested(dtype) for dtype in keys.schema.types):
        return
    risks = keys.unify_dictionaries().group_by(names).aggregate([]).num_rows
    if risks < keys.num_rows:
        raise InputError(
            f"The value of {keyword} has {keys.num_rows:,} rows, but only {risks:,} different values of {', '.join(names)}. "
            "Give one row for each risk, with all its levels."
        )


def _stored(dtype: pa.DataType) -> pa.DataType:
    # Each slice of a column of views would be written with the whole column's text.
    # Offsets of 64 bits would only make the copy larger, and so slower.
    if pa.types.is_string_view(dtype) or pa.types.is_large_string(dtype):
        return pa.string()
    return dtype


def _as_stored(column: pa.Array, dtype: pa.DataType) -> pa.Array:
    # A cast of a slice would make offsets for all the rows before it too.
    if column.type != dtype and pa.types.is_large_string(column.type):
        column = pa.concat_arrays([column])
    return column.cast(dtype)


def _operand(path: str) -> str:
    return os.path.join(os.curdir, path) if path.startswith("-") else os.path.expanduser(path)


def _name(found: re.Match[str]) -> str:
    return "the frame" if found[1] == _BOOK else f"the value of {found[1]}"


def _spoken(found: re.Match[str]) -> str:
    if found[4] is None:
        return _name(found)
    return f"{_name(found)}{found[3]}{int(found[2] or 0) + int(found[4].replace(',', '')):,}"


def _remove(folder: Path, owner: int) -> None:
    # A forked child has a copy of every fit.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
