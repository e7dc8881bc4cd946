"""Reading a rule before it runs: everything it can reach must be pure, and a proof needs it to be understood.

Only what is listed here is trusted. Anything else still runs, but is fuzzed instead of proved.
"""

from __future__ import annotations

import builtins
import functools
import importlib
import re
import sys
import sysconfig
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from types import BuiltinMethodType, CellType, FunctionType, MemberDescriptorType, MethodType, ModuleType, NoneType
from typing import Any

from mechanisms.bytecode import Mention, mentions
from mechanisms.definition import Mechanism
from mechanisms.errors import RuleError

PLAIN_DATA = (NoneType, bool, int, float, complex, str, bytes, range, slice, Fraction, Decimal, object)
PURE_MODULES = {
    *("builtins", "math", "fractions", "numbers", "operator", "itertools", "functools", "collections", "heapq"),
    *("bisect", "statistics", "copy", "typing", "dataclasses", "enum", "abc", "contextlib", "types"),
}
OWN_INTERFACE = {f"mechanisms.{module}" for module in ("round", "orders", "definition", "errors")}
INTROSPECTION = {
    *("id", "hash", "getattr", "setattr", "delattr", "hasattr", "vars", "dir", "globals", "locals", "eval", "exec"),
    *("compile", "open", "input", "breakpoint", "memoryview", "__import__", "attrgetter", "methodcaller"),
    *("singledispatch", "update_wrapper", "get_type_hints"),
}
TYPE_TESTS = {"isinstance", "issubclass", "type", "suppress", "is_", "is_not", "callable", "Fraction"}
HIDDEN = re.compile(
    r"__(?!init__|name__)\w+__|(f|gi|tb|cr|ag)_(frame|back|locals|globals|builtins|code|next)"
    r"|_(term|known|operand|column|history|draw|reads|agents?|asked|listed|pick|ranks)"
)
CHANCE = {"random", "secrets", "uuid", "numpy.random"}
CLOCKS = re.compile(r"(time|monotonic|perf_counter|process_time)(_ns)?|urandom|getrandom|now|utcnow|today")
LIBRARIES = tuple({sysconfig.get_path(name) for name in ("purelib", "platlib")})

USE_DRAW = "return several agents or a mapping for a lottery, and use @mechanism(draw=...) for a choice made once"
USE_ROUND = "a rule keeps no state of its own: read the history from r.item, r.owners, r.past_bids or r.count"


