"""Each library's frames as Arrow, and Arrow as its frames. No library is imported unless the user has done so."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import pyarrow as pa

from ._errors import InputError

BATCH_ROWS = 1 << 17
Wanted = Callable[[str], bool]
_CONVERSION_ERRORS = (pa.ArrowException, OverflowError, TypeError, ValueError)


class Kind:
    """A kind of frame, and the types that one frame's columns had. It does not hold the rows. This one is Arrow's."""

    def __init__(self) -> None:
        self.unreadable: dict[str, str] = {}

    def export(self, frame: Any, wanted: Wanted) -> tuple[pa.Table | pa.RecordBatchReader, list[str]]:
        """The wanted columns, and the names of the others."""
        if isinstance(frame, pa.RecordBatch):
            frame = pa.Table.from_batches([frame])
        if isinstance(frame, pa.Table):
            kept = [place for place, name in enumerate(frame.schema.names) if wanted(name)]
            return frame.select(kept), _others(frame.schema.names, wanted)
        reader = frame if isinstance(frame, pa.RecordBatchReader) else pa.RecordBatchReader.from_stream(frame)
        kept = [place for place, name in enumerate(reader.schema.names) if wanted(name)]
        schema = pa.schema([reader.schema.field(place) for place in kept])
        batches = (batch.select(kept) for batch in reader)
        return pa.RecordBatchReader.from_batches(schema, batches), _others(reader.schema.names, wanted)

    def build(self, table: pa.Table, keys: Mapping[str, str]) -> Any:
        """`keys` has the frame's column for each of the table's that comes from one."""
        return table

    def align(self, prices: Any, frame: Any) -> Any:
        """Labels a frame that has a row for each of another's."""
        return prices

    def _refused(self, name: str, reason: str, rows: int) -> pa.Array:
        """A column that the tool refuses if the job uses it. Left out, an optional one would not be missed."""
        self.unreadable[name] = reason
        return pa.nulls(rows, pa.list_(pa.int8()))


class _Pandas(Kind):
    def __init__(self) -> None:
        super().__init__()
        self._columns: dict[str, tuple[Hashable, Any]] = {}

    def export(self, frame: Any, wanted: Wanted) -> tuple[pa.Table, list[str]]:
        columns = [(label, frame.iloc[:, place]) for place, label in enumerate(frame.columns)]
        for label in frame.index.names:
            if label is not None and label not in frame.columns and wanted(str(label)):
                columns.append((label, frame.index.get_level_values(label)))
        arrays = {}
        for label, column in columns:
            name = str(label)
            if name in self._columns:
                raise InputError(f"The frame has two columns named '{name}'. Drop or rename one.")
            if wanted(name):
                self._columns[name] = (label, column.dtype)
                try:
                    arrays[name] = pa.array(self._plain(column), from_pandas=not self._holds_floats(column))
                except _CONVERSION_ERRORS as error:
                    arrays[name] = self._refused(name, str(error), len(frame))
        return pa.table(arrays), _others([str(label) for label, _ in columns], wanted)

    def build(self, table: pa.Table, keys: Mapping[str, str]) -> Any:
        columns = {}
        for name, column in zip(table.column_names, table.columns):
            if name in keys:
                label, dtype = self._columns[keys[name]]
                columns[label if name == keys[name] else name] = self._series(column, dtype)
            else:
                columns[name] = column.to_pandas()
        return sys.modules["pandas"].DataFrame(columns, copy=False)

    def align(self, prices: Any, frame: Any) -> Any:
        # A name that is both a column and a level of the index makes every merge on it ambiguous.
        levels = [name for name in frame.index.names if name in prices.columns and self._is_copy(prices, frame, name)]
        return prices.drop(columns=levels).set_axis(frame.index)

    @staticmethod
    def _is_copy(prices: Any, frame: Any, level: Hashable) -> bool:
        """A level may only share its name with a result, such as `premium`."""
        return bool(frame.index.get_level_values(level).equals(sys.modules["pandas"].Index(prices[level])))

    @staticmethod
    def _holds_floats(column: Any) -> bool:
        """The tool takes NaN as missing, so NumPy's floats need no pass that looks for it."""
        return str(column.dtype) in ("float32", "float64")

    @staticmethod
    def _plain(column: Any) -> Any:
        """The bands that `pandas.cut` makes go as their labels."""
        pandas = sys.modules["pandas"]
        if isinstance(getattr(column.dtype, "categories", None), pandas.IntervalIndex):
            return column.array.rename_categories(str)
        return column

    @staticmethod
    def _series(column: pa.ChunkedArray, dtype: Any) -> Any:
        pandas = sys.modules["pandas"]
        if isinstance(dtype, pandas.ArrowDtype):
            return column.to_pandas(types_mapper=pandas.ArrowDtype)
        if isinstance(dtype, pandas.CategoricalDtype):
            values = column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
            categories = _Pandas._plain(pandas.Series([], dtype=dtype)).dtype.categories
            codes = categories.get_indexer(_Pandas._series(values, categories.dtype))
            return pandas.Series(pandas.Categorical.from_codes(codes, dtype=dtype))
        if pandas.api.types.is_object_dtype(dtype):
            return pandas.Series(column.to_pylist(), dtype=object)
        if dtype.kind in "iub":
            # NumPy's integers have no null, and as floats long ones would lose digits.
            exact = column.to_pandas(types_mapper=pandas.ArrowDtype)
            nullable = pandas.Series([], dtype=dtype).convert_dtypes().dtype
            return exact.astype(nullable if column.null_count else dtype)
        return column.to_pandas().astype(dtype)


