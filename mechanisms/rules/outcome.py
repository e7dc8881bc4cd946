"""Everything that a user's axiom may know."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction

from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Term, total
from mechanisms.model.instances import Allocation, Owner
from mechanisms.rules.comparisons import Comparisons, NotedCount
from mechanisms.rules.number import Number
from mechanisms.rules.uncopied import Uncopied


class Outcome(Uncopied):
    """An instance with one allocation; or, for an axiom that is ex ante, with the chances. Indices count from 0."""

    __slots__ = ("_allocation", "_shares", "_table")

    def __init__(
        self,
        utilities: Sequence[Sequence[Term]],
        allocation: Allocation | None = None,
        chances: Sequence[Mapping[Owner, Term]] = (),
    ) -> None:
        self._table = utilities
        self._allocation = allocation
        self._shares = chances

    def __repr__(self) -> str:
        return "<Outcome>"

    @property
    def agents(self) -> range:
        return range(len(self._table))

    @property
    def items(self) -> range:
        return range(len(self._table[0]))

    @property
    def utilities(self) -> tuple[tuple[Fraction, ...], ...]:
        """`utilities[i][g]` is agent i's utility for item g; on chores, its cost."""
        return tuple([tuple(map(Number.of, row)) for row in self._table])

    def utility(self, agent: int, of: int | None = None) -> Fraction:
        """The agent's value for the bundle of agent `of`, by default its own; in expectation if ex ante."""
        row, holder = self._table[self._agent(agent)], self._agent(agent if of is None else of)
        if self._allocation is None:
            return Number.of(total(value * shares.get(holder, ZERO) for value, shares in zip(row, self._shares)))
        return Number.of(total(row[item] for item in self.bundle(holder)))

    @property
    def owners(self) -> Allocation:
        """Each item's owner, or None if it was discarded."""
        if self._allocation is None:
            raise TypeError("an ex ante axiom sees no allocation; use chance(i, g), or leave out ex_ante=True")
        return self._allocation

    def bundle(self, agent: int) -> tuple[int, ...]:
        """The items that the agent holds."""
        holder = self._agent(agent)
        return tuple([item for item, owner in enumerate(self.owners) if owner == holder])

    def count(self, agent: int) -> int:
        """How many items the agent holds."""
        count = len(self.bundle(agent))
        return NotedCount(count) if Comparisons.noting else count

    def chance(self, agent: int, item: int) -> Fraction:
        """The probability that the agent gets the item."""
        if self._allocation is not None:
            raise TypeError("an ex post axiom sees one allocation; use owners, or write @axiom(ex_ante=True)")
        return Number.of(self._shares[item].get(self._agent(agent), ZERO))

    def _agent(self, agent: int) -> int:
        if operator.index(agent) not in self.agents:
            raise IndexError(f"there is no agent {agent}; they are numbered 0 to {len(self._table) - 1}")
        return operator.index(agent)
