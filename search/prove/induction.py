"""Ex post axioms for any number of items: an invariant that holds at the start, and that every round keeps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NoReturn

from mechanisms.algebra.amounts import Amount, above_zero, greatest, least, not_below_zero
from mechanisms.algebra.formulas import Formula, all_of, any_of, holds_at, negate
from mechanisms.algebra.rational import ONE, ZERO, Rational
from mechanisms.algebra.solver import find
from mechanisms.algebra.terms import Term, Unknown, term_for, total
from mechanisms.errors import Undecided
from mechanisms.model.instances import Owner
from mechanisms.running.arbitrary import best_outside, best_value, bundle_value, count_of, total_value
from properties.axioms import ExPost
from properties.axioms.views import Bundles
from properties.catalogue.fairness import EF1
from search.prove.one_round import OneRound

MOST_LARGEST = 3


@dataclass(frozen=True)
class State:
    """All that is kept of a history. A pair (i, k) is agent i's view of agent k's bundle."""

    counts: list[Term]
    totals: list[Term]
    worths: dict[tuple[int, int], Term]
    largest: dict[tuple[int, int], list[Amount]]
    """The sum of the bundle's 0, 1, 2, … largest items."""
    outside: list[Amount]
    """Each agent's value for the largest item that it does not hold."""

    @classmethod
    def empty(cls, agents: range, depth: int) -> State:
        pairs = list(product(agents, agents))
        nothing: list[Term] = [ZERO] * len(agents)
        return cls(
            nothing, nothing, dict.fromkeys(pairs, ZERO), {pair: [ZERO] * (depth + 1) for pair in pairs}, [*nothing]
        )

    @classmethod
    def arbitrary(cls, agents: range, depth: int) -> State:
        """With the unknowns that the rule reads."""

        def largest(i: int, k: int) -> list[Amount]:
            return [ZERO, best_value(i, k), *(term_for(Unknown(f"top{r}_{i}_{k}")) for r in range(2, depth + 1))]

        pairs = list(product(agents, agents))
        return cls(
            [count_of(i) for i in agents],
            [total_value(i) for i in agents],
            {pair: bundle_value(*pair) for pair in pairs},
            {pair: largest(*pair) for pair in pairs},
            [best_outside(i) for i in agents],
        )

    def after(self, bids: tuple[Term, ...], owner: Owner) -> State:
        def with_item(sums: list[Amount], bid: Term) -> list[Amount]:
            return [ZERO, *(greatest((without, fewer + bid)) for fewer, without in pairwise(sums))]

        return State(
            [count + int(i == owner) for i, count in enumerate(self.counts)],
            [so_far + bid for so_far, bid in zip(self.totals, bids)],
            {(i, k): worth + bids[i] * int(k == owner) for (i, k), worth in self.worths.items()},
            {(i, k): with_item(sums, bids[i]) if k == owner else sums for (i, k), sums in self.largest.items()},
            [best if i == owner else greatest((best, bids[i])) for i, best in enumerate(self.outside)],
        )


class _Summary(Bundles):
    """An axiom's view of a state. What the state does not hold ends the proof."""

    def __init__(self, axiom: ExPost, state: State) -> None:
        super().__init__(axiom, [()] * len(state.counts), ())
        self.state = state

    def rivals(self) -> Iterator[tuple[int, int]]:
        return ((i, k) for i, k in self.state.worths if i != k)

    def worth(self, agent: int, of: int | None = None) -> Term:
        return self.state.worths[agent, agent if of is None else of]

    def largest(self, agent: int, of: int, count: int = 1) -> Amount:
        """Past those that are kept it is too small, which only makes the axiom harder to meet."""
        sums = self.state.largest[agent, of]
        return sums[min(count, len(sums) - 1)]

    def largest_outside(self, agent: int) -> Amount:
        return self.state.outside[agent]

    def fair_share(self, agent: int) -> Term:
        return self.state.totals[agent] * Rational(1, len(self.agents))

    def maximin_share(self, agent: int) -> Amount:
        """A bound that asks no less. Some bundle has the largest chore; and some has none of any n − 1 goods."""
        if self.chores:
            return greatest((self.fair_share(agent), self.largest(agent, of=agent), self.largest_outside(agent)))
        rest: Amount = self.state.totals[agent]
        for other in self.agents:
            rest = rest if other == agent else rest - self.largest(agent, of=other)
        return least((self.fair_share(agent), rest))

    def _bundles(self, agent: int) -> NoReturn:
        raise Undecided("the axiom looks at each item")


def _satisfies(axiom: ExPost, state: State) -> Formula:
    return negate(any_of(breach.condition for breach in axiom.definition(_Summary(axiom, state))))


def _candidates(axiom: ExPost, state: State) -> list[Formula]:
    """The axiom first, and then facts that may help. Most are false of most rules."""

    def equal(left: Amount, right: Amount) -> list[Formula]:
        return [not_below_zero(left - right), not_below_zero(right - left)]

    facts = [_satisfies(axiom, state), _satisfies(EF1.on(axiom.domain), state)]
    for i, so_far in enumerate(state.totals):
        facts += equal(so_far, total(worth for (viewer, _), worth in state.worths.items() if viewer == i))
    for (i, k), worth in state.worths.items():
        sums = state.largest[i, k]
        facts += [not_below_zero(more - fewer) for fewer, more in zip(sums[1:], [*sums[2:], worth])]
        facts += [not_below_zero(state.outside[i] - sums[1])] * (i != k)
        facts += equal(worth, state.counts[k])
        if i != k:  # whoever holds an item values it as much as any other does, as on identical utilities
            facts += equal(worth, state.worths[k, k]) + equal(sums[1], state.largest[k, k][1])
        if axiom.domain.binary:
            facts += [not_below_zero(ONE - sums[1]), any_of((not_below_zero(sums[1] - ONE), negate(above_zero(worth))))]
    return facts


def has_invariant(axiom: ExPost, one_round: OneRound) -> bool:
    """Keep dropping the candidates that some round can break; succeed if the axiom is among the rest."""
    depth = min(axiom.items_forgiven, MOST_LARGEST)
    state = State.arbitrary(one_round.agents, depth)
    before = _candidates(axiom, state)
    kept = [
        place for place, fact in enumerate(_candidates(axiom, State.empty(one_round.agents, depth))) if fact is True
    ]
    owners = dict.fromkeys(owner for _, owner in one_round.gifts())
    after = {owner: _candidates(axiom, state.after(one_round.bids, owner)) for owner in owners}
    where = {owner: any_of(each for each, gets in one_round.gifts() if gets == owner) for owner in owners}
    waiting = list(owners)
    while waiting and 0 in kept:
        owner, invariant = waiting[-1], all_of(before[place] for place in kept)
        broken = any_of(negate(after[owner][place]) for place in kept)
        if (point := find(all_of((one_round.allowed, invariant, where[owner], broken)))) is None:
            waiting.pop()
        elif not point.exact:
            return False
        else:
            kept, waiting = [place for place in kept if holds_at(after[owner][place], point)], list(owners)
    return 0 in kept and one_round.is_defined(all_of(before[place] for place in kept))
