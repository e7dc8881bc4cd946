"""The ways in which a question can fail to get an answer."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction


class InputError(ValueError):
    """A bad name, size, value or file. The message says what is wrong and what would do."""


class RuleError(InputError):
    """A mechanism's own code raised, or returned something invalid."""


class Impure(RuleError):
    """The rule uses chance or keeps state."""


class DeadEnd(Exception):
    """After the allocation `owners`, the rule has no agent for the next item, though someone bids for it."""

    def __init__(self, owners: Sequence[int | None]) -> None:
        super().__init__(tuple(owners))
        self.owners = tuple(owners)

    def __str__(self) -> str:
        return f"the mechanism has no agent for item o{len(self.owners) + 1}"


class TooLarge(Exception):
    """Exact evaluation would cost more than its budget."""

    affordable_items = 0
    """How many of the first items were within it."""


class Undecided(Exception):
    """A proof cannot go on. This is doubt, never evidence either way."""


class Untraceable(Undecided):
    """The rule does something with a bid that the tracer cannot follow exactly."""


def show_matrix(rows: Sequence[Sequence[Fraction]]) -> str:
    """A matrix on one line, for messages."""
    return "[" + ", ".join("[" + ", ".join(map(str, row)) + "]" for row in rows) + "]"
