"""Keys come back in the types that they had, so that results join with the book."""

import datetime as dt
import uuid
from decimal import Decimal
from typing import Any

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import credibility_batch as cb

pytestmark = pytest.mark.filterwarnings("ignore::credibility_batch.CredibilityWarning")
JOB: dict[str, Any] = {"levels": "g,k", "ratio": "x"}
X = [1.0, 2, 11, 13, 25, 28, 40, 44]
GROUP = [0, 0, 0, 0, 1, 1, 1, 1]
RISK = [0, 0, 1, 1, 0, 0, 1, 1]
TWICE = pd.Series(pd.to_datetime(["2024-10-27 00:30Z", "2024-10-27 01:30Z"])).dt.tz_convert("Europe/Berlin")
PANDAS: list[Any] = [
    pd.Series([-3, 7], dtype="int8"), pd.Series([1, 2**64 - 1], dtype="uint64"), pd.Series([1, 2**60 + 1], dtype="Int64"),
    pd.Series([7.0, 0.1], dtype="float32"), pd.Series([True, False]), pd.Series(["007", "7x"]), TWICE,
    pd.Series(["b", "a"], dtype=pd.CategoricalDtype(["z", "b", "a"], ordered=True)), pd.Series([5, 3], dtype="category"),
    pd.Series([dt.date(2024, 1, 1), dt.date(2024, 2, 1)]), pd.Series([Decimal("1.50"), Decimal(2)]),
    pd.Series([pd.Timestamp("2024-01-01"), pd.Timestamp("2024-01-01 01:02:03.456789")]),
    pd.Series([uuid.UUID(int=1), uuid.UUID(int=2)]),
    pd.Series(pd.period_range("2024Q1", periods=2, freq="Q")), pd.Series(pd.to_timedelta([36, 1], unit="h")),
    pd.Series(pd.cut([1, 5], [0, 2, 9])),
]


@pytest.mark.parametrize("values", PANDAS, ids=lambda values: str(values.dtype))
def test_pandas(values: Any) -> None:
    book = pd.DataFrame({"g": values.array.take(GROUP), "k": values.array.take(RISK), "x": X, "junk": [object()] * 8})
    fit = cb.rate(book, **JOB)
    assert fit.premiums["k"].dtype == book["k"].dtype
    assert book.merge(fit.premiums)["mean"].tolist() == [1.5, 1.5, 12, 12, 26.5, 26.5, 42, 42]
    assert fit.groups is not None and set(fit.groups["g"]) == set(values) and fit.groups["g"].dtype == book["g"].dtype
    pd.testing.assert_frame_equal(fit.predict(book[::-1])[["g", "k"]], book[::-1][["g", "k"]])


@pytest.mark.parametrize("dtype", [pl.UInt8, pl.Int128, pl.Float64, pl.String, pl.Categorical, pl.Enum(["1", "0", "9"])], ids=str)
def test_polars(dtype: Any) -> None:
    book = pl.DataFrame({"g": GROUP, "k": RISK, "x": X}).with_columns(pl.col("g", "k").cast(pl.String).cast(dtype))
    fit = cb.rate(book.lazy(), **JOB)
    assert book.join(fit.premiums.collect(), on=["g", "k"]).height == 8
    assert fit.premiums.collect_schema()["k"] == book.schema["k"]
    assert fit.predict(book).select("g", "k").equals(book.select("g", "k"))


@pytest.mark.parametrize("dtype", [pa.string_view(), pa.dictionary(pa.int8(), pa.string()), pa.decimal128(9, 2)], ids=str)
def test_arrow(dtype: Any) -> None:
    book = pa.table({"g": GROUP, "k": pa.array(map(str, RISK)).cast(dtype), "x": X})
    premiums = cb.rate(book.to_reader(3), **JOB).premiums
    assert premiums["k"].type == dtype and set(premiums["k"].to_pylist()) == set(book["k"].to_pylist())


@pytest.mark.parametrize("key", ["k::HUGEINT", "md5(k::TEXT)::UUID", "k::TEXT::ENUM('1', '0')", "to_timestamp(k)"])
def test_duckdb(key: str) -> None:
    book = duckdb.connect().from_arrow(pa.table({"g": GROUP, "k": RISK, "x": X})).project(f"g, {key} AS k, x")
    premiums = cb.rate(book, **JOB).premiums
    assert premiums.types[:2] == book.types[:2]
    assert len(book.join(premiums, "g, k")) == 8


def test_keys_in_an_index_and_names_that_are_no_text_or_are_taken() -> None:
    book = pd.DataFrame({"z": GROUP, 5: RISK, "premium": [Decimal(x) for x in X]}).astype({"z": "int8"}).set_index("z")
    fit = cb.rate(book, levels=["z", 5], ratio="premium")
    assert fit.premiums[["key_z", 5, "z", "premium"]].dtypes.tolist() == ["int8", "int64", "float64", "float64"]
    assert fit.predict(book).index.equals(book.index)
