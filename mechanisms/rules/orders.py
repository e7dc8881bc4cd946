"""A random priority order, as a draw that need not be listed."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any

from mechanisms.rules.uncopied import Uncopied


class Order(Uncopied, Sequence[int]):
    """The agents, from highest priority to lowest."""

    __slots__ = ("_asked", "_listed", "_pick", "_ranks")

    def __init__(self, agents: Iterable[int]) -> None:
        self._ranks = {agent: rank for rank, agent in enumerate(agents)}
        self._pick: int | None = None
        self._asked: list[int] = []
        self._listed = False

    def first(self, agents: Iterable[int]) -> int:
        """Whichever of these agents has the highest priority."""
        among = sorted(set(agents))
        if self._pick is not None and not self._listed and len(among) > 1:
            if not self._asked and among[0] in self._ranks and among[-1] in self._ranks:
                self._asked = among
            if among == self._asked:
                return among[self._pick % len(among)]
            self._listed = True
        ranked = sorted(among, key=self._ranks.__getitem__)
        return next((agent for agent in _picked(self) if agent in among), ranked[0]) if self._asked else ranked[0]

    def _agents(self) -> tuple[int, ...]:
        self._listed = True
        return tuple(dict.fromkeys([*_picked(self), *self._ranks]) if self._asked else self._ranks)

    def __len__(self) -> int:
        return len(self._ranks)

    def __iter__(self) -> Iterator[int]:
        return iter(self._agents())

    def __getitem__(self, index: Any) -> Any:
        return self._agents()[index]

    def __eq__(self, other: object) -> bool:
        return self._agents() == (other._agents() if isinstance(other, Order) else other)

    def __hash__(self) -> int:
        return hash(self._agents())

    def __repr__(self) -> str:
        return repr(self._agents())


def _picked(order: Order) -> list[int]:
    """A probe's answer, if it gave one. It comes first, so that all that the rule learns later agrees with it."""
    return [order._asked[order._pick % len(order._asked)]] if order._pick is not None and order._asked else []


class Probe:
    """Finds a rule's chances under a random order by trying each answer to its one call of `first`."""

    def __init__(self, agents: int) -> None:
        self.order = Order(range(agents))

    def answer_with(self, pick: int) -> None:
        self.order._pick, self.order._asked = pick, []

    def answers(self) -> int:
        """How many answers the last run's question has. They are equally likely."""
        return len(self.order._asked) or 1

    def asked_about(self) -> tuple[int, ...]:
        """The agents whose first the last run asked for. Pick k is answered with the kth of them."""
        return tuple(self.order._asked)

    def failed(self) -> bool:
        """Whether the rule learned more about the order than one answer."""
        return self.order._listed


class orders:
    """All priority orders of n agents: write `@mechanism(draw=orders)`."""

    def __init__(self, agents: int) -> None:
        self.agents = agents

    def __iter__(self) -> Iterator[Order]:
        return map(Order, permutations(range(self.agents)))

    def size(self) -> int:
        return math.factorial(self.agents)

    def sample(self, rng: random.Random) -> Order:
        return Order(rng.sample(range(self.agents), self.agents))
