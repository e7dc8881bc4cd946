"""Gives this distribution's packages their names, even where a user's file has one of them.

Python puts the user's folder first on the path, and their file may well be called mechanisms.py. Ours takes the name,
and passes on any request for what only theirs defines. This file imports none of ours until they have their names.
"""

import sys
import warnings
from functools import cache, partial
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("mechanisms", "properties", "reports", "search")


def load() -> None:
    for name in PACKAGES:
        displaced = _take(name)
        package = sys.modules[name]
        if displaced or "__getattr__" not in vars(package):
            vars(package)["__getattr__"] = partial(_from_namesake, name, displaced)


def _take(name: str) -> ModuleType | None:
    """Imports our package, and returns the user's module that had its name, if one did."""
    spec, holder = PathFinder.find_spec(name, [str(ROOT)]), sys.modules.get(name)
    assert spec is not None and spec.loader is not None
    file = getattr(holder, "__file__", None)
    if file and Path(file).resolve() == Path(str(spec.origin)).resolve():
        return None
    if holder is not None and hasattr(holder, "__path__"):
        raise ImportError(_clash(next(iter(holder.__path__)), name), name=name)
    package = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(package)
    if theirs := file or _namesake(name):
        both = ", ".join(sorted(_names_defined(theirs) & set(vars(package).get("__all__", ()))))
        if both and holder is not None:
            sys.modules[name] = holder
            raise ImportError(_clash(theirs, name, f", and both define {both}"), name=name)
        if both and not _is_being_run(theirs):
            warnings.warn(_clash(theirs, name, f", which is where {both} will be imported from"), stacklevel=1)
    return holder


def _from_namesake(package: str, displaced: ModuleType | None, name: str) -> object:
    if not name.startswith("__") and not PathFinder.find_spec(name, [str(ROOT / package)]):
        if displaced is not None and hasattr(displaced, name):
            return getattr(displaced, name)
        if displaced is None and (file := _namesake(package)) and name in _names_defined(file):
            return getattr(_loaded(file), name)
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


def _namesake(name: str) -> str | None:
    spec = PathFinder.find_spec(name)
    return spec.origin if spec and spec.origin and Path(spec.origin).resolve().parent != ROOT / name else None


def _is_being_run(file: str) -> bool:
    """Whether the program is a command, or that very file, so that nothing will import it by its name."""
    program = sys.argv[0] if sys.argv else ""
    return program == "-m" or Path(program).resolve() == Path(file).resolve()


def _clash(file: str, name: str, consequence: str = "") -> str:
    return f"{file} has the name of fairprover's package {name}{consequence}; rename it, to rules.py for example"


def _names_defined(file: str) -> set[str]:
    from mechanisms.running.namesakes import names_defined

    return names_defined(file)


@cache
def _loaded(file: str) -> ModuleType:
    from mechanisms.running.loading import load_file

    return load_file(file)
