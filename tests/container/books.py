"""The books that the tests rate, and the figures that they must give."""

import csv
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SAMPLES = REPOSITORY / "engine/packaging/container"
HACHEMEISTER = REPOSITORY / "data-samples/hachemeister.csv"
COLUMNS = ["--levels=state", "--ratio=severity", "--weight=claims"]

# By cm() in actuar 3.3.2.
PREMIUMS = [2055.16535006, 1523.70627801, 1793.44360368, 1442.96654902, 1603.28540446]


def column(table: Path, name: str) -> list[float]:
    with table.open(newline="") as lines:
        return [float(row[name]) for row in csv.DictReader(lines)]


def gives_actuars_premiums(results: Path) -> bool:
    premiums = column(results / "premiums.csv", "premium")
    return all(abs(found - wanted) < 1e-7 for found, wanted in zip(premiums, PREMIUMS, strict=True))
