"""Credibility premiums for data frames and files of any size."""

from ._errors import CheckError, CredibilityError, CredibilityWarning, Finding, InputError, ModelError, ToolError, UsageError

__all__ = ["CheckError", "CredibilityError", "CredibilityWarning", "Finding", "InputError", "ModelError", "ToolError", "UsageError"]
