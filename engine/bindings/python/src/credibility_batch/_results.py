"""A folder of results, as frames."""

from __future__ import annotations

import html
import json
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar, cast, overload

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from . import _tool
from ._errors import Finding, InputError, UsageError, warn
from ._frames import kind_of
from ._handover import Handover, named_in, settled
from ._keys import Origin, folded
from ._options import names_in, spell
from ._types import FrameT, Source

ResultT = TypeVar("ResultT")
_UNKEYED_TABLES = ("periods", "rejected", "relativities")


class Text(str):
    """Text that shows as it is written, in a notebook too."""

    def __repr__(self) -> str:
        return str(self)


class _Results(Generic[ResultT]):
    _RECORD = ""

    def __init__(self, folder: Path, origin: Origin, summary: str | None = None, handover: Handover | None = None) -> None:
        self.folder = folder
        self._origin = origin
        self._handover = handover
        self._reword: Callable[[str], str] = str if handover is None else handover.reword
        self._tables: dict[str, ResultT] = {}
        try:
            self._record_bytes = (folder / self._RECORD).read_bytes()
        except OSError as error:
            raise InputError(f"{folder} has no results: {self._RECORD} cannot be read ({error.strerror}).") from error
        self.run: dict[str, Any] = json.loads(self._record_bytes)
        self.summary = Text(summary or f"The results in {folder}, with the tables {', '.join(self.tables)}.")

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        files = self.run.get("files") or os.listdir(self.folder)
        return sorted({file.split("/")[0].removesuffix(".csv") for file in files if file.endswith((".csv", ".parquet"))})

    @property
    def report(self) -> str:
        """The report, as a page of HTML."""
        return self._reword((self._checked_folder() / "report.html").read_text(encoding="utf-8"))

    def table(self, name: str) -> ResultT:
        """One of `tables`, in the kind of frame that was given."""
        if name not in self.tables:
            raise UsageError(f"These results have no table '{name}'. They have: {', '.join(self.tables)}.")
        if name not in self._tables:
            self._tables[name] = self._load(name)
        return self._tables[name]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Copies the results to a new folder, which the command can read too."""
        folder = os.path.expanduser(folder)
        if os.path.lexists(folder):
            raise UsageError(f"{folder} exists. Name a new folder, or replace earlier results by rating with out=.")
        shutil.copytree(self._checked_folder(), folder)

    def __fspath__(self) -> str:
        return str(self._checked_folder())

    def __repr__(self) -> str:
        return str(self.summary)

    def _repr_html_(self) -> str:
        # In a sandbox, the report's styles cannot reach the notebook.
        return (
            f'<pre style="max-height:24em;overflow:auto">{html.escape(self.summary)}</pre>'
            f'<iframe sandbox title="Report" srcdoc="{html.escape(self.report)}" '
            'style="width:100%;height:640px;border:1px solid #ccc"></iframe>'
        )

    def _load(self, name: str) -> ResultT:
        table = _read_csv(self._checked_folder() / f"{name}.csv", ["origin", "contender", "against", "size"])
        return cast(ResultT, self._origin.frame(table))

    def _checked_folder(self) -> Path:
        record = self.folder / self._RECORD
        if not record.is_file() or record.read_bytes() != self._record_bytes:
            raise InputError(f"The results in {self.folder} were replaced or removed. Give each run its own out=, or none.")
        return self.folder


class Fit(_Results[ResultT]):
    """The results of `rate`. Without `out`, their folder is temporary and goes when the fit does."""

    _RECORD = "run.json"

    @property
    def premiums(self) -> ResultT:
        """A row for each risk."""
        return self.table("premiums")

    @property
    def groups(self) -> ResultT | None:
        """A row for each group above the risks; None with one level."""
        return self.table("groups") if "groups" in self.tables else None

    @property
    def parameters(self) -> dict[str, Any]:
        """The fitted model, as in parameters.json."""
        return dict(json.loads((self._checked_folder() / "parameters.json").read_bytes()))

    @property
    def findings(self) -> list[Finding]:
        """What the checks saw, allowed findings included."""
        return [Finding(each["code"], self._reword(each["message"])) for each in self.run.get("findings", [])]

    @overload
    def predict(self, data: FrameT, *, progress: bool | None = None, **options: object) -> FrameT: ...
    @overload
    def predict(self, data: Source, *, progress: bool | None = None, **options: object) -> pa.Table: ...
    def predict(self, data: object, *, progress: bool | None = None, **options: object) -> Any:
        """A price for each row of a list of risks, in its order and its kind of frame."""
        if options.get("out") is not None:
            raise UsageError("predict returns the prices as a frame, and takes no out. Write that frame to a file.")
        options = settled(options)
        handover = Handover(options.get("temp"), progress)
        try:
            inputs, origin = handover.inputs(data, named_in([self.run["job"], self.parameters, options]))
            file = handover.folder / "prices.parquet"
            outcome = handover.run("predict", [os.fspath(self), *inputs], {**options, "out": file})
            table = _read_parquet(file)
        finally:
            handover.remove()
        keys = [*self._job_names("levels"), *self._job_names("cross"), *names_in(options.get("keep"))]
        prices = origin.frame(table, keys, _zone(options.get("time_zone") or self.run["job"].get("time-zone")))
        warn(outcome.warnings)
        return prices if kind_of(data) is None else origin.kind.align(prices, data)

    def explain(self, /, *keys: object, results_only: bool = False, **levels: object) -> str:
        """How one risk or group got its premium: `explain("N", "P17")` or `explain(policy="P17")`."""
        words = [*map(spell, keys), *(f"{level}={spell(key)}" for level, key in levels.items())]
        options = {"results_only": results_only or None}
        outcome = _tool.run(["explain"], [os.fspath(self), *words], options, reword=self._reword)
        return Text("\n\n".join([outcome.output.rstrip(), *outcome.notes]))

    def _job_names(self, option: str) -> list[str]:
        return names_in(self.run["job"].get(option))

    def _load(self, name: str) -> ResultT:
        folder = self._checked_folder()
        keys = self._job_names("cross" if name.startswith("cross_") else "levels")
        if name in _UNKEYED_TABLES:
            keys = []
        if f"{name}.csv" in self.run["files"]:
            table = _read_csv(folder / f"{name}.csv", keys)
        else:
            table = pa.concat_tables(_read_parquet(folder / file) for file in self.run["files"] if file.startswith(f"{name}/"))
        if name == "rejected" and self._handover is not None:
            places = list(map(self._handover.locate, table["file"].to_pylist(), table["row"].to_pylist()))
            table = pa.table({"file": [file for file, _ in places], "row": [row for _, row in places], "reason": table["reason"]})
        return cast(ResultT, self._origin.frame(table, keys, _zone(self.run["job"].get("time-zone"))))


class Backtest(_Results[ResultT]):
    """The results of `backtest`. Its other tables are `differences`, `quintiles` and `lorenz`."""

    _RECORD = "backtest.json"
    findings: list[Finding]

    @property
    def scores(self) -> ResultT:
        """A row for each origin, contender and size of risk."""
        return self.table("scores")

    @property
    def verdict(self) -> Any:
        """Which contender did best, as in backtest.json."""
        return self.run["verdict"]


def _zone(value: object) -> str | None:
    return None if value is None else spell(value)


def _read_parquet(path: Path) -> pa.Table:
    with pyarrow.parquet.ParquetFile(path) as file:
        return file.read()


def _read_csv(path: Path, text_columns: list[str]) -> pa.Table:
    parsing = pyarrow.csv.ParseOptions(newlines_in_values=True)
    with pyarrow.csv.open_csv(path, parse_options=parsing) as reader:
        header = reader.schema.names
    texts = []
    for column in map(folded, text_columns):
        written = [name for name in header if folded(name) == f"key_{column}"]
        texts += written or [name for name in header if folded(name) == column]
    converting = pyarrow.csv.ConvertOptions(
        column_types=dict.fromkeys(texts, pa.string()), null_values=[""], strings_can_be_null=True
    )
    table = pyarrow.csv.read_csv(path, parse_options=parsing, convert_options=converting)
    for name in set(texts):
        # An apostrophe keeps a spreadsheet from running a key as a formula.
        plain = pc.replace_substring_regex(table[name], r"^'('*\s*[=+\-@\t\r])", r"\1")
        table = table.set_column(header.index(name), name, plain)
    return table


def without_folder(summary: str) -> str:
    """The summary, without its pointer to a temporary folder."""
    return re.sub(r"\s*The (results|tables and report\.html) are in .*\s*$", "", summary)
