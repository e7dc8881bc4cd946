"""Pieces of one-line messages, safe to print whatever the file holds."""

from __future__ import annotations

from collections.abc import Iterable

from mechanisms.errors import InputError


def quote(text: str) -> str:
    """The text in quotes, shortened, with line breaks and control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(parts: Iterable[object], most: int = 8) -> str:
    """The first few parts, separated by commas."""
    texts = [str(part) for part in parts]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def counted(count: int, noun: str) -> str:
    """For example "1 cell" or "3 cells"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def ask(problem: str, *options: str) -> InputError:
    """A doubt that only the user can settle, with the option for each reading."""
    return InputError(f"{problem}; say which with {' or '.join(options)}")
