"""Everything that a rule may know when an item arrives."""

from __future__ import annotations

import operator
from fractions import Fraction
from typing import Any

from mechanisms.algebra.path import decide
from mechanisms.errors import TooLarge
from mechanisms.model.efficiency import inefficient
from mechanisms.model.instances import Allocation, transpose
from mechanisms.rules.history import Column, History, Reads
from mechanisms.rules.number import Number
from mechanisms.rules.uncopied import Uncopied


class Round(Uncopied):
    """One item's arrival. Agents and items count from 0, and bids are exact fractions."""

    __slots__ = ("_chores", "_column", "_draw", "_history", "_reads")

    def __init__(self, column: Column, history: History, draw: object, chores: bool = False) -> None:
        self._chores = chores
        self._column = column
        self._history = history
        self._draw = draw
        self._reads = 0

    def __repr__(self) -> str:
        return "<Round>"

    @property
    def agents(self) -> range:
        return range(len(self._column.terms))

    @property
    def bidders(self) -> tuple[int, ...]:
        """Those who bid above 0 for this item, in order. There is at least one. On chores, every agent."""
        return tuple(self.agents) if self._chores else self._column.bidders()

    @property
    def bids(self) -> tuple[Fraction, ...]:
        """This item's bids, by agent."""
        self._reads |= Reads.BIDS
        return self._column.numbers

    @property
    def draw(self) -> Any:
        """The value drawn before the first item from `@mechanism(draw=...)`."""
        return self._draw

    @property
    def item(self) -> int:
        """This item's index."""
        self._reads |= Reads.ITEM
        return self._history.item()

    @property
    def past_bids(self) -> tuple[tuple[Fraction, ...], ...]:
        """For each earlier item, its bids by agent."""
        self._reads |= Reads.PAST_BIDS
        return tuple([column.numbers for column in self._history.whole()[0]])

    @property
    def owners(self) -> Allocation:
        """For each earlier item, its owner, or None if it was discarded."""
        self._reads |= Reads.OWNERS
        return tuple(self._history.whole()[1])

    def count(self, agent: int) -> int:
        """How many items the agent holds."""
        self._reads |= Reads.COUNTS
        return self._history.count(self._agent(agent))

    def utility(self, agent: int, of: int | None = None) -> Fraction:
        """What the agent bid for the bundle of agent `of`, by default its own."""
        self._reads |= Reads.OWNERS | Reads.PAST_BIDS
        return Number.of(self._history.utility(self._agent(agent), self._agent(agent if of is None else of)))

    def total(self, agent: int) -> Fraction:
        """What the agent bid for all the earlier items together."""
        self._reads |= Reads.PAST_BIDS
        return Number.of(self._history.total(self._agent(agent)))

    def best(self, agent: int, of: int | None = None) -> Fraction:
        """The agent's highest bid for an item in the bundle of agent `of`, by default its own; 0 if there is none."""
        self._reads |= Reads.OWNERS | Reads.PAST_BIDS
        return Number.of(self._history.best(self._agent(agent), self._agent(agent if of is None else of)))

    def best_outside(self, agent: int) -> Fraction:
        """The agent's highest bid for an earlier item that it does not hold; 0 if there is none."""
        self._reads |= Reads.OWNERS | Reads.PAST_BIDS
        return Number.of(self._history.best_outside(self._agent(agent)))

    def stays_efficient(self, agent: int, *, fractional: bool = False) -> bool:
        """Whether the allocation, with this item given to the agent, is Pareto efficient by the bids.

        It is compared with all allocations, or with all lotteries if `fractional`.
        """
        self._reads |= Reads.BIDS | Reads.OWNERS | Reads.PAST_BIDS | Reads.EFFICIENCY
        columns, owners = self._history.whole()
        bids = transpose(column.terms for column in (*columns, self._column))
        try:
            allocation = (*owners, self._agent(agent))
            return not decide(inefficient(bids, allocation, fractional=fractional, chores=self._chores))
        except TooLarge:
            self._reads |= Reads.UNAFFORDABLE  # noted, in case the rule catches it
            raise

    def _agent(self, agent: int) -> int:
        index = operator.index(agent)
        if not 0 <= index < len(self._column.terms):
            raise IndexError(f"there is no agent {index}; they are numbered 0 to {len(self._column.terms) - 1}")
        return index
