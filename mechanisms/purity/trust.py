"""Which code a proof may rely on. Only what is listed here is trusted; anything else is fuzzed instead."""

from __future__ import annotations

import re
import sys
import sysconfig
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from types import NoneType

PLAIN_DATA = (NoneType, bool, int, float, complex, str, bytes, range, Fraction, Decimal, object)
PURE_MODULES = {
    *("builtins", "math", "fractions", "numbers", "operator", "itertools", "functools", "collections", "heapq"),
    *("bisect", "statistics", "copy", "typing", "dataclasses", "enum", "abc", "contextlib", "types", "reprlib"),
}
INTROSPECTION = {
    *("id", "hash", "getattr", "setattr", "delattr", "hasattr", "vars", "dir", "globals", "locals", "eval", "exec"),
    *("compile", "open", "input", "breakpoint", "memoryview", "__import__", "attrgetter", "methodcaller"),
    *("singledispatch", "update_wrapper", "get_type_hints"),
}
TYPE_TESTS = {"isinstance", "issubclass", "type", "suppress", "is_", "is_not", "callable", "Fraction"}
"""What could tell an int from the unknown that stands for it."""
INSIDES = re.compile(
    r"__(?!init__|name__)\w+__|(f|gi|tb|cr|ag)_(frame|back|locals|globals|builtins|code|next)"
    r"|_(term|known|operand|column|history|draw|reads|agents?|asked|listed|pick|ranks)"
)
"""Attributes that lead behind the interface: the interpreter's, and those of Number, Round and Order."""

_OWN_INTERFACE = {
    *("fairprover", "mechanisms", "mechanisms.errors"),
    *(f"mechanisms.rules.{module}" for module in ("round", "orders", "definition")),
}
_CHANCE = re.compile(r"(random|secrets|uuid|numpy\.random)(\..*)?")
_CLOCKS = re.compile(r"(time|monotonic|perf_counter|process_time)(_ns)?|urandom|getrandom|now|utcnow|today")
_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("purelib", "platlib")})


class Origin(Enum):
    USER = auto()
    """To be read, line by line."""
    OURS = auto()
    PURE = auto()
    DOUBTFUL = auto()
    IMPURE = auto()


def origin(module: str, name: str, users_package: str) -> Origin:
    """How far to trust what has this name in this module. The empty name means the module itself."""
    package = module.partition(".")[0].lstrip("_")
    if _CHANCE.fullmatch(module.lstrip("_")) or (package in ("time", "posix", "datetime") and _CLOCKS.fullmatch(name)):
        return Origin.IMPURE
    if module in _OWN_INTERFACE:
        return Origin.OURS
    if package == "mechanisms":
        return Origin.USER if module.startswith("mechanisms.catalogue") else Origin.DOUBTFUL
    if package in sys.stdlib_module_names:
        return Origin.PURE if package in PURE_MODULES and name not in INTROSPECTION else Origin.DOUBTFUL
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    installed = file.startswith(_LIBRARIES) and module.partition(".")[0] != users_package
    return Origin.DOUBTFUL if installed else Origin.USER
