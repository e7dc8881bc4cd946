"""What every reader returns."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Bids:
    """A file's bids, in the file's order and under its names.

    `utilities` has a row for each agent. `notes` are one-line statements of what the reader recognised, assumed or
    skipped; show them, since they are how a user finds out that a guess was wrong.
    """

    agents: tuple[str, ...]
    items: tuple[str, ...]
    utilities: tuple[tuple[Fraction, ...], ...]
    notes: tuple[str, ...] = ()

    def corner(self, agents: int = 4, items: int = 5) -> Bids:
        """The first few agents and items, without the notes. Show it, so that a misreading is seen at once."""
        return Bids(self.agents[:agents], self.items[:items], tuple(row[:items] for row in self.utilities[:agents]))