class _Polars(Kind):
    def __init__(self, lazy: bool) -> None:
        super().__init__()
        self._lazy = lazy
        self._schema: Mapping[str, Any] = {}

    def export(self, frame: Any, wanted: Wanted) -> tuple[pa.Table, list[str]]:
        polars = sys.modules["polars"]
        self._schema = frame.collect_schema()
        columns, objects = [], []
        for place, (name, dtype) in enumerate(self._schema.items()):
            if wanted(name) and dtype == polars.Object:
                objects.append(name)
            elif wanted(name):
                # Arrow has no integers of 128 bits.
                is_wide = dtype.is_integer() and "128" in str(dtype)
                columns.append(polars.nth(place).cast(polars.String) if is_wide else polars.nth(place))
        chosen = frame.lazy().select(columns).collect()
        # Text goes as views, without a copy of the whole. It is converted batch by batch, as it is written.
        texts = chosen.select(polars.col(polars.String)).to_arrow(compat_level=polars.CompatLevel.newest())
        rest = chosen.drop(polars.col(polars.String)).to_arrow()
        arrays = dict(zip([*texts.column_names, *rest.column_names], [*texts.columns, *rest.columns]))
        arrays.update({name: self._refused(name, "it holds Python objects", chosen.height) for name in objects})
        return pa.table({name: arrays[name] for name in self._schema if name in arrays}), _others(list(self._schema), wanted)

    def build(self, table: pa.Table, keys: Mapping[str, str]) -> Any:
        frame = sys.modules["polars"].from_arrow(table).cast({name: self._schema[source] for name, source in keys.items()})
        return frame.lazy() if self._lazy else frame


class _DuckDb(Kind):
    def __init__(self) -> None:
        super().__init__()
        self._types: dict[str, str] = {}
        self._anchor: Any = None

    def export(self, frame: Any, wanted: Wanted) -> tuple[pa.RecordBatchReader, list[str]]:
        self._types = {name: str(dtype) for name, dtype in zip(frame.columns, frame.types)}
        self._anchor = frame.limit(0)
        chosen = frame.project(", ".join(_quoted(name) for name in frame.columns if wanted(name)) or "1")
        read = getattr(chosen, "to_arrow_reader", None) or chosen.fetch_arrow_reader
        return read(BATCH_ROWS), _others(frame.columns, wanted)

    def build(self, table: pa.Table, keys: Mapping[str, str]) -> Any:
        duckdb = sys.modules["duckdb"]
        columns = ", ".join(
            f"CAST({_quoted(name)} AS {self._types[keys[name]]}) AS {_quoted(name)}" if name in keys else _quoted(name)
            for name in table.column_names
        )
        # Only relations of one connection can be joined, and a relation's query is the one way to reach its connection.
        credibility_rows = table
        try:
            return self._anchor.query("credibility_anchor", "FROM credibility_rows").project(columns)
        except duckdb.Error:
            return duckdb.from_arrow(credibility_rows).project(columns)


def kind_of(value: object) -> Kind | None:
    """None if the value is no frame."""
    if _is(value, "pandas", "DataFrame"):
        return _Pandas()
    if _is(value, "polars", "DataFrame") or _is(value, "polars", "LazyFrame"):
        return _Polars(lazy=_is(value, "polars", "LazyFrame"))
    if _is(value, "duckdb", "DuckDBPyRelation"):
        return _DuckDb()
    is_column = isinstance(value, pa.ChunkedArray) or _is(value, "pandas", "Series") or _is(value, "polars", "Series")
    return Kind() if hasattr(value, "__arrow_c_stream__") and not is_column else None


def _is(value: object, library: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(library), name, ()))


def _others(names: list[str], wanted: Wanted) -> list[str]:
    return [name for name in names if not wanted(name)]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
