"""Runs from end to end: figures, options, errors, interruption, the installed command and the guide."""

import gc
import os
import re
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import credibility_batch as cb
from credibility_batch import _handover, _progress, _tool

pytestmark = pytest.mark.filterwarnings("ignore::credibility_batch.CredibilityWarning")
ROOT = Path(os.environ.get("CREDIBILITY_REPOSITORY") or Path(__file__).parents[4])
CSV = ROOT / "data-samples" / "hachemeister.csv"
BOOK = pd.read_csv(CSV)
JOB: dict[str, Any] = {"levels": "state", "ratio": "severity", "weight": "claims", "period": "quarter"}
# By actuar's cm.
PREMIUMS = [2055.165, 1523.706, 1793.444, 1442.967, 1603.285]


@pytest.fixture(autouse=True)
def temp(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "temp"


def test_hachemeister_and_its_temporary_files(temp: Path) -> None:
    with pytest.warns(cb.CredibilityWarning, match="period-trend") as seen:
        fit = cb.rate(BOOK, **JOB, title="</iframe><script>")
    assert seen[0].filename == __file__ and fit.findings[0].code == "period-trend"
    assert fit.premiums.sort_values("state")["premium"].tolist() == pytest.approx(PREMIUMS, abs=5e-4)
    assert "1,442.97" in fit.explain(4) and "5,617,556" in fit.explain(state=4)
    assert "<script" not in fit._repr_html_() and str(temp) not in fit._repr_html_()
    del fit
    gc.collect()
    assert os.listdir(temp) == []


def test_installed_command_has_the_same_digits() -> None:
    command = Path(sysconfig.get_path("scripts"), "credibility")
    subprocess.run([command, "rate", "--job", CSV.with_suffix(".toml"), "--out=out", "--format=csv"], check=True)
    own = cb.rate(BOOK, job=CSV.with_suffix(".toml")).premiums.sort_values("state")
    assert cb.read("out").premiums["premium"].to_pylist() == own["premium"].tolist()


def test_frames_fits_and_dicts_as_options() -> None:
    fit = cb.rate(BOOK, **JOB)
    factors = pd.DataFrame({"period": range(1, 13), "loss_factor": 2.0})
    doubled = cb.rate(BOOK, **JOB, adjust=factors, previous=fit).premiums
    assert doubled["premium"].tolist() == pytest.approx((2 * doubled["previous"]).tolist())
    assert cb.rate(BOOK, **JOB, parameters=fit, from_=7).parameters["within"] == fit.parameters["within"]
    assert cb.rate([CSV], **JOB, parameters={"mean": 1500}).parameters["mean"] == 1500


def test_rows_are_counted_in_the_frame(temp: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_handover, "PART_ROWS", 16)
    bad = BOOK.assign(claims=BOOK["claims"].mask(BOOK.index == 40, -1))
    with pytest.raises(cb.InputError, match="the frame, row 41"):
        cb.rate(bad, **JOB)
    assert os.listdir(temp) == []
    assert cb.rate(bad, **JOB, on_invalid="skip").table("rejected")["row"].tolist() == [41]


@pytest.mark.parametrize(("change", "error", "words"), [
    ({"wieght": "x"}, cb.UsageError, "--weight"), ({"ratio": "severty"}, cb.CredibilityError, "severity"),
    ({"fail_on": "any"}, cb.CheckError, "period-trend"), ({"state": "s"}, cb.UsageError, "frame"),
    ({"levels": "a", "ratio": "b", "weight": None, "period": None}, cb.InputError, "none of the frame's columns"),
    ({"levels": "mixed"}, cb.InputError, "astype"), ({"where": ["state=1"]}, cb.ModelError, "risk"),
])
def test_errors(change: dict[str, Any], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        cb.rate(BOOK.assign(mixed=[1, "a"] * 30), **{**JOB, **change})


def test_columns_are_named_by_generators_sums_and_patterns() -> None:
    wide = BOOK.pivot(index="state", columns="quarter", values=["severity", "claims"]).set_axis(
        [f"{name}.{quarter}" for name in ("ratio", "weight") for quarter in range(1, 13)], axis=1
    )
    patterns = cb.rate(wide, levels=iter(["state"]), ratio="ratio.*", weight="weight.*")
    halves = BOOK.assign(Paid=BOOK["severity"] * BOOK["claims"] / 2, open=lambda book: book["Paid"])
    sums = cb.rate(halves, levels="state", loss="paid+open", weight="claims")
    for fit in (patterns, sums):
        assert fit.premiums.sort_values("state")["premium"].tolist() == pytest.approx(PREMIUMS, abs=5e-4)


def test_nan_is_missing_as_it_is_in_a_file() -> None:
    book = BOOK.assign(half=(BOOK["quarter"] // 7).mask(BOOK["quarter"] == 3), severity=BOOK["severity"].mask(BOOK.index == 5))
    book.to_parquet("book.parquet")
    job: dict[str, Any] = {**JOB, "model": "glm", "factors": "half", "where": "half!=0", "missing_as_zero": True}
    pd.testing.assert_frame_equal(
        cb.rate(book, **job).table("relativities"), cb.rate("book.parquet", **job).table("relativities").to_pandas()
    )
    with pytest.raises(cb.InputError, match="row 3, column 'half': missing key"):
        cb.rate(book, levels="half", ratio="claims")


def test_replaced_results_are_not_read_as_the_earlier_fit() -> None:
    first = cb.rate(BOOK, **JOB, out="out")
    cb.rate(BOOK, **JOB, out="out", to=6)
    with pytest.raises(cb.InputError, match="replaced"):
        first.table("premiums")


def test_ctrl_c_stops_a_run_that_shows_progress(
    temp: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0.2)
    os.mkfifo("pipe")
    writer = os.open("pipe", os.O_RDWR)
    threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        cb.rate("pipe", **JOB, progress=True)
    os.close(writer)
    assert os.listdir(temp) == [] and "credibility" in capsys.readouterr().err
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_installed_from_a_git_url(tmp_path: Path) -> None:
    url = f"git+{ROOT.as_uri()}#subdirectory=engine/bindings/python"
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target=site", url]
    subprocess.run(pip, env={**os.environ, "CREDIBILITY_APP": str(_tool.packaged_tool().parent)}, check=True)
    script = f"import credibility_batch as cb; print(cb.__file__, cb.rate({str(CSV)!r}, **{JOB}))"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd="site", text=True)
    assert str(tmp_path) in printed and "2,055.17" in printed


def test_the_guide() -> None:
    os.symlink(ROOT / "data-samples", "data-samples")
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/guides/python.md").read_text(), re.DOTALL):
        exec(block, names)  # noqa: S102
    assert sorted(names["fit"].premiums["premium"]) == pytest.approx(sorted(PREMIUMS), abs=5e-4)
    assert "estimator=reml" in set(names["test"].scores["contender"]) and names["test"].verdict
