"""Looking things up by the names that people type."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from typing import TypeVar

from mechanisms.errors import InputError

T = TypeVar("T")
ABBREVIATION = 5
"""The most letters that one has."""


def spelling(name: str) -> str:
    """Letter case, and `_` or a space for `-`, make no difference."""
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


def look_up(kind: str, name: str, known: Mapping[str, T], *, or_in_file: bool = False) -> T:
    """The entry of that name, or an error that offers the nearest one. `or_in_file` if it may be the user's code."""
    names = {spelling(key): key for key in known}
    typed = spelling(name) if isinstance(name, str) else ""
    if typed in names:
        return known[names[typed]]
    advice = f"did you mean {near}?" if (near := nearest(typed, known)) else f"choose from {', '.join(known)}"
    if or_in_file and isinstance(name, str) and name.isidentifier():
        advice += f"{' For' if near else '; for'} a function of your own, name its file too, as file.py:{name}"
    raise InputError(f"unknown {kind} {name!r}; {advice}")


def one_of(kind: str, name: str, names: Iterable[str]) -> str:
    return look_up(kind, name, {each: each for each in names})


def nearest(typed: str, names: Iterable[str]) -> str | None:
    """The name of which this may be a slip or a part. One that is merely similar may mean something else."""
    typed = spelling(typed)
    likeness = {name: SequenceMatcher(None, typed, spelling(name)).ratio() for name in names}
    slips = [name for name, ratio in likeness.items() if _is_slip(typed, name, ratio)]
    return max(slips, key=likeness.__getitem__, default=None)


def _is_slip(typed: str, name: str, likeness: float) -> bool:
    meant = spelling(name)
    if len(typed) > 2 and set(typed) == set(meant) and abs(len(typed) - len(meant)) <= 1:
        return True  # letters swapped or doubled
    if name.isupper() and len(name) <= ABBREVIATION:
        return False  # PROPX is not PROP1, nor is PMMS MMS
    if len(typed) >= 3 and f"-{typed.strip('-')}" in f"-{meant}":
        return True
    return likeness >= 0.75 and typed[0] == meant[0] and abs(len(typed) - len(meant)) <= 2  # not with a word more
