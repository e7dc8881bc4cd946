"""Finding a mechanism by name, or in a user's file."""

from __future__ import annotations

import re
import sys
import traceback
from collections import defaultdict
from collections.abc import Iterable
from contextlib import redirect_stdout
from pathlib import Path
from types import FunctionType, ModuleType
from typing import TypeAlias

from mechanisms.catalogue import BUILT_IN
from mechanisms.catalogue.paper import serial_dictator
from mechanisms.errors import InputError
from mechanisms.model.names import look_up, spelling
from mechanisms.rules.definition import Mechanism, Rule, declarations, mechanism
from mechanisms.running.holdings import held_by, insist_on_known_domains, name_apart, variables_holding
from mechanisms.running.neighbourhood import Neighbourhood

Mechanisms: TypeAlias = Mechanism | Rule | str | Iterable[Mechanism | Rule | str]

IN_FILE = re.compile(r"(.*\.py)(?::(.*))?")
LOADINGS_LISTED = 16
"""How many loadings of one file stay in `sys.modules`, so that naming a file in a loop does not fill the memory."""

_DECLARED = "__mechanisms__"
_loadings: defaultdict[Path, list[Neighbourhood]] = defaultdict(list)


def find_mechanism(name: str | Mechanism | Rule) -> Mechanism:
    """A built-in by its name, `online-sd:2-1-3` for another order, or `path/to/file.py:function`."""
    if isinstance(name, Mechanism):
        return name
    if callable(name):
        return mechanism(name)
    if isinstance(name, str) and (in_file := IN_FILE.fullmatch(name.strip())):
        return _in_file(*in_file.groups())
    return built_in(name)


def find_mechanisms(given: Mechanisms) -> list[Mechanism]:
    """The mechanisms in "like,online-rp" or in a list, without repeats."""
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [name for entry in entries for name in (entry.split(",") if isinstance(entry, str) else [entry])]
    if not names:
        raise InputError('no mechanism was named; give one like "like", or a list')
    return [find_mechanism(name) for place, name in enumerate(names) if name not in names[:place]]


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
    return look_up("mechanism", name, BUILT_IN, or_in_file=True)


def is_built_in(candidate: Mechanism) -> bool:
    """Whether its name alone finds it again. Code is compared, since a cluster's workers hold copies."""
    try:
        namesake = built_in(candidate.name)
    except InputError:
        return False
    return all(
        _same_code(getattr(candidate, part), getattr(namesake, part))
        for part in ("rule", "draw", "memory", "agents", "lookahead", "divisible")
    )


def _same_code(one: object, other: object) -> bool:
    if isinstance(one, FunctionType) and isinstance(other, FunctionType):
        return (one.__module__, one.__code__) == (other.__module__, other.__code__)
    return one is other


def _in_file(path: str, name: str | None) -> Mechanism:
    module = load_file(path)
    found = mechanisms_in(module)
    if not name:
        in_variables = [each for each in found if variables_holding(each, module)]
        if len(in_variables or found) == 1:
            return (in_variables or found)[0]
        raise InputError(f"say which mechanism of {path}, like {path}:{found[0].name if found else 'my_rule'}")
    rules: dict[str, Mechanism | Rule] = {}
    rules |= {key: value for key, value in vars(module).items() if isinstance(value, FunctionType)}
    rules.pop("mechanism", None)
    rules |= {each.name: each for each in found}
    rules |= {key: value for key, value in vars(module).items() if isinstance(value, Mechanism)}
    return find_mechanism(rules.get(name) or look_up(f"mechanism in {path}:", name, rules))


def mechanisms_in(module: ModuleType) -> list[Mechanism]:
    """Those that a file holds, and all whose claims it declared as it loaded; but no built-in that it only uses."""
    held = held_by(value for key, value in vars(module).items() if key != _DECLARED)
    declared = vars(module).get(_DECLARED, ())
    if Path(module.__file__ or "").resolve().parent == Path(__file__).resolve().parents[1] / "catalogue":
        return held
    found = dict.fromkeys([*(each for each in declared if each.claims or each in held), *held])
    return [each for each in found if not (is_built_in(each) and each.claims == built_in(each.name).claims)]


def load_file(name: str | Path) -> ModuleType:
    """Run a user's file afresh, with the modules that Python would give it in its own folder."""
    path = Path(name)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; give the path of a Python file") from None
    neighbourhood = Neighbourhood(path)
    module, earlier = neighbourhood.main, _loadings[neighbourhood.file]
    earlier.append(neighbourhood)
    if len(earlier) > LOADINGS_LISTED:
        earlier.pop(0).unlist()
    try:
        with redirect_stdout(sys.stderr), declarations() as declared:
            neighbourhood.run(compile(source, str(path), "exec", dont_inherit=True))
        for each in declared:
            insist_on_known_domains(each)
    except (Exception, SystemExit) as error:
        lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_globals is vars(module)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        message = str(getattr(error, "msg", None) or error).replace(f"{module.__name__}.", "")
        raise InputError(f"{path}:{line}: {kind}{message}") from None
    vars(module)[_DECLARED] = dict.fromkeys(declared)
    name_apart(mechanisms_in(module), declared, module)
    return module
