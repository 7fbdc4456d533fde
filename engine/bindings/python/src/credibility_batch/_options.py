"""Keywords as the tool's options. The tool knows which there are, and checks them."""

from __future__ import annotations

import datetime
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from keyword import iskeyword

from ._errors import UsageError


def arguments(options: Mapping[str, object]) -> list[str]:
    """`as_of=date(2024, 6, 30)` is `--as-of=2024-06-30`, and `from_` is `--from`. None leaves an option out."""
    return [f"--{option_name(keyword)}={_word(keyword, value)}" for keyword, value in options.items() if value is not None]


def option_name(keyword: str) -> str:
    return keyword.rstrip("_").replace("_", "-")


def keywords_note(message: str) -> str | None:
    """The keywords for the options that a message of the tool names."""
    names = dict.fromkeys(re.findall(r"(?<![^\s(])--(?!help\b)([a-z]+(?:-[a-z]+)*)", message))
    pairs = [f"--{name} is {name.replace('-', '_')}{'_' if iskeyword(name) else ''}=" for name in names]
    return f"In Python, {', '.join(pairs)}" if pairs else None


def spell(value: object) -> str:
    """One value, as the tool reads it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if type(value).__module__ == "numpy" and hasattr(value, "item"):
        return spell(value.astype("datetime64[us]").item() if hasattr(value, "astype") and _is_instant(value) else value.item())
    return str(value)


def items(value: object) -> list[object] | None:
    """The items of a list, a tuple, an array or the like; None for a single value."""
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return None
    return list(value)


def names_in(value: object) -> list[str]:
    """The columns that a list may name, whether its commas part names or belong to them."""
    if value is None:
        return []
    several = items(value)
    if several is None:
        return [spell(value), *spell(value).split(",")]
    return [name for item in several for name in names_in(item)]


def _is_instant(value: object) -> bool:
    return type(value).__name__ == "datetime64"


def _word(keyword: str, value: object) -> str:
    tree = _tree(keyword, value)
    if not isinstance(tree, str):
        return json.dumps(tree)
    # In an array, text cannot pass for an option, for an array, or for no value at all.
    if tree == "" or tree.startswith(("--", "[")):
        return json.dumps([tree])
    return tree


def _tree(keyword: str, value: object) -> object:
    if value is None or isinstance(value, Mapping):
        raise UsageError(f"{keyword} takes text, a number, a date or a list of those, and not {value!r}.")
    several = items(value)
    if several is None:
        return spell(value)
    if isinstance(value, (set, frozenset)):
        raise UsageError(f"{keyword} is a set, which has no order. Give a list.")
    return [_tree(keyword, item) for item in several]
