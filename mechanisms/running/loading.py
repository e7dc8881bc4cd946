"""Finding a mechanism by name, or in a user's file."""

from __future__ import annotations

import hashlib
import re
import sys
import traceback
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path
from types import FunctionType, ModuleType

from mechanisms.catalogue import BUILT_IN
from mechanisms.catalogue.paper import serial_dictator
from mechanisms.errors import InputError
from mechanisms.model.names import look_up, spelling
from mechanisms.rules.definition import Mechanism, Rule, mechanism

PRIVATE_PREFIX = "_fairprover_"


def find_mechanism(name: str | Mechanism | Rule) -> Mechanism:
    """A built-in by its name, `online-sd:2-1-3` for another order, or `path/to/file.py:function`."""
    if isinstance(name, Mechanism):
        return name
    if callable(name):
        return mechanism(name)
    if isinstance(name, str) and (in_file := re.fullmatch(r"(.*\.py)(?::(.*))?", name.strip())):
        return _in_file(*in_file.groups())
    return built_in(name)


def find_mechanisms(lists: Iterable[str]) -> list[Mechanism]:
    """The mechanisms in some comma-separated lists, without repeats."""
    return [find_mechanism(name) for name in dict.fromkeys(name for names in lists for name in names.split(","))]


def mechanisms_from(sources: Iterable[str | Path | Mechanism]) -> list[Mechanism]:
    """Every mechanism of each Python file, and each one that is named."""
    found: list[Mechanism] = []
    for source in dict.fromkeys(sources):
        if isinstance(source, Path) or (isinstance(source, str) and source.endswith(".py")):
            found += mechanisms_in(load_file(source))
        else:
            found.append(find_mechanism(source))
    return list(dict.fromkeys(found))


def built_in(name: str) -> Mechanism:
    """Never reads or runs a file, so it is safe on a name that a stranger wrote."""
    if isinstance(name, str) and (ordered := re.fullmatch(r"online-sd:(.*)", spelling(name))):
        order = ordered[1].split("-")
        if not all(re.fullmatch(r"[1-9][0-9]{0,5}", agent) for agent in order) or len(set(order)) < len(order):
            raise InputError(f"{name!r} should list agents from 1, each at most once, like online-sd:2-1-3")
        return serial_dictator([int(agent) - 1 for agent in order])
    return look_up("mechanism", name, BUILT_IN)


def is_built_in(candidate: Mechanism) -> bool:
    """Whether its name alone finds it again. Code is compared, since a cluster's workers hold copies."""
    try:
        namesake = built_in(candidate.name)
    except InputError:
        return False
    return all(_same_code(getattr(candidate, part), getattr(namesake, part)) for part in ("rule", "draw"))


def _same_code(one: object, other: object) -> bool:
    if isinstance(one, FunctionType) and isinstance(other, FunctionType):
        return (one.__module__, one.__code__) == (other.__module__, other.__code__)
    return one is other


def _in_file(path: str, function: str | None) -> Mechanism:
    module = load_file(path)
    if not function:
        found = mechanisms_in(module)
        if len(found) == 1:
            return found[0]
        raise InputError(f"say which mechanism of {path}, like {path}:{found[0].name if found else 'my_rule'}")
    rules = {key: value for key, value in vars(module).items() if isinstance(value, Mechanism | FunctionType)}
    rules.pop("mechanism", None)
    return find_mechanism(rules.get(function) or look_up(f"mechanism in {path}:", function, rules))


def mechanisms_in(module: ModuleType) -> list[Mechanism]:
    """The mechanisms that a file defines or imports, apart from built-ins that it only imports."""
    defines_built_ins = (
        Path(module.__file__ or "").resolve().parent == Path(__file__).resolve().parents[1] / "catalogue"
    )
    found = (value for value in vars(module).values() if isinstance(value, Mechanism))
    return list(dict.fromkeys(each for each in found if defines_built_ins or not is_built_in(each)))


def load_file(name: str | Path) -> ModuleType:
    """Run a user's file under a private name, since theirs may well be called mechanisms.py."""
    path = Path(name)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; give the path of a Python file") from None
    module = ModuleType(PRIVATE_PREFIX + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # for its own helper modules; last, so that it hides none of ours
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_globals is vars(module)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}:{line}: {kind}{getattr(error, 'msg', None) or error}") from None
    return module
