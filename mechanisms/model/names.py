"""Looking things up by the names that people type."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from typing import TypeVar

from mechanisms.errors import InputError

T = TypeVar("T")


def spelling(name: str) -> str:
    """Letter case, and `_` or a space for `-`, make no difference."""
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


def look_up(kind: str, name: str, known: Mapping[str, T]) -> T:
    """The entry of that name, or an error that offers the nearest one."""
    names = {spelling(key): key for key in known}
    typed = spelling(name) if isinstance(name, str) else ""
    if typed in names:
        return known[names[typed]]
    nearest = difflib.get_close_matches(typed, names, n=1, cutoff=0.5)
    advice = f"did you mean {names[nearest[0]]}?" if nearest else f"choose from {', '.join(known)}"
    raise InputError(f"unknown {kind} {name!r}; {advice}")
