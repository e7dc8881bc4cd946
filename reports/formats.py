"""Choosing a report's format by its file's ending."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

from mechanisms.errors import InputError
from reports.document import Document

MODULES = {".md": "markdown", ".tex": "latex", ".html": "html", ".xml": "junit"}


def report_path(name: str) -> Path:
    path = Path(name)
    if path.suffix.lower() not in MODULES or path.is_dir():
        raise InputError(f"cannot tell a report's format from {name!r}; name a file that ends in {', '.join(MODULES)}")
    return path


def render(document: Document, path: Path) -> str:
    return str(import_module(f"reports.{MODULES[path.suffix.lower()]}").render(document))
