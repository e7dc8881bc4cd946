"""One line of progress on standard error, for a command that runs in a terminal."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_showing: list[int] = []


@contextmanager
def on_terminal() -> Iterator[None]:
    if sys.stderr.isatty():
        _showing.append(os.getpid())
    try:
        yield
    finally:
        show("")
        _showing.clear()


def show(text: str) -> None:
    if os.getpid() in _showing:  # workers stay silent
        sys.stderr.write(f"\r\x1b[K{text[: shutil.get_terminal_size().columns - 1]}")
        sys.stderr.flush()
