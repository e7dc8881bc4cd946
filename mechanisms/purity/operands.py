"""What an instruction works on, where the compiled code plainly says so. Anything less plain is left out."""

from __future__ import annotations

import dis
from collections.abc import Iterator, Sequence
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

from mechanisms.purity.bytecode import KINDS, Mention, mention_at, steps_of

_LOADS_VARIABLE = ("LOAD_FAST", "LOAD_DEREF")
_LOADS_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_PREPARES_CALL = ("PUSH_NULL", "PRECALL")


class Operand(NamedTuple):
    """A constant; or a variable, perhaps with attributes after it."""

    chain: tuple[Mention, ...] = ()
    """The global and its attributes. Empty for a constant, and for what starts at a local variable."""
    constant: tuple[object, ...] = ()
    """The constant, if it is one."""


class Identity(NamedTuple):
    """A use of `is`, with those of its two sides that are plain."""

    mention: Mention
    sides: Sequence[Operand]


class Call(NamedTuple):
    function: Operand
    arguments: Sequence[Operand]


def sites(code: CodeType) -> list[Operand | Identity | Call]:
    """The operands and their plain uses, in the code and in the functions inside it."""
    return _sites(code, code.co_filename)  # code objects compare equal whatever their files


@lru_cache(maxsize=1024)
def _sites(code: CodeType, file: str) -> list[Operand | Identity | Call]:
    found: list[Operand | Identity | Call] = []
    for operands, step in _runs(code):
        found += operands
        if step and step.opname == "IS_OP":
            found.append(Identity(mention_at(code, step), operands[-2:]))
        elif step and step.opname == "CALL" and 0 < step.argval < len(operands):
            found.append(Call(operands[-step.argval - 1], operands[-step.argval :]))
    return found + [site for inner in code.co_consts if isinstance(inner, CodeType) for site in sites(inner)]


def _runs(code: CodeType) -> Iterator[tuple[list[Operand], dis.Instruction | None]]:
    """Each run of operands, with the step that finds them on top of the stack however it is reached, if any does."""
    run: list[Operand] = []
    for step in dis.get_instructions(code):
        if step.is_jump_target:
            yield run, None
            run = []
        if step.opname == "LOAD_GLOBAL":
            run.append(Operand(chain=(mention_at(code, step),)))
        elif step.opname in ("LOAD_CONST", "LOAD_COMMON_CONSTANT"):
            run.append(Operand(constant=(step.argval if step.opname == "LOAD_CONST" else step.argrepr,)))
        elif step.opname.startswith(_LOADS_VARIABLE):
            run += [Operand()] * step.opname.count("LOAD_")  # Python 3.13 loads two at once
        elif step.opname in _LOADS_ATTRIBUTE and run:
            run[-1] = Operand(chain=run[-1].chain and (*run[-1].chain, mention_at(code, step)))
        elif step.opname not in ("EXTENDED_ARG", *_PREPARES_CALL):
            yield run, step
            run = []


@lru_cache(maxsize=1024)
def used_whole(code: CodeType) -> frozenset[str]:
    """The globals, attributes and variables of closures that are ever read for more than `name[key]`."""
    steps = steps_of(code)
    names = {
        step.argval
        for place, step in enumerate(steps)
        if KINDS.get(step.opname) in ("global", "attribute") or step.opname.endswith("DEREF")
        if not step.opname.startswith("STORE") and not _is_looked_up_in(steps[place + 1 :])
    }
    return frozenset(names).union(*(used_whole(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _is_looked_up_in(following: Sequence[dis.Instruction]) -> bool:
    """Whether these steps put one value above what is on top of the stack, and then use it as a key of that."""
    above = 0
    for step in following:
        if above == 1 and (step.opname == "BINARY_SUBSCR" or (step.opname, step.argrepr) == ("BINARY_OP", "[]")):
            return True
        above += dis.stack_effect(step.opcode, step.arg)
        if above < 1 or step.opcode in dis.hasjrel or step.opname in ("COPY", "SWAP"):
            break
    return False
