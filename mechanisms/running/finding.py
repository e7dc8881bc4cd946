"""Where Python would find a module, if it ran a user's file from that file's own folder."""

from __future__ import annotations

import os
import sys
import sysconfig
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, BuiltinImporter, FrozenImporter, ModuleSpec, PathFinder
from pathlib import Path

from mechanisms.purity.places import Place, place_of


def incidental_folders() -> list[str]:
    """What is on the path only because of how this process began: the current folder, a script's, or a test's."""
    library = sysconfig.get_path("stdlib")
    first = sys.path[: sys.path.index(library)] if library in sys.path else []
    asked_for = [os.path.abspath(entry) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    for entry in asked_for:
        if entry in first:
            del first[len(first) - 1 - first[::-1].index(entry)]
    return [entry for entry in first if not entry.endswith(".zip")]


def find_top_level(name: str, path: Sequence[str], last_resort: Sequence[str]) -> ModuleSpec | None:
    spec = BuiltinImporter.find_spec(name) or FrozenImporter.find_spec(name) or find_in(name, path)
    for finder in sys.meta_path[sys.meta_path.index(PathFinder) + 1 :]:  # as editable installs add
        spec = spec or finder.find_spec(name, None)
    return spec or find_in(name, last_resort)


def find_in(name: str, folders: Sequence[str]) -> ModuleSpec | None:
    """A module or package directly in one of these folders."""
    spec = PathFinder.find_spec(name, list(folders))
    if spec is not None and spec.origin is None:  # a namespace package, whose folders would follow sys.path
        parts = (os.path.abspath(os.path.join(folder, name)) for folder in folders)
        spec.submodule_search_locations = [part for part in dict.fromkeys(parts) if os.path.isdir(part)]
    return spec


def is_library(spec: ModuleSpec, users_folder: Path) -> bool:
    """Whether the whole process shares this module. All other code is the user's, and is read afresh for each file."""
    folders = spec.submodule_search_locations
    if not spec.has_location and not folders:
        return True
    home = Path(folders[0] if folders else str(spec.origin))
    if place_of(str(home)) is not Place.USER:
        return True
    if home.parent != users_folder and any(home.parent.glob("*.dist-info")):
        return True
    files = home.rglob("*") if spec.has_location and folders else [home]
    return any(file.name.endswith(tuple(EXTENSION_SUFFIXES)) for file in files)  # compiled code loads only once
