"""An outcome as the agents value it. Axioms are written in these words, which serve numbers and unknowns alike."""

from __future__ import annotations

from collections.abc import Iterator

from mechanisms.algebra.amounts import Amount, above_zero, greatest
from mechanisms.algebra.formulas import Formula, all_of, if_positive
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, total
from mechanisms.model.instances import Allocation, Owner
from mechanisms.model.trades import Table
from properties.axioms.breaches import Breach, Sides


class Bundles:
    """One allocation."""

    def __init__(self, utilities: Table, allocation: Allocation) -> None:
        self.utilities = utilities
        self.allocation = allocation
        self.agents = range(len(utilities))
        self._wanted: dict[int, dict[Owner, list[int]]] = {}

    def compare(
        self,
        agent: int | None,
        other: int | None = None,
        *,
        has: Amount,
        due: Amount,
        when: Formula = True,
        shown: Sides | None = None,
    ) -> Breach:
        """What the agent has must match what is due. A witness gives the two, or else the `shown` pair."""
        return Breach(all_of((when, above_zero(due - has))), agent, other, shown or (has, due))

    def rivals(self) -> Iterator[tuple[int, int]]:
        """Each agent i, with each k whom it could envy."""
        for i in self.agents:
            holders = sorted(k for k in self._bundles(i) if k is not None)
            yield from ((i, k) for k in holders if k != i)

    def values(self, agent: int, of: int) -> list[Term]:
        """The agent's values for the items of a bundle, without those known to be 0."""
        return [self.utilities[agent][item] for item in self._bundles(agent).get(of, ())]

    def worth(self, agent: int, of: int | None = None) -> Term:
        """The agent's value for a bundle, by default its own."""
        return total(self.values(agent, agent if of is None else of))

    def shared_worth(self, agent: int, other: int) -> Term:
        """The agent's value for those of its items that the other values too."""
        own = self._bundles(agent).get(agent, ())
        return total(if_positive(self.utilities[other][item], self.utilities[agent][item]) for item in own)

    def fair_share(self, agent: int) -> Term:
        """One nth of the agent's value for all the items."""
        return total(filter(None, self.utilities[agent])) * Rational(1, len(self.agents))

    def largest(self, agent: int, of: int) -> Amount:
        """The agent's value for the largest item of a bundle."""
        return greatest(self.values(agent, of) or [ZERO])

    def largest_outside(self, agent: int) -> Amount:
        """The agent's value for the largest item that it does not hold."""
        outside = (item for owner, items in self._bundles(agent).items() if owner != agent for item in items)
        return greatest([self.utilities[agent][item] for item in outside] or [ZERO])

    def _bundles(self, agent: int) -> dict[Owner, list[int]]:
        """Real bids are sparse, so only the items that the agent may value are listed."""
        if agent not in self._wanted:
            bundles = self._wanted[agent] = {}
            for item, (owner, value) in enumerate(zip(self.allocation, self.utilities[agent])):
                if value:
                    bundles.setdefault(owner, []).append(item)
        return self._wanted[agent]