class Inspection:
    """What was found by walking from a mechanism to all the code and data that it names."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.name = mechanism.name
        self.doubt: str | None = None
        """Why the rule cannot be proved, with its file and line."""
        self.tells_types = False
        """Whether the rule might notice that a count is an unknown and no int."""
        self.files: set[str] = set()
        self.state: list[tuple[str, Callable[[], list[object]]]] = []
        """For each thing that could be changed: where it is named, and a way to list its contents."""
        self.caches: list[Any] = []
        self._package = _module_of(mechanism.rule).partition(".")[0]
        self._seen: dict[int, object] = {}
        self._modules: dict[ModuleType, str] = {}
        self._attributes: set[str] = set()
        self.add([mechanism], mechanism.name)

    def add(self, things: Iterable[object], place: str) -> None:
        """Walk from these things too."""
        for thing in things:
            self._visit(thing, place)
        self._visit_module_attributes()

    def _refuse(self, place: str, what: str, advice: str) -> RuleError:
        return RuleError(f"{place}: {self.name} is not a pure function of its Round, since it {what}; {advice}")

    def _doubt(self, place: str, what: str) -> None:
        self.doubt = self.doubt or f"{place}: the rule {what}, which a proof cannot follow"

    def _visit(self, thing: Any, place: str) -> None:
        if type(thing) in PLAIN_DATA or id(thing) in self._seen:
            return
        self._seen[id(thing)] = thing
        if isinstance(thing, Iterator):
            raise self._refuse(place, "uses an iterator that was made outside it", USE_ROUND)
        for part in self._parts(thing, place):
            self._visit(part, place)

    def _parts(self, thing: Any, place: str) -> list[object]:
        if isinstance(thing, Mechanism):
            return [thing.rule, thing.draw]
        if isinstance(thing, MethodType | staticmethod | classmethod):
            return [thing.__func__, getattr(thing, "__self__", None)]
        if isinstance(thing, BuiltinMethodType) and not isinstance(thing.__self__, ModuleType | NoneType):
            return [thing.__self__]
        if isinstance(thing, functools.partial):
            return [thing.func, thing.args, thing.keywords]
        if isinstance(thing, functools._lru_cache_wrapper):
            self.caches.append(thing)
            return [thing.__wrapped__]
        if isinstance(thing, property):
            return [thing.fget, thing.fset]
        if isinstance(thing, ModuleType):
            self._modules[thing] = place
            self._is_users(thing.__name__, "", place)
            return []
        if isinstance(thing, FunctionType | BuiltinMethodType | type):
            if not self._is_users(_module_of(thing), thing.__name__, place):
                return [getattr(thing, "__wrapped__", None)]
            if isinstance(thing, FunctionType):
                self._read_code(thing)
        return self._watch(thing, place)

    def _is_users(self, module: str, name: str, place: str) -> bool:
        """Whether this is the user's own code. A library's is refused, doubted or trusted here."""
        package = module.partition(".")[0].lstrip("_")
        label = f"{module}.{name}".removeprefix("builtins.").rstrip(".")
        if package in CHANCE or module.startswith("numpy.random"):
            raise self._refuse(place, f"uses {label}", USE_DRAW)
        if package in ("time", "posix", "datetime") and CLOCKS.fullmatch(name):
            raise self._refuse(place, f"uses {label}", USE_DRAW)
        if module in OWN_INTERFACE or label == "mechanisms":
            return False
        if module.startswith("mechanisms.catalogue"):
            return True
        file = getattr(sys.modules.get(module), "__file__", None) or ""
        installed = package != self._package and (file.startswith(LIBRARIES) or package == "mechanisms")
        if package in sys.stdlib_module_names or installed:
            self.tells_types |= name in TYPE_TESTS
            if package not in PURE_MODULES or name in INTROSPECTION:
                self._doubt(place, f"uses {label}")
            return False
        return True

    def _read_code(self, function: FunctionType) -> None:
        self.files.add(function.__code__.co_filename)
        for mention in mentions(function.__code__):
            self._follow(mention, function.__globals__)

    def _follow(self, mention: Mention, scope: Mapping[str, object]) -> None:
        kind, name, place = mention
        if kind == "global":
            self._visit(scope.get(name, getattr(builtins, name, None)), place)
        elif kind == "import":
            try:
                self._visit(importlib.import_module(name), place)
                self._visit(sys.modules[name.partition(".")[0]], place)
            except Exception:  # the rule meets the same failure if it gets this far
                self._doubt(place, f"imports {name}")
        elif kind == "sets global":
            raise self._refuse(place, f"changes the global variable {name}", USE_ROUND)
        elif kind == "sets attribute":
            self._doubt(place, f"sets the attribute {name}")
        elif kind == "tells types":
            self.tells_types = True
        elif any(map(HIDDEN.fullmatch, [name, *re.findall(r"\{\w*[.\[].*?(_\w+)", name)])):
            self._doubt(place, f"looks inside an object with {name}")
        elif kind == "attribute":
            self._attributes.add(name)

    def _visit_module_attributes(self) -> None:
        """A module can be passed around, so any attribute that is named anywhere may be read from it."""
        followed: set[tuple[ModuleType, str]] = set()
        while waiting := [(m, name) for m in self._modules for name in sorted(self._attributes)]:
            if not (waiting := [pair for pair in waiting if pair not in followed]):
                return
            followed.update(waiting)
            for module, name in waiting:
                self._visit(getattr(module, name, None), self._modules[module])

    def _watch(self, thing: Any, place: str) -> list[object]:
        contents = functools.partial(_contents, thing)
        if type(thing) not in (tuple, frozenset) and not isinstance(thing, Enum):
            self.state.append((place, contents))
        if isinstance(thing, type):
            return [
                *thing.__bases__,
                type(thing),
                *(value for key, value in vars(thing).items() if _is_code(key, value)),
            ]
        return [type(thing), *contents()]


def _module_of(thing: object) -> str:
    return str(getattr(thing, "__module__", None) or type(thing).__module__)


def _is_code(key: str, value: object) -> bool:
    """Whether a class's entry is its author's, and not bookkeeping or a method that a library generated."""
    if isinstance(value, FunctionType):
        return not value.__code__.co_filename.startswith("<") and value.__module__ not in sys.stdlib_module_names
    return not re.fullmatch(r"__\w+__|_\w+_|_abc_impl", key) or callable(value)


def _contents(thing: Any) -> list[object]:
    """The objects that this one holds. A rule that changes any of them keeps state."""
    if isinstance(thing, FunctionType):
        cells = map(_inside, thing.__closure__ or ())
        return [thing.__defaults__, thing.__kwdefaults__, *cells, *thing.__dict__.values()]
    held: list[object] = []
    if isinstance(thing, Mapping):
        held += [*thing.keys(), *thing.values(), getattr(thing, "default_factory", None)]
    elif isinstance(thing, list | tuple | set | frozenset | deque | bytearray):
        held += thing
    slots = [slot for kind in type(thing).__mro__ if "__slots__" in vars(kind) for slot in vars(kind).values()]
    held += [getattr(thing, slot.__name__, None) for slot in slots if isinstance(slot, MemberDescriptorType)]
    return held + list(getattr(thing, "__dict__", {}).values())


def _inside(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None
