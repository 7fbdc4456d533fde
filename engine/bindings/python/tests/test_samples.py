"""A frame gets the premiums that its file does, and none of its columns is passed over in silence."""

from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pytest
import tomllib
from test_runs import BOOK, JOB, ROOT

import credibility_batch as cb

pytestmark = pytest.mark.filterwarnings("ignore::credibility_batch.CredibilityWarning")
SAMPLES = ROOT / "data-samples"


def frame_of(name: str) -> pd.DataFrame:
    path = SAMPLES / name
    return pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, float_precision="round_trip")


@pytest.mark.parametrize("name", ["glm", "reserve", "excess", "perils"])
def test_sample_job_as_frames(name: str) -> None:
    file = SAMPLES / f"{name}.toml"
    job = tomllib.loads(file.read_text())
    exposures = frame_of(job["exposures"]) if "exposures" in job else None
    of_frame = cb.rate(frame_of(job["input"]), job=file, exposures=exposures).premiums
    of_file = cb.rate(job=file).premiums.to_pandas()
    as_text = dict.fromkeys(job["levels"], str)
    tables = [table.astype(as_text).sort_values(job["levels"], ignore_index=True) for table in (of_frame, of_file)]
    pd.testing.assert_frame_equal(tables[0], tables[1], check_dtype=False, rtol=1e-9)


def test_unreadable_column_in_a_pattern_is_an_error() -> None:
    wide: dict[str, Any] = {"risk": [1, 2, 3], "r.1": [1.0, 5.0, 9.0], "r.2": [2.0, 4.0, 8.0]}
    mixed = [3.0, "n/a", 70.0]
    for frame in (pd.DataFrame({**wide, "r.3": mixed}), pl.DataFrame({**wide, "r.3": pl.Series(mixed, dtype=pl.Object)})):
        with pytest.raises(cb.InputError, match="'r.3' cannot be read"):
            cb.rate(frame, levels="risk", ratio="r.*")


def test_unreadable_optional_column_is_an_error_and_an_unused_one_is_not() -> None:
    factors = pd.DataFrame({"period": range(1, 13), "loss_factor": 2.0, "weight_factor": [1.5, "2"] * 6})
    with pytest.raises(cb.InputError, match="'weight_factor' cannot be read"):
        cb.rate(BOOK, **JOB, adjust=factors)
    assert len(cb.rate(BOOK.assign(remarks=[1, "a"] * 30), **JOB, title="remarks").premiums) == 5


def test_prices_keep_the_order_and_an_index_with_duplicates() -> None:
    fit = cb.rate(BOOK.assign(STATE="other"), **JOB)
    risks = pd.DataFrame({"state": [4, 1, 4]}, index=pd.Index([7, 7, 2], name="premium"))
    prices = fit.predict(risks)
    assert prices["premium"].tolist() == pytest.approx([1442.967, 2055.165, 1442.967], abs=5e-4)
    assert prices.index.equals(risks.index) and sorted(fit.premiums["state"]) == [1, 2, 3, 4, 5]


def test_tilde_is_the_home_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    cb.rate(BOOK, **JOB, temp="~/temp").save("~/kept")
    assert [path.name for path in tmp_path.iterdir()] == ["home"] and (tmp_path / "home/kept/run.json").is_file()


def test_an_error_names_the_keywords() -> None:
    with pytest.raises(cb.InputError) as raised:
        cb.rate(BOOK.assign(claims=-1), **JOB)
    assert "--on-invalid is on_invalid=" in raised.value.__notes__[0]


def test_previous_premiums_as_a_frame() -> None:
    in_force = pd.DataFrame({"premium": [1000.0, 2000.0], "state": [4, 1]})
    rated = cb.rate(BOOK, **JOB, previous=in_force, swing=0.1).premiums.sort_values("state")
    assert rated["premium"].tolist() == pytest.approx([2055.165, 1523.706, 1793.444, 1100, 1603.285], abs=5e-4)
    with pytest.raises(cb.InputError, match="one row for each risk"):
        cb.rate(BOOK, **JOB, previous=in_force.assign(state=4))
    with pytest.raises(cb.InputError, match="and 'premium'"):
        cb.rate(BOOK, **JOB, previous=in_force[["state"]])
