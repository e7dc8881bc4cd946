"""The axioms as constraints on a mechanism that is itself unknown.

Each history of bids has an unknown chance for each owner of its last item, and an unknown probability for each
allocation of its items. No unknown depends on a later bid, so every solution is online; and any real mechanism
gives a solution. A constraint is a name; `Unknowns.meaning` turns it into arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from mechanisms.algebra.formulas import Formula, all_of, any_of, at_least, negate, zero
from mechanisms.algebra.rational import ONE, ZERO
from mechanisms.algebra.terms import Term, Unknown, term_for, total
from mechanisms.model.instances import Allocation, Owner, prefix, size_of, with_lie
from mechanisms.model.trades import Trade, improves
from properties.axioms import Axiom, ExAnte, ExPost, Incentive, NoTrade
from properties.catalogue import AXIOMS
from properties.judging import weigh_lie

Bids: TypeAlias = tuple[tuple[Term, ...], ...]
"""Each entry is 0 or known to be positive."""

TOTAL, FLOW, MARGINAL = LAWS = ("total", "flow", "marginal")
"""The laws of probability: an item's chances sum to 1; an allocation's extensions sum to it; the two agree."""


class Constraint(NamedTuple):
    """One axiom or law, on one instance, for one pair, lie, allocation or trade."""

    axiom: str
    utilities: Bids
    agent: int | None = None
    other: int | None = None
    report: tuple[Term, ...] | None = None
    allocation: Allocation | None = None
    trade: Trade | None = None

    @property
    def bids(self) -> Bids:
        return with_lie(self.utilities, self.agent, self.report)


class Meaning(NamedTuple):
    """Where `premise` holds, one of `alternatives` is 0 or more; or, for an equation, the only one is 0."""

    alternatives: tuple[Term, ...]
    equation: bool = False
    premise: Formula = True

    def formula(self) -> Formula:
        options = (zero(term) if self.equation else at_least(term, ZERO) for term in self.alternatives)
        return any_of((negate(self.premise), *options))


class Unknowns:
    """The probabilities of any online mechanism, or of any that is not wasteful."""

    def __init__(self, *, wasteful: bool) -> None:
        self.wasteful = wasteful
        self._numbers: dict[Bids, int] = {}
        self.owners = cache(self._owners)
        self.chances = cache(self._chances)

    def _owners(self, bids: Bids) -> list[Owner]:
        """Who may get the last item."""
        bidders: list[Owner] = [agent for agent, row in enumerate(bids) if row[-1]]
        return [*range(len(bids)), None] if bidders and self.wasteful else bidders or [None]

    def _chances(self, bids: Bids) -> list[dict[Owner, Term]]:
        """For each item, each possible owner's chance."""
        items, owners = len(bids[0]), self.owners(bids)
        earlier = self.chances(prefix(bids, items - 1)) if items > 1 else []
        return [*earlier, {owner: self._unknown(bids, f"p{owner}") if owners[1:] else ONE for owner in owners}]

    def allocations(self, bids: Bids) -> Iterator[Allocation]:
        return product(*self.chances(bids))

    def probability(self, bids: Bids, allocation: Allocation) -> Term:
        assert len(allocation) == len(bids[0])
        chances = self.chances(bids) if allocation else []
        if any(owner not in shares for owner, shares in zip(allocation, chances)):
            return ZERO
        if len(allocation) < 2:
            return chances[0][allocation[0]] if allocation else ONE
        return self._unknown(bids, "x" + "_".join(map(str, allocation)))

    def _unknown(self, bids: Bids, label: str) -> Term:
        return term_for(Unknown(f"{label}@{self._numbers.setdefault(bids, len(self._numbers))}"))

    def laws(self, bids: Bids, *, lotteries: bool) -> Iterator[Constraint]:
        """What ties this history's unknowns together: its chances alone, or its allocations too."""
        yield Constraint(TOTAL, bids)
        if lotteries and len(bids[0]) > 1:
            for allocation in self.allocations(prefix(bids, len(bids[0]) - 1)):
                yield Constraint(FLOW, bids, allocation=allocation)
            yield from (Constraint(MARGINAL, bids, agent=owner) for owner in self.owners(bids))

    def instances_of(
        self, axiom: Axiom, bids: Bids, lies: Iterable[tuple[int, tuple[Term, ...]]] = ()
    ) -> Iterator[Constraint]:
        """The axiom's constraints on this history. Of `lies`, it takes those that the axiom speaks of."""
        agents, items = size_of(bids)
        if isinstance(axiom, ExAnte):
            yield from (Constraint(axiom.name, bids, agent, other) for agent, other in axiom.pairs(agents))
        elif isinstance(axiom, ExPost):
            yield from (Constraint(axiom.name, bids, allocation=allocation) for allocation in self.allocations(bids))
        elif isinstance(axiom, NoTrade):
            chances = self.chances(bids)
            for trade in axiom.trades(agents, items):
                if all(owner in chances[item] for owner, item in trade) and items - 1 in [item for _, item in trade]:
                    yield Constraint(axiom.name, bids, trade=trade)
        elif isinstance(axiom, Incentive):
            for agent, report in lies:
                if _allows(axiom, bids[agent], report):
                    yield Constraint(axiom.name, bids, agent, report=report)

    def meaning(self, constraint: Constraint) -> Meaning:
        """What the constraint says. The premise is false if its axiom says nothing of that case."""
        name, u, agent, other, report, allocation, trade = constraint
        (agents, items), chances, axiom = size_of(u), self.chances(u), AXIOMS.get(name)

        def row(table: Sequence[dict[Owner, Term]], owner: Owner) -> list[Term]:
            return [shares.get(owner, ZERO) for shares in table]

        if name == TOTAL:
            return Meaning((total(chances[-1].values()) - 1,), equation=True)
        if name == FLOW and allocation is not None and len(allocation) == items - 1:
            extensions = total(self.probability(u, (*allocation, owner)) for owner in chances[-1])
            return Meaning((extensions - self.probability(prefix(u, items - 1), allocation),), equation=True)
        if name == MARGINAL:
            giving = total(self.probability(u, owners) for owners in self.allocations(u) if owners[-1] == agent)
            return Meaning((giving - chances[-1].get(agent, ZERO),), equation=True)
        if isinstance(axiom, ExAnte) and agent is not None and other is not None:
            parts = map(axiom.weigh, u[agent], u[other], row(chances, agent), row(chances, other), [agents] * items)
            applies = all_of(map(axiom.applies, u[agent], u[other])) if axiom.applies else True
            margin = total(value - alternative for value, alternative in parts)
            return Meaning((margin,), premise=all_of(((agent != other) == axiom.pairwise, applies)))
        if isinstance(axiom, ExPost) and allocation is not None and len(allocation) == items:
            return Meaning((-self.probability(u, allocation),), premise=axiom.broken(u, allocation))
        if isinstance(axiom, NoTrade) and trade is not None:
            known = all_of((_is_trade(axiom, trade), improves(u, trade)))
            return Meaning(tuple(-chances[item].get(owner, ZERO) for owner, item in trade), premise=known)
        if isinstance(axiom, Incentive) and agent is not None and report is not None and len(report) == items:
            lying = self.chances(constraint.bids)
            value, alternative = weigh_lie(axiom, u[agent], report, row(chances, agent), row(lying, agent))
            return Meaning((value - alternative,), axiom.equal, _allows(axiom, u[agent], report))
        return Meaning((), premise=False)


def _allows(axiom: Incentive, truth: Sequence[Term], report: Sequence[Term]) -> bool:
    free = axiom.free_items(len(truth))
    return all(item in free or utility == bid for item, (utility, bid) in enumerate(zip(truth, report, strict=True)))


def _is_trade(axiom: NoTrade, trade: Trade) -> bool:
    owners, items = zip(*trade)
    distinct = len(set(owners)) == len(set(items)) == len(trade)
    return len(trade) == 1 or (axiom.cycles and distinct and None not in owners)
