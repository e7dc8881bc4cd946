"""Whose a file is. A module's name does not say, since a user may give theirs any name."""

from __future__ import annotations

import builtins
import os
import site
import sys
import sysconfig
from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

OUR_PACKAGES = ("fairprover", "mechanisms", "properties", "reports", "search")
OUR_ROOT = Path(__file__).resolve().parents[2]


class Place(Enum):
    STANDARD = auto()
    INSTALLED = auto()
    OURS = auto()
    USER = auto()


_INSTALLED = [*map(sysconfig.get_path, ("purelib", "platlib")), *site.getsitepackages(), site.getusersitepackages()]
_STANDARD = [sysconfig.get_path("stdlib"), sysconfig.get_config_var("DESTSHARED") or sysconfig.get_path("stdlib")]
_FOLDERS = [  # innermost first
    *((os.path.join(OUR_ROOT, package, ""), Place.OURS) for package in OUR_PACKAGES),
    *((os.path.join(os.path.realpath(folder), ""), Place.INSTALLED) for folder in _INSTALLED),
    *((os.path.join(os.path.realpath(folder), ""), Place.STANDARD) for folder in _STANDARD),
]


@lru_cache(maxsize=8192)
def place_of(file: str) -> Place:
    paths = [os.path.join(path, "") for path in (os.path.realpath(file), os.path.abspath(file))]
    return next((place for folder, place in _FOLDERS for path in paths if path.startswith(folder)), Place.USER)


def is_users(module: object) -> bool:
    """Whether the module was read from a file, or is a folder, that is neither Python's, installed, nor ours."""
    scope = getattr(module, "__dict__", {})
    try:
        file = scope.get("__file__") or next(iter(scope.get("__path__", ())), None)
    except (KeyError, TypeError):  # a namespace package asks its parent, which may be gone
        return False
    return isinstance(file, str) and place_of(file) is Place.USER


def passed_over(name: str, importer: Mapping[str, Any], module: object) -> str | None:
    """The importer's neighbour of that name, if Python's shared import gave it a module of another folder instead."""
    top = name.partition(".")[0]
    shares_imports = importer.get("__builtins__") in (builtins, vars(builtins))
    if not shares_imports or importer.get("__package__") or "__file__" not in importer or not is_users(module):
        return None
    neighbour = PathFinder.find_spec(top, [os.path.dirname(os.path.abspath(importer["__file__"]))])
    given = getattr(sys.modules.get(top), "__file__", None)
    if neighbour and neighbour.origin and given and os.path.realpath(given) != os.path.realpath(neighbour.origin):
        return neighbour.origin
    return None
