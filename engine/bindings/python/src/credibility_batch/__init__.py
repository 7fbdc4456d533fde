"""Credibility premiums for data frames and files of any size."""

import importlib
from typing import TYPE_CHECKING

from ._errors import CheckError, CredibilityError, CredibilityWarning, Finding, InputError, ModelError, ToolError, UsageError

if TYPE_CHECKING:
    from . import spark as spark
    from ._api import backtest, rate, read
    from ._results import Backtest, Fit
else:
    # Loaded on first use, so that the command and Spark's tasks do not wait for pyarrow.
    def __getattr__(name: str) -> object:
        if name == "spark":
            return importlib.import_module(".spark", __name__)
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("credibility-batch")
        if name in __all__:
            return getattr(importlib.import_module("._api", __name__), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*__all__, "spark"]


__all__ = [
    "Backtest", "CheckError", "CredibilityError", "CredibilityWarning", "Finding", "Fit", "InputError", "ModelError",
    "ToolError", "UsageError", "backtest", "rate", "read",
]
