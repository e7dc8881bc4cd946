"""What an object holds."""

from __future__ import annotations

from collections import deque
from types import CellType, FunctionType, MemberDescriptorType
from typing import Any


def contents(thing: Any) -> list[object]:
    """The objects that this one holds. A rule that changes any of them keeps state."""
    if isinstance(thing, FunctionType):
        cells = map(inside, thing.__closure__ or ())
        return [thing.__defaults__, thing.__kwdefaults__, *cells, *thing.__dict__.values()]
    if isinstance(thing, type):
        return [value for key, value in vars(thing).items() if key != "__slotnames__"]  # which copying adds
    held: list[object] = []
    if isinstance(thing, dict):
        held += [*thing.keys(), *thing.values()]
    elif isinstance(thing, list | tuple | set | frozenset | deque | bytearray):
        held += thing
    slots = [slot for kind in type(thing).__mro__ if "__slots__" in vars(kind) for slot in vars(kind).values()]
    held += [getattr(thing, slot.__name__, None) for slot in slots if isinstance(slot, MemberDescriptorType)]
    return held + list(getattr(thing, "__dict__", {}).values())


def inside(cell: CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None
