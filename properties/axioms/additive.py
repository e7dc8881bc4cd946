"""Axioms that compare two sums over the items."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar, NamedTuple, cast

from mechanisms.algebra.formulas import Formula, all_of, any_of, zero
from mechanisms.algebra.rational import ONE, ZERO, Rational
from mechanisms.algebra.terms import Positive, Term, never_negative, term_for, total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Chances, Matrix, Owner, probability_matrix
from mechanisms.model.trades import Table
from mechanisms.running.executor import Execution
from properties.axioms.breaches import Breach, worst_of
from properties.axioms.ex_ante import OnChances, SymbolicChances
from properties.witness import Witness

MOST_PAIRS = 15_000_000
PAIRS_FOR_THE_WORST = 500_000
BREACHES_FOR_THE_WORST = 20_000
FEW_AGENTS = 8
MOST_KINDS = 30
MINE, THEIRS = term_for(Positive("mine")), term_for(Positive("theirs"))


class Item(NamedTuple):
    """One item, as an agent sees it beside one other."""

    utility: Term
    chance: Term
    their_utility: Term
    their_chance: Term
    equal_chance: Term
    """One over the number of agents."""


def _item(agent: int, other: int, column: Sequence[Term], shares: Mapping[Owner, Term]) -> Item:
    return Item(column[agent], shares.get(agent, ZERO), column[other], shares.get(other, ZERO), ONE / len(column))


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
        item = _item(agent, other, column, shares)
        return self.factor.with_agents(len(column)).margin(self.has(item), self.due(item))

    def sides(self, agent: int, other: int, utilities: Table, chances: SymbolicChances) -> tuple[Term, Term]:
        items = [_item(agent, other, *each) for each in zip(zip(*utilities), chances) if each[0][agent]]
        return total(map(self.has, items)), total(map(self.due, items))

    def broken(self, utilities: Table, chances: SymbolicChances, given: Formula | None = None) -> Formula:
        factor = self.factor.with_agents(len(utilities))
        return any_of(
            all_of((self.applies(utilities[i], utilities[k]), factor.missed(*self.sides(i, k, utilities, chances))))
            for i, k in self.pairs(len(utilities))
        )

    @property
    def has_margins(self) -> bool:
        return not self.among_equals

    def margins(self, run: Execution, case: Witness) -> list[Rational]:
        chances, pairs = run.chances(), self.pairs(len(case.utilities))
        factor = self.factor.with_agents(len(case.utilities))
        return [cast("Rational", factor.margin(*self.sides(i, k, case.utilities, chances))) for i, k in pairs]

    def judge(self, utilities: Matrix, chances: Chances) -> Witness | None:
        """The worst violation; or, where there are too many pairs to compare, the worst among the first agents."""
        if self.factor.in_agents:
            return self.with_agents(len(utilities)).judge(utilities, chances)
        sums, breaches = _Sums(self, utilities, chances), list[Breach]()
        for i in sums.suspects():
            breaches += [
                Breach(True, i, k if self.pairwise else None, (has, due))
                for k, has, due in sums.of(i)
                if self.factor.missed(has, due) and self.applies(utilities[i], utilities[k])
            ]
            if breaches and (sums.pairs > PAIRS_FOR_THE_WORST or len(breaches) > BREACHES_FOR_THE_WORST):
                break
            if sums.pairs > MOST_PAIRS:
                raise TooLarge("there are too many pairs of agents who want the same item")
        witness = worst_of(utilities, breaches, self.factor)
        return witness and replace(witness, probabilities=probability_matrix(chances, len(utilities)))


class _Sums:
    """Both sides of an additive axiom, on numbers and for many agents."""

    def __init__(self, axiom: Additive, utilities: Matrix, chances: Chances) -> None:
        self.axiom = axiom
        self.agents = len(utilities)
        self.equal_chance = ONE / self.agents
        self.chances = chances
        self.bids = [{agent: Rational(bid) for agent, bid in enumerate(column) if bid} for column in zip(*utilities)]
        self.pairs = 0
        """How many comparisons have been made."""

    def suspects(self) -> Sequence[int]:
        """The agents who may fall behind on some item alone. The others cannot in the sum."""
        if self.agents <= FEW_AGENTS or self.axiom.factor.beyond:
            return range(self.agents)
        is_safe = cache(self._is_safe)
        suspects: set[int] = set()
        for column, shares in zip(self.bids, self.chances):
            involved = (column.keys() | shares.keys()) - {None}
            kinds = {(k in column, shares.get(k, ZERO)) for k in involved}
            kinds |= {(False, ZERO)} if len(involved) < self.agents else set()
            unsafe = {
                chance
                for chance in {shares.get(i, ZERO) for i in column.keys() - suspects}
                if len(kinds) > MOST_KINDS or not all(is_safe(chance, *kind) for kind in kinds)
            }
            suspects.update(i for i in column if unsafe and shares.get(i, ZERO) in unsafe)
        return sorted(suspects)

    def _is_safe(self, chance: Rational, they_want_it: bool, their_chance: Rational) -> bool:
        """Whether one item's margin is 0 or more, whatever the sizes of the two utilities."""
        item = Item(MINE, chance, THEIRS if they_want_it else ZERO, their_chance, self.equal_chance)
        if not self.axiom.pairwise:
            item = item._replace(their_utility=MINE, their_chance=chance)
        return never_negative(self.axiom.factor.margin(self.axiom.has(item), self.axiom.due(item)))

    @cached_property
    def _involved(self) -> list[list[tuple[int, Rational, Rational]]]:
        return [
            [(k, column.get(k, ZERO), shares.get(k, ZERO)) for k in column.keys() | shares.keys() if k is not None]
            for column, shares in zip(self.bids, self.chances)
        ]

    def of(self, agent: int) -> Iterator[tuple[int, Term, Term]]:
        """Real bids are sparse, so each sum starts from a stranger to every item, and is corrected where it is not."""
        axiom = self.axiom
        base: tuple[Term, Term] = ZERO, ZERO
        corrections: dict[int, tuple[Term, Term]] = {}
        for column, shares, others in zip(self.bids, self.chances, self._involved):
            if (utility := column.get(agent)) is None:
                continue
            stranger = Item(utility, shares.get(agent, ZERO), ZERO, ZERO, self.equal_chance)
            has, due = axiom.has(stranger), axiom.due(stranger)
            base = base[0] + has, base[1] + due
            rivals = others if axiom.pairwise else [(agent, utility, shares.get(agent, ZERO))]
            self.pairs += len(rivals)
            for other, their_utility, their_chance in rivals:
                if (other != agent) == axiom.pairwise:
                    item = Item(utility, stranger.chance, their_utility, their_chance, self.equal_chance)
                    so_far = corrections.get(other, (ZERO, ZERO))
                    corrections[other] = so_far[0] + axiom.has(item) - has, so_far[1] + axiom.due(item) - due
        strangers_matter = axiom.pairwise and axiom.factor.missed(*base)
        for other in [k for k in range(self.agents) if k != agent] if strangers_matter else sorted(corrections):
            more = corrections.get(other, (ZERO, ZERO))
            yield other, base[0] + more[0], base[1] + more[1]
