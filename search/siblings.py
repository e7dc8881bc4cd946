"""Loads this distribution's other packages by their paths.

`python -m search...` puts the user's folder first on the path, and their file may well be called mechanisms.py.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


def load() -> None:
    for name in ("mechanisms", "properties", "reports"):
        spec = PathFinder.find_spec(name, [str(Path(__file__).parent.parent)])
        if name not in sys.modules and spec is not None and spec.loader is not None:
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
