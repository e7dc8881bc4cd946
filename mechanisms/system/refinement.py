"""Which states of an automaton no input can tell apart, by Moore's partition refinement."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

State = TypeVar("State", bound=Hashable)


def equivalence_classes(
    states: Iterable[State], signature: Callable[[State, Mapping[State, int]], Hashable]
) -> dict[State, int]:
    """Each state's class, numbered in the states' order. A signature is a state's outputs, and its successors' classes.

    All start in one class. Those with different signatures are parted, until that parts no more.
    """
    classes = dict.fromkeys(states, 0)
    while True:
        numbers: dict[Hashable, int] = {}
        finer = {state: numbers.setdefault(signature(state, classes), len(numbers)) for state in classes}
        if finer == classes:
            return classes
        classes = finer
