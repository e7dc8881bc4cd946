"""Lets tests import our packages from beside a user's mechanisms.py, search.py, properties.py or reports.py.

pytest loads this for every project in the environment. So it imports nothing of ours, and steps in only where a file
asks for something that our package has and its namesake lacks.
"""

from __future__ import annotations

import ast
import symtable
import sys
import traceback
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

import pytest

PACKAGES = ("mechanisms", "properties", "reports", "search")
ROOT = next(folder for folder in Path(__file__).resolve().parents if (folder / "search" / "siblings.py").exists())


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    finder = _OursWhereMeant()
    sys.meta_path.insert(0, finder)
    early_config.add_cleanup(lambda: sys.meta_path.remove(finder) if finder in sys.meta_path else None)


class _OursWhereMeant:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in PACKAGES:
            return None
        ours, theirs = PathFinder.find_spec(name, [str(ROOT)]), PathFinder.find_spec(name)
        if ours is None or theirs is None or theirs.origin == ours.origin:
            return None
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe(1)))
        importer = next((file for file in files if "importlib" not in file), "")
        wanted = _asked_of(name, importer) | _asked_of(name, theirs.origin)
        return ours if any(_exports(ours, each) and not _defines(theirs, each) for each in wanted) else None


def _asked_of(package: str, file: str | None) -> set[str]:
    """The names that a file takes from the package."""
    try:
        nodes = list(ast.walk(ast.parse(_text(file))))
    except (SyntaxError, ValueError):
        return set()
    paths: list[str] = []
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and not node.level:
            paths += (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            paths += (alias.name for alias in node.names)
            known_as = {alias.asname or alias.name for alias in node.names if alias.name == package}
            reads = (each for each in nodes if known_as and isinstance(each, ast.Attribute))
            paths += (f"{package}.{each.attr}" for each in reads if getattr(each.value, "id", None) in known_as)
    return {path.split(".")[1] for path in paths if path.startswith(f"{package}.")}


def _exports(ours: ModuleSpec, name: str) -> bool:
    return _has_module(ours, name) or f'"{name}"' in _text(ours.origin).partition("__all__ =")[2]


def _defines(theirs: ModuleSpec, name: str) -> bool:
    """Whether their file gives the name a meaning, other than by taking it from us."""
    try:
        symbol = symtable.symtable(_text(theirs.origin), theirs.name, "exec").lookup(name)
    except (KeyError, SyntaxError, ValueError):
        return _has_module(theirs, name)
    is_ours = any(name in _asked_of(package, theirs.origin) for package in (*PACKAGES, "fairprover"))
    return symbol.is_assigned() or (symbol.is_imported() and not is_ours) or _has_module(theirs, name)


def _has_module(package: ModuleSpec, name: str) -> bool:
    return PathFinder.find_spec(name, list(package.submodule_search_locations or ())) is not None


def _text(file: str | None) -> str:
    try:
        return Path(file or "").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
