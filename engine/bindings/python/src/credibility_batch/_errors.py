"""The tool's exit codes as errors, and its findings as warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Finding:
    """Something that a check saw. The code is stable, and is what `allow` and `fail_on` take."""

    code: str
    message: str


class CredibilityWarning(UserWarning):
    """A finding of a run that went on."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class CredibilityError(Exception):
    """A run failed. `findings` has those that ended it, if any did."""

    exit_code: ClassVar[int] = 1

    def __init__(self, message: str, findings: Iterable[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = tuple(findings)


class ToolError(CredibilityError):
    """The system failed: the disk, permissions or memory. Or the tool is missing, or was stopped from outside."""


class UsageError(CredibilityError, ValueError):
    """An option, a job file, a parameters file or a destination is wrong."""

    exit_code = 2


class InputError(CredibilityError, ValueError):
    """The input is bad."""

    exit_code = 3


class ModelError(CredibilityError):
    """The data cannot support the model."""

    exit_code = 4


class CheckError(CredibilityError):
    """There is a finding that `fail_on` names."""

    exit_code = 5


def error_of(exit_code: int, message: str, findings: Iterable[Finding] = ()) -> CredibilityError:
    kinds = {kind.exit_code: kind for kind in (UsageError, InputError, ModelError, CheckError)}
    return kinds.get(exit_code, ToolError)(message, findings)


def warn(findings: Iterable[Finding]) -> None:
    """Raises a warning for each, at the line that called this package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__", "") in (__package__, f"{__package__}.spark"):
        frame = frame.f_back
        level += 1
    for finding in findings:
        warnings.warn(CredibilityWarning(finding.code, finding.message), stacklevel=level)
