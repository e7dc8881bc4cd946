"""What a function's compiled code mentions."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Literal, NamedTuple

Kind = Literal["global", "attribute", "import", "sets global", "sets attribute", "tells types", "text"]

KINDS: dict[str, Kind] = {
    "LOAD_GLOBAL": "global",
    "LOAD_NAME": "global",
    "LOAD_ATTR": "attribute",
    "LOAD_METHOD": "attribute",
    "LOAD_SUPER_ATTR": "attribute",
    "IMPORT_FROM": "attribute",
    "IMPORT_NAME": "import",
    "STORE_GLOBAL": "sets global",
    "DELETE_GLOBAL": "sets global",
    "STORE_ATTR": "sets attribute",
    "DELETE_ATTR": "sets attribute",
    "MATCH_CLASS": "tells types",
    "PUSH_EXC_INFO": "tells types",
}


class Mention(NamedTuple):
    kind: Kind
    name: str
    place: str


def mentions(code: CodeType) -> list[Mention]:
    """Everything of note in the code, and in the functions and comprehensions inside it."""
    return _remembered(code, code.co_filename)  # code objects compare equal whatever their files


@lru_cache(maxsize=1024)
def _remembered(code: CodeType, file: str) -> list[Mention]:
    return list(_scan(code))


def _scan(code: CodeType) -> Iterator[Mention]:
    after_none = False
    for step in dis.get_instructions(code):
        place = f"{code.co_filename}:{(step.positions and step.positions.lineno) or code.co_firstlineno}"
        kind = "tells types" if step.opname == "IS_OP" and not after_none else KINDS.get(step.opname)
        if kind and not (kind == "sets attribute" and code.co_name == "__init__"):
            yield Mention(kind, str(step.argval), place)
        elif step.opname in ("LOAD_CONST", "RETURN_CONST"):
            for constant in step.argval if isinstance(step.argval, tuple) else (step.argval,):
                if isinstance(constant, str):
                    yield Mention("text", constant, place)
        after_none = step.opname == "LOAD_CONST" and step.argval is None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _scan(constant)
