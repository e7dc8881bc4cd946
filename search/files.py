"""Writing a file so that a reader sees all of it or none."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mechanisms.errors import InputError


def write_atomically(path: Path, text: str) -> None:
    """Write UTF-8 text as it is, making the folders on the way."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(text.encode())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; name a place that can be written") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def content_name(labels: Iterable[str], text: str, suffix: str) -> str:
    """A readable file name that is the same for the same text."""
    stem = re.sub(r"[^a-z0-9]+", "-", "-".join(labels).lower()).strip("-")[:80]
    return f"{stem}-{hashlib.sha256(text.encode()).hexdigest()[:10]}{suffix}"
