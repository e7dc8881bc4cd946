"""Axioms that compare two sums over the items."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from mechanisms.algebra.formulas import Formula, all_of, any_of, zero
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Chances, Matrix, Owner, probability_matrix
from mechanisms.model.trades import Table
from properties.axioms.breaches import Breach, worst_of
from properties.axioms.ex_ante import OnChances, SymbolicChances
from properties.witness import Witness

MOST_PAIRS = 15_000_000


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

    itemwise: ClassVar[bool] = True

    def pairs(self, agents: int) -> list[tuple[int, int]]:
        """Those that it compares. An agent that is compared with no other is paired with itself."""
        return [(i, k) for i in range(agents) for k in range(agents) if (i != k) == self.pairwise]

    def applies(self, utilities: Sequence[Term], their_utilities: Sequence[Term]) -> Formula:
        return not self.among_equals or all_of(zero(a - b) for a, b in zip(utilities, their_utilities))

    def margin(self, agent: int, other: int, column: Sequence[Term], shares: Mapping[Owner, Term]) -> Term:
        """One item's part of a sum that must not fall below 0."""
        item = Item(column[agent], shares.get(agent, ZERO), column[other], shares.get(other, ZERO), len(column))
        return self.standard.margin(self.has(item), self.due(item))

    def sides(self, agent: int, other: int, utilities: Table, chances: SymbolicChances) -> tuple[Term, Term]:
        items = [
            Item(column[agent], shares.get(agent, ZERO), column[other], shares.get(other, ZERO), len(column))
            for column, shares in zip(zip(*utilities), chances)
        ]
        return total(map(self.has, items)), total(map(self.due, items))

    def broken(self, utilities: Table, chances: SymbolicChances, given: Formula | None = None) -> Formula:
        return any_of(
            all_of(
                (self.applies(utilities[i], utilities[k]), self.standard.missed(*self.sides(i, k, utilities, chances)))
            )
            for i, k in self.pairs(len(utilities))
        )

    def judge(self, utilities: Matrix, chances: Chances) -> Witness | None:
        breaches = (
            Breach(self.applies(utilities[i], utilities[k]), i, k if self.pairwise else None, (has, due))
            for i, k, has, due in self._sums(utilities, chances)
            if self.standard.missed(has, due)
        )
        witness = worst_of(utilities, breaches, self.standard)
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
            strangers_matter = self.pairwise and self.standard.missed(*base)
            for other in [k for k in range(agents) if k != agent] if strangers_matter else sorted(corrections):
                more = corrections.get(other, (ZERO, ZERO))
                yield agent, other, base[0] + more[0], base[1] + more[1]
