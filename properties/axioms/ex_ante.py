"""Axioms about each agent's chance of each item."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import ClassVar, NamedTuple

from mechanisms.algebra.formulas import Formula, all_of, zero
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, known
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Chances, Lottery, Matrix, Owner, chances_in, probability_matrix
from mechanisms.model.trades import Trade, after_trade, cycles, find_trade, find_waste, wastes
from mechanisms.running.executor import Execution
from properties.axioms.base import Axiom
from properties.axioms.breaches import Breach, worst_of
from properties.witness import Witness

MOST_PAIRS = 15_000_000


@dataclass(frozen=True, kw_only=True)
class OnChances(Axiom):
    """The utilities and the chances decide it."""

    def judge(self, utilities: Matrix, chances: Chances) -> Witness | None:
        """The worst violation by these chances, or None."""
        raise NotImplementedError

    def judge_sample(self, utilities: Matrix, frequencies: Chances) -> Witness | None:
        """A violation that is certain from which chances are positive, whatever their sizes."""
        return None

    def judge_lottery(self, utilities: Matrix, lottery: Lottery) -> Witness | None:
        return self.judge(utilities, chances_in(lottery))

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        return self.judge(suspect.utilities, run.chances())


class Item(NamedTuple):
    """One item, as an agent sees it beside one other."""

    utility: Term
    chance: Term
    their_utility: Term
    their_chance: Term
    agents: int


@dataclass(frozen=True, kw_only=True)
class Additive(OnChances):
    """Summed over the items, what an agent `has` matches what is `due`. Both are 0 for an item worth 0 to it."""

    has: Callable[[Item], Term]
    due: Callable[[Item], Term]
    pairwise: bool = True
    among_equals: bool = False
    """Whether a pair is compared only if its utilities are the same for every item."""

    def pairs(self, agents: int) -> list[tuple[int, int]]:
        """Those that it compares. An agent that is compared with no other is paired with itself."""
        return [(i, k) for i in range(agents) for k in range(agents) if (i != k) == self.pairwise]

    def applies(self, utilities: Sequence[Term], their_utilities: Sequence[Term]) -> Formula:
        return not self.among_equals or all_of(zero(a - b) for a, b in zip(utilities, their_utilities))

    def margin(self, agent: int, other: int, column: Sequence[Term], shares: Mapping[Owner, Term]) -> Term:
        """One item's part of a sum that must not fall below 0."""
        item = Item(column[agent], shares.get(agent, ZERO), column[other], shares.get(other, ZERO), len(column))
        return self.has(item) - self.due(item)

    def judge(self, utilities: Matrix, chances: Chances) -> Witness | None:
        breaches = (
            Breach(self.applies(utilities[i], utilities[k]), i, k if self.pairwise else None, (has, due))
            for i, k, has, due in self._sums(utilities, chances)
            if known(has - due) < 0
        )
        witness = worst_of(utilities, breaches)
        return witness and replace(witness, probabilities=probability_matrix(chances, len(utilities)))

    def _sums(self, utilities: Matrix, chances: Chances) -> Iterator[tuple[int, int, Term, Term]]:
        """Real bids are sparse, so each sum starts from a stranger to every item, and is corrected where it is not."""
        agents = len(utilities)
        bids = [{agent: Rational(bid) for agent, bid in enumerate(column) if bid} for column in zip(*utilities)]
        if sum(len(column) ** 2 for column in bids) > MOST_PAIRS:
            raise TooLarge("there are too many pairs of agents who want the same item")
        involved = [
            [(k, column.get(k, ZERO), shares.get(k, ZERO)) for k in column.keys() | shares.keys() if k is not None]
            for column, shares in zip(bids, chances)
        ]
        for agent in range(agents):
            base: tuple[Term, Term] = ZERO, ZERO
            corrections: dict[int, tuple[Term, Term]] = {}
            for column, shares, others in zip(bids, chances, involved):
                if (utility := column.get(agent)) is not None:
                    stranger = Item(utility, shares.get(agent, ZERO), ZERO, ZERO, agents)
                    has, due = self.has(stranger), self.due(stranger)
                    base = base[0] + has, base[1] + due
                    for other, their_utility, their_chance in others:
                        if (other != agent) == self.pairwise:
                            item = Item(utility, stranger.chance, their_utility, their_chance, agents)
                            so_far = corrections.get(other, (ZERO, ZERO))
                            corrections[other] = so_far[0] + self.has(item) - has, so_far[1] + self.due(item) - due
            strangers_matter = self.pairwise and known(base[0] - base[1]) < 0
            for other in [k for k in range(agents) if k != agent] if strangers_matter else sorted(corrections):
                more = corrections.get(other, (ZERO, ZERO))
                yield agent, other, base[0] + more[0], base[1] + more[1]


@dataclass(frozen=True, kw_only=True)
class NoTrade(OnChances):
    """The chances allow no improving trade: no waste, and with `cycles` no cycle of exchanges either."""

    cycles: bool

    asks_what_can_happen: ClassVar[bool] = True

    def trades(self, agents: int, items: int) -> Iterator[Trade]:
        return chain(wastes(agents, items), cycles(agents, items) if self.cycles else ())

    def forbids(self, trade: Trade) -> bool:
        """Whether this is one of its `trades`."""
        owners, items = zip(*trade)
        distinct = len(set(owners)) == len(set(items)) == len(trade)
        return len(trade) == 1 or (self.cycles and distinct and None not in owners)

    def judge(self, utilities: Matrix, chances: Chances) -> Witness | None:
        witness = self.judge_sample(utilities, chances)
        if witness is None or witness.trade is None:
            return None
        table = probability_matrix(chances, len(utilities))
        return replace(witness, better=after_trade(utilities, table, witness.trade), probabilities=table)

    def judge_sample(self, utilities: Matrix, frequencies: Chances) -> Witness | None:
        trade = (find_trade if self.cycles else find_waste)(utilities, frequencies)
        return None if trade is None else Witness(utilities, trade=trade)
