"""Allocating items as they really arrive."""

from __future__ import annotations

import random
from collections.abc import Iterable

from mechanisms.errors import DeadEnd, InputError
from mechanisms.model.instances import Allocation, utility, whole
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.history import Column, History
from mechanisms.running.executor import pick
from mechanisms.running.loading import find_mechanism
from mechanisms.running.runner import Runner


class Allocator:
    """Give it one item's bids at a time, and it says who gets the item.

    >>> from fairprover import Allocator, balanced_like
    >>> allocator = Allocator(balanced_like, agents=2, seed=1)
    >>> allocator.offer([1, 0]), allocator.offer([1, 1]), allocator.offer([0, 0])
    (0, 1, None)
    """

    def __init__(self, mechanism: Mechanism | str, agents: int, *, seed: int = 0, chores: bool = False) -> None:
        if (whole(agents) or 0) < 1:
            raise InputError(f"agents={agents!r} should be the number of agents, at least 1")
        self._runner = Runner(find_mechanism(mechanism), int(agents), chores)
        self._rng = random.Random(int(seed))
        self._draw = self._runner.random_draw(self._rng)
        self._history = History()

    @property
    def owners(self) -> Allocation:
        """The owner of each item so far."""
        return tuple(self._history.owners)

    def offer(self, bids: Iterable[object]) -> int | None:
        """The agent who gets this item, or None if it is discarded. After an error, nothing has changed."""
        if isinstance(bids, str | dict | set) or not isinstance(bids, Iterable):
            raise InputError(f"bids={bids!r} should be a list with one number for each agent")
        column = Column.of(map(utility, bids))
        if len(column.terms) != self._runner.agents:
            raise InputError(f"got {len(column.terms)} bids; give one for each of the {self._runner.agents} agents")
        shares = self._runner.shares(column, self._history, self._draw)
        if not shares:
            raise DeadEnd(self._history.owners)
        owner = pick(shares, self._rng)
        self._history.add(column, owner)
        return owner
