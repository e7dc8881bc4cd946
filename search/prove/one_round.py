"""What a rule does with any one item, after any history."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mechanisms.algebra.formulas import Formula, all_of, any_of, greater, negate, positive, zero
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.renaming import renamed, renamed_formula
from mechanisms.algebra.solver import find
from mechanisms.algebra.terms import Term, Unknown, total, unknowns_in
from mechanisms.model.domains import Domain
from mechanisms.model.instances import Owner
from mechanisms.rules.history import Column
from mechanisms.running.arbitrary import best_outside, best_value, bundle_value, count_of, total_value
from mechanisms.running.tracer import Tracer, restarting


class OneRound:
    """For one draw. The tracer must follow an arbitrary history."""

    def __init__(self, tracer: Tracer, domain: Domain) -> None:
        self.domain = domain
        self.agents = range(tracer.runner.agents)
        self.bids = domain.open_column(len(self.agents), 0)
        self.allowed = domain.passes(self.bids)
        column = Column(self.bids)
        self.cells = restarting(lambda: tracer.cells(tracer.draws[0], (), [column]))

    def can(self, *conditions: Formula) -> bool:
        return find(all_of((self.allowed, *conditions))) is not None

    def gifts(self) -> Iterator[tuple[Formula, Owner]]:
        """Each owner that has a chance, and where."""
        return ((cell.condition, owner) for cell in self.cells for owner in cell.shares or ())

    def is_defined(self, given: Formula = True) -> bool:
        """Whether it meets no dead end and no error."""
        return not self.can(given, any_of(cell.condition for cell in self.cells if not cell.shares))

    def serves_a_highest_bidder(self) -> bool:
        """On chores, a lowest."""

        def is_outbid(owner: Owner) -> Formula:
            if owner is None:
                return positive(total(self.bids))
            own = self.bids[owner]
            return any_of(greater(own, bid) if self.domain.chores else greater(bid, own) for bid in self.bids)

        return self.is_defined() and not any(self.can(where, is_outbid(owner)) for where, owner in self.gifts())

    def discards_a_wanted_item(self) -> bool:
        return any(self.can(where, positive(total(self.bids))) for where, owner in self.gifts() if owner is None)

    def treats_agents_alike(self) -> bool:
        """Whether renaming the agents, in the state and in the bids, only renames the shares."""
        exchange, rotation = (1, 0, *self.agents[2:]), (*self.agents[1:], 0)  # these two make every permutation
        return self.is_defined() and all(map(self._commutes_with, dict.fromkeys((exchange, rotation))))

    def _commutes_with(self, new: Sequence[int]) -> bool:
        names = self._renaming(new)
        for cell in self.cells:
            condition = renamed_formula(cell.condition, names)
            shares = {i: renamed((cell.shares or {}).get(i, ZERO), names) for i in self.agents}

            def differs(theirs: dict[Owner, Term], shares: dict[int, Term] = shares) -> Formula:
                return any_of(negate(zero(share - theirs.get(new[i], ZERO))) for i, share in shares.items())

            if self.can(condition, any_of(all_of((each.condition, differs(each.shares or {}))) for each in self.cells)):
                return False
        return True

    def _renaming(self, new: Sequence[int]) -> dict[Unknown, Term]:
        """Gives agent i what agent `new[i]` had."""
        pairs = [(self.bids[i], self.bids[new[i]]) for i in self.agents]
        pairs += [(part(i), part(new[i])) for part in (count_of, total_value, best_outside) for i in self.agents]
        for part in (bundle_value, best_value):
            pairs += [(part(i, k), part(new[i], new[k])) for i in self.agents for k in self.agents]
        return {unknown: other for term, other in pairs for unknown in unknowns_in(term)}
