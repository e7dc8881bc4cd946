"""Running a mechanism on numbers: the exact lottery, the exact probabilities, a seeded sample."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from typing import cast

from mechanisms.algebra.rational import ONE, ZERO, Rational, to_fraction
from mechanisms.errors import InputError, TooLarge
from mechanisms.model.foresight import NOTHING_KNOWN, Known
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
from mechanisms.running.loading import find_mechanism
from mechanisms.running.runner import Runner
from mechanisms.system.column import Column, in_sequence
from mechanisms.system.history import History
from mechanisms.system.reads import ReadMore, Reads, restarting
from mechanisms.system.variables import COUNT, ITEM, TOTAL

MOST_CALLS = 2_000_000
LISTED_BRANCHES = 300
SAMPLES = 12
MOST_STATES_A_BRANCH = 20
"""A branch has a state for each owner. With thousands of agents, those would fill the memory within the budget."""
FEW_AGENTS = 8
_ALIKE_IN_ONE_RUN = Reads.BIDS | Reads.EFFICIENCY | Reads.ITEM | Reads.PAST_BIDS | Reads.COLUMNS
_ALIKE_IN_ONE_RUN |= ITEM.own_flag | TOTAL.own_flag


@dataclass
class _Layer:
    """The distribution over states after some items, with the chances of the last of them."""

    states: list[tuple[History, Rational]]
    shares: dict[Owner, Rational] = field(default_factory=dict)
    following: dict[Hashable, _Layer] = field(default_factory=dict)


class Execution:
    """One mechanism on one instance. Exact answers raise TooLarge past `budget` branches beside the draws."""

    def __init__(
        self,
        mechanism: Mechanism,
        utilities: Matrix,
        budget: int = MOST_CALLS,
        *,
        chores: bool = False,
        known: Known = NOTHING_KNOWN,
    ) -> None:
        self.runner = Runner(mechanism, len(utilities), chores, known)
        self.columns = self._columns_of(utilities)
        self.budget = budget
        self._runners = [self.runner]
        self._dust = ZERO
        self._first_layers: dict[int | None, _Layer] | None = None

    def _columns_of(self, utilities: Matrix) -> list[Column]:
        return in_sequence([Column.of(bids) for bids in zip(*utilities)], self.runner.mechanism.lookahead)

    @property
    def rounding(self) -> Rational:
        """How far a chance may be off because of rounded floats, here or in a rival."""
        return max(runner.rounding for runner in self._runners)

    def without_dust(self) -> Execution:
        """The same, but a share that rounding can explain counts as none."""
        swept = copy(self)
        swept._dust, swept._first_layers = self.rounding, None
        return swept

    def sharing_beginnings(self) -> Execution:
        """The same, but instances that begin alike share the work on those items. Not for a rule with lookahead."""
        sharing = copy(self)
        sharing._first_layers = {}
        return sharing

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
        other.columns = self._columns_of(utilities)
        return other

    def of(self, other: Mechanism) -> Execution:
        """Another mechanism, on the same instance."""
        rival = copy(self)
        rival.runner = Runner(other, self.runner.agents, self.runner.chores, self.runner.known)
        rival._first_layers = None
        self._runners.append(rival.runner)
        return rival

    def only(self, items: slice) -> Execution:
        """Some of the items. A rule with lookahead still sees those that follow them."""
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
        return restarting(lambda: self._run(self._telling_apart())[0])

    def _telling_apart(self) -> int:
        return self.runner.reads & ~_ALIKE_IN_ONE_RUN

    def _key(self, reads: int, history: History) -> Hashable:
        """With many agents, the state variables cost more to work out than merging by them would save."""
        if self.runner.mechanism.divisible:
            return history.start.draw_number
        if self.runner.agents <= FEW_AGENTS:
            return history.key(reads)
        if reads & ~(Reads.ALLOCATION | COUNT.own_flag):
            return _by_owners(history)
        return history.start.draw_number, *(sorted(o for o in history.owners if o is not None) if reads else ())

    def lottery(self) -> Lottery:
        lottery: dict[Allocation, Rational] = {}
        for history, probability in self._run()[1]:
            lottery[history.owners] = lottery.get(history.owners, ZERO) + probability
        return {owners: to_fraction(probability) for owners, probability in lottery.items()}

    def _run(self, reads: int | None = None) -> tuple[Chances, list[tuple[History, Rational]]]:
        """The chances and the final states, by forward propagation. States merge by the `reads`, or by the owners."""
        starts, chances = self.runner.starts, list[dict[Owner, Rational]]()
        layer, calls = _Layer([(start, Rational(1, len(starts))) for start in starts]), 0
        if self._first_layers is not None:
            layer = self._first_layers.setdefault(reads, layer)
        for item, column in enumerate(self.columns):
            calls += len(layer.states) - len(starts)
            self._afford(calls, item)
            if column.terms in layer.following:
                self.runner.calls += len(layer.states)  # a budget of work means the same, whatever is kept
            else:
                layer.following[column.terms] = self._next_layer(layer, item, reads, calls)
            layer = layer.following[column.terms]
            chances.append(layer.shares)
        return chances, layer.states

    def _next_layer(self, layer: _Layer, item: int, reads: int | None, calls: int) -> _Layer:
        agents, starts = self.runner.agents, len(self.runner.starts)
        key = _by_owners if reads is None else partial(self._key, reads)
        # With many agents a call is costly, so stop as soon as the next item is sure to be too much.
        looks_ahead = agents > FEW_AGENTS and item + 1 < len(self.columns)
        merged: dict[Hashable, tuple[History, Rational]] = {}
        shares: dict[Owner, Rational] = {}
        for history, probability in layer.states:
            successors = self._successors(history, self.columns[item])
            if reads is not None and self._telling_apart() != reads:
                raise ReadMore
            for after, share in successors:
                shares[after.owner] = shares.get(after.owner, ZERO) + probability * share
                alike = key(after) if layer.states[1:2] or successors[1:2] else None
                example, so_far = merged.get(alike) or (after, ZERO)
                merged[alike] = example, so_far + probability * share
            self._afford(calls + (len(merged) - starts) * looks_ahead, item)
            self._afford(len(merged) // min(agents, MOST_STATES_A_BRANCH) - starts, item)
        return _Layer(list(merged.values()), shares)

    def _afford(self, calls: int, finished: int) -> None:
        if calls > self.budget:
            error = TooLarge(f"the exact outcome has more than {self.budget:,} branches")
            error.affordable_items = finished
            raise error

    def _item_by_item(self) -> Chances | None:
        """The chances of a rule that never asks who holds what, or None if it does, or meets a dead end."""
        history, chances = self.runner.start(None), []
        for column in self.columns:
            choices = []
            with self.runner.unless_reading(Reads.ALLOCATION):  # these owners may not be those of this draw
                choices = self._by_probing(history, column) or [
                    self._shares(history, column, draw) for draw in self.runner.draws
                ]
            if self.runner.reads & Reads.ALLOCATION or not all(choices):
                return None
            chances.append(_average(list(map(self._swept, choices))))
            history = history.after(column, None)
        return chances

    def _shares(self, history: History, column: Column, draw: object) -> dict[Owner, Rational]:
        drawn = history if draw is None else history.with_draw(draw)
        return cast("dict[Owner, Rational]", self.runner.respond(drawn, column).shares)

    def _by_probing(self, history: History, column: Column) -> list[dict[Owner, Rational]]:
        """Under a random order, each of a set of agents is equally likely to be its first."""
        probe, choices = self.runner.probe, list[dict[Owner, Rational]]()
        while probe and not probe.failed() and (not choices or len(choices) < probe.answers()):
            probe.answer_with(len(choices))
            choices.append(self._shares(history, column, probe.order))
        return [] if probe is None or probe.failed() else choices

    def follows_a_random_order(self) -> bool:
        """Whether, under every order that can be drawn, each of these items goes to the first of its bidders."""
        probe, history = self.runner.probe, self.runner.start(None)
        if probe is None or self.runner.reads & Reads.ALLOCATION:
            return False
        for column in self.columns:
            bidders = tuple(range(self.runner.agents)) if self.runner.chores else column.bidders()
            choices = []
            with self.runner.unless_reading(Reads.ALLOCATION):
                choices = self._by_probing(history, column)
            if bidders[1:]:
                follows = probe.asked_about() == bidders and choices == [{agent: ONE} for agent in bidders]
            else:
                follows = bool(choices) and all(choice == {bidders[0] if bidders else None: ONE} for choice in choices)
            if not follows or self.runner.reads & Reads.ALLOCATION:
                return False
            history = history.after(column, None)
        return True

    def sample(self, rng: random.Random) -> Allocation:
        history = self.runner.random_start(rng)
        for column in self.columns:
            history = sampled_step(self.runner, history, column, rng, self._dust)
        return history.owners

    def some_allocations(self, rng: random.Random, samples: int = SAMPLES) -> tuple[list[Allocation], bool]:
        """All the allocations if they are few, and otherwise a sample; and whether that is all."""
        with suppress(TooLarge):
            if len(self.runner.draws) <= LISTED_BRANCHES:
                return list(self.within(LISTED_BRANCHES).lottery()), True
        return list(dict.fromkeys(self.sample(rng) for _ in range(samples))), False

    def can_return(self, allocation: Allocation) -> bool:
        """Whether the allocation has a positive probability."""
        return len(allocation) == len(self.columns) and any(
            self._can_lead_to(start, allocation) for start in self.runner.starts
        )

    def _can_lead_to(self, history: History, allocation: Allocation) -> bool:
        for column, owner in zip(self.columns, allocation):
            shares, memory = self.runner.defined_response(history, column)
            if not shares.get(owner, ZERO) > self._dust:
                return False
            history = history.after(column, owner, memory, shares)
        return True

    def _successors(self, history: History, column: Column) -> list[tuple[History, Rational]]:
        return [(after, share) for after, share in self.runner.successors(history, column) if share > self._dust]

    def _swept(self, choice: dict[Owner, Rational]) -> dict[Owner, Rational]:
        return {owner: share for owner, share in choice.items() if share > self._dust} if self._dust else choice


def _by_owners(history: History) -> Hashable:
    """On one instance, the draw and the owners determine all the rest of a state."""
    return history.start.draw_number, history.owners


def sampled_step(
    runner: Runner, history: History, column: Column, rng: random.Random, dust: Rational = ZERO
) -> History:
    shares, memory = runner.defined_response(history, column)
    return history.after(
        column, pick({o: p for o, p in shares.items() if p > dust} if dust else shares, rng), memory, shares
    )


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


def _execution(
    mechanism: Mechanism | str, utilities: Rows, chores: bool, known: object, *, whole_items: bool
) -> Execution:
    rule, matrix = find_mechanism(mechanism), instance(utilities)
    if whole_items and rule.divisible:
        raise InputError(f"{rule.name} divides its items, so it has no allocations; call probabilities for the parts")
    return Execution(rule, matrix, chores=chores, known=Known.read(known, len(matrix)))


def lottery(mechanism: Mechanism | str, utilities: Rows, *, chores: bool = False, known: object = None) -> Lottery:
    """The probability of each allocation, which is a tuple of owners by item. Raises DeadEnd where there is one.

    `known` has the numbers that the rule knows in advance, like {"low": [1, 2], "high": [5, 3]}.
    """
    return _execution(mechanism, utilities, chores, known, whole_items=True).lottery()


def probabilities(mechanism: Mechanism | str, utilities: Rows, *, chores: bool = False, known: object = None) -> Matrix:
    """Each agent's probability of each item; or its part, if the items are divisible."""
    run = _execution(mechanism, utilities, chores, known, whole_items=False)
    return probability_matrix(run.chances(), run.runner.agents)


def sample(
    mechanism: Mechanism | str, utilities: Rows, *, seed: int = 0, chores: bool = False, known: object = None
) -> Allocation:
    """One allocation, the same for the same seed."""
    return _execution(mechanism, utilities, chores, known, whole_items=True).sample(random.Random(int(seed)))
