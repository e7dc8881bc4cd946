"""Running a mechanism on numbers: the exact lottery, the exact probabilities, a seeded sample."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from copy import copy

from mechanisms.algebra.rational import ONE, ZERO, Rational, to_fraction
from mechanisms.errors import DeadEnd, TooLarge
from mechanisms.model.instances import (
    Allocation,
    Chances,
    Lottery,
    Matrix,
    Owner,
    Rows,
    instance,
    probability_matrix,
)
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.history import Column, History, Reads, remembered
from mechanisms.running.loading import find_mechanism
from mechanisms.running.runner import Runner

MOST_CALLS = 2_000_000
LISTED_BRANCHES = 300
SAMPLES = 12
MOST_STATES_A_BRANCH = 20
"""A branch has a state for each owner. With thousands of agents, those would fill the memory within the budget."""


class Execution:
    """One mechanism on one instance. Exact answers raise TooLarge past `budget` branches beside the draws."""

    def __init__(
        self, mechanism: Mechanism, utilities: Matrix, budget: int = MOST_CALLS, *, chores: bool = False
    ) -> None:
        self.runner = Runner(mechanism, len(utilities), chores)
        self.columns = [Column.of(bids) for bids in zip(*utilities)]
        self.budget = budget
        self._runners = [self.runner]
        self._dust = ZERO

    @property
    def rounding(self) -> Rational:
        """How far a chance may be off because of rounded floats, here or in a rival."""
        return max(runner.rounding for runner in self._runners)

    def without_dust(self) -> Execution:
        """The same, but a share that rounding can explain counts as none."""
        swept = copy(self)
        swept._dust = self.rounding
        return swept

    def with_bids(self, agent: int, bids: Mapping[int, Rational]) -> Execution:
        """The same, with some of one agent's bids changed."""
        changed = copy(self)
        changed.columns = list(self.columns)
        for item, bid in bids.items():
            changed.columns[item] = self.columns[item].with_bid(agent, Rational(bid))
        return changed

    def on(self, utilities: Matrix) -> Execution:
        """The same mechanism, on another instance with as many agents."""
        other = copy(self)
        other.columns = [Column.of(bids) for bids in zip(*utilities)]
        return other

    def of(self, other: Mechanism) -> Execution:
        """Another mechanism, on the same instance."""
        rival = copy(self)
        rival.runner = Runner(other, self.runner.agents, self.runner.chores)
        self._runners.append(rival.runner)
        return rival

    def only(self, items: slice) -> Execution:
        part = copy(self)
        part.columns = self.columns[items]
        return part

    def within(self, budget: int) -> Execution:
        limited = copy(self)
        limited.budget = min(self.budget, budget)
        return limited

    def chances(self) -> Chances:
        """Each item's probabilities, with histories merged wherever the rule cannot tell them apart."""
        if not self.runner.reads & Reads.ALLOCATION and (independent := self._item_by_item()) is not None:
            return independent
        while True:
            if (run := self._run(self.runner.reads & Reads.ALLOCATION)) is not None:
                return run[0]

    def lottery(self) -> Lottery:
        run = self._run(Reads.ALLOCATION)
        assert run is not None
        lottery: dict[Allocation, Rational] = {}
        for owners, probability in run[1]:
            lottery[owners] = lottery.get(owners, ZERO) + probability
        return {owners: to_fraction(probability) for owners, probability in lottery.items()}

    def _run(self, memory: int) -> tuple[Chances, list[tuple[Allocation, Rational]]] | None:
        """The chances and the final states, or None if the rule turns out to read more than `memory`."""
        draws = self.runner.draws
        states: dict[tuple[int, Hashable], tuple[Allocation, Rational]]
        states = {(index, None): ((), Rational(1, len(draws))) for index in range(len(draws))}
        chances, calls = list[dict[Owner, Rational]](), 0
        for column in self.columns:
            calls += len(states) - len(draws)
            self._afford(calls, len(chances))
            earlier, states = states, {}
            shares: dict[Owner, Rational] = {}
            for (index, _), (owners, probability) in earlier.items():
                choice = self._choice(column, History(self.columns, owners), draws[index])
                if self.runner.reads & Reads.ALLOCATION & ~memory:
                    return None
                for owner, share in choice.items():
                    shares[owner] = shares.get(owner, ZERO) + probability * share
                    key = index, remembered((*owners, owner), memory)
                    example, so_far = states.get(key) or ((*owners, owner), ZERO)
                    states[key] = example, so_far + probability * share
                self._afford(len(states) // min(self.runner.agents, MOST_STATES_A_BRANCH) - len(draws), len(chances))
            chances.append(shares)
        return chances, list(states.values())

    def _afford(self, calls: int, finished: int) -> None:
        if calls > self.budget:
            error = TooLarge(f"the exact outcome has more than {self.budget:,} branches")
            error.affordable_items = finished
            raise error

    def _item_by_item(self) -> Chances | None:
        """The chances of a rule that never asks who holds what, or None if it does, or meets a dead end."""
        history, chances = History(), []
        for column in self.columns:
            choices = []
            with self.runner.unless_reading(Reads.ALLOCATION):  # these owners may not be those of this draw
                choices = self._by_probing(column, history) or [
                    self.runner.shares(column, history, draw) for draw in self.runner.draws
                ]
            if self.runner.reads & Reads.ALLOCATION or not all(choices):
                return None
            chances.append(_average(list(map(self._swept, choices))))
            history.add(column, next(iter(chances[-1])))
        return chances

    def _by_probing(self, column: Column, history: History) -> list[dict[Owner, Rational]]:
        """Under a random order, each of a set of agents is equally likely to be its first."""
        probe, choices = self.runner.probe, list[dict[Owner, Rational]]()
        while probe and not probe.failed() and (not choices or len(choices) < probe.answers()):
            probe.answer_with(len(choices))
            choices.append(self.runner.shares(column, history, probe.order))
        return [] if probe is None or probe.failed() else choices

    def follows_a_random_order(self) -> bool:
        """Whether, under every order that can be drawn, each of these items goes to the first of its bidders."""
        probe, history = self.runner.probe, History()
        if probe is None or self.runner.reads & Reads.ALLOCATION:
            return False
        for column in self.columns:
            bidders = tuple(range(self.runner.agents)) if self.runner.chores else column.bidders()
            choices = []
            with self.runner.unless_reading(Reads.ALLOCATION):
                choices = self._by_probing(column, history)
            if bidders[1:]:
                follows = probe.asked_about() == bidders and choices == [{agent: ONE} for agent in bidders]
            else:
                follows = bool(choices) and all(choice == {bidders[0] if bidders else None: ONE} for choice in choices)
            if not follows or self.runner.reads & Reads.ALLOCATION:
                return False
            history.add(column, next(iter(choices[0])))
        return True

    def sample(self, rng: random.Random) -> Allocation:
        draw, history = self.runner.random_draw(rng), History()
        for column in self.columns:
            history.add(column, pick(self._choice(column, history, draw), rng))
        return tuple(history.owners)

    def some_allocations(self, rng: random.Random, samples: int = SAMPLES) -> tuple[list[Allocation], bool]:
        """All the allocations if they are few, and otherwise a sample; and whether that is all."""
        with suppress(TooLarge):
            if len(self.runner.draws) <= LISTED_BRANCHES:
                return list(self.within(LISTED_BRANCHES).lottery()), True
        return list(dict.fromkeys(self.sample(rng) for _ in range(samples))), False

    def can_return(self, allocation: Allocation) -> bool:
        """Whether the allocation has a positive probability."""
        return len(allocation) == len(self.columns) and any(
            all(
                owner in self._choice(column, History(self.columns, allocation[:item]), draw)
                for item, (column, owner) in enumerate(zip(self.columns, allocation))
            )
            for draw in self.runner.draws
        )

    def _choice(self, column: Column, history: History, draw: object) -> dict[Owner, Rational]:
        if choice := self.runner.shares(column, history, draw):
            return self._swept(choice)
        raise DeadEnd(history.owners)

    def _swept(self, choice: dict[Owner, Rational]) -> dict[Owner, Rational]:
        return {owner: share for owner, share in choice.items() if share > self._dust} if self._dust else choice


def _average(choices: Sequence[dict[Owner, Rational]]) -> dict[Owner, Rational]:
    if len(choices) == 1:
        return choices[0]
    shares: dict[Owner, Rational] = {}
    for choice in choices:
        for owner, share in choice.items():
            shares[owner] = shares.get(owner, ZERO) + share / len(choices)
    return shares


def pick(shares: Mapping[Owner, Rational], rng: random.Random) -> Owner:
    """One owner, with exactly these probabilities."""
    owners: Sequence[Owner] = list(shares)
    if len(owners) > 1:
        tickets = math.lcm(*{int(share.denominator) for share in shares.values()})
        left = ONE * rng.randrange(tickets) / tickets
        for owner in owners:
            left -= shares[owner]
            if left < 0:
                return owner
    return owners[0]


def lottery(mechanism: Mechanism | str, utilities: Rows, *, chores: bool = False) -> Lottery:
    """The probability of each allocation, which is a tuple of owners by item. Raises DeadEnd where there is one."""
    return Execution(find_mechanism(mechanism), instance(utilities), chores=chores).lottery()


def probabilities(mechanism: Mechanism | str, utilities: Rows, *, chores: bool = False) -> Matrix:
    """Each agent's probability of each item."""
    matrix = instance(utilities)
    return probability_matrix(Execution(find_mechanism(mechanism), matrix, chores=chores).chances(), len(matrix))


def sample(mechanism: Mechanism | str, utilities: Rows, *, seed: int = 0, chores: bool = False) -> Allocation:
    """One allocation, the same for the same seed."""
    return Execution(find_mechanism(mechanism), instance(utilities), chores=chores).sample(random.Random(int(seed)))
