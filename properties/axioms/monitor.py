"""An ex post axiom as a few automata over items that are numbers.

The axiom's condition on the state is a list of clauses, each a choice among inequalities, and each clause gets a
monitor. The sums in a state grow without end, but an inequality needs only one combination of them: its margin. All
else that it reads, such as a best item, is the monitor's `control`, which on finitely many values is finite. A larger
margin is never worse, now or later. So a search may keep only the least margins, and a game may cap them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import inf
from operator import add
from typing import NamedTuple, cast

from mechanisms.algebra.clauses import Clause, Inequality, clauses
from mechanisms.algebra.formulas import Conditional, Formula, any_of, free_unknowns, negate
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, Unknown, coefficients_of, term_for, total, unknowns_in, value_at
from mechanisms.errors import Undecided
from mechanisms.model.instances import Owner
from mechanisms.model.splits import maximin
from mechanisms.system.arbitrary import SlotUnknown, arbitrary_state, unknown_for
from mechanisms.system.column import Column
from mechanisms.system.history import History, Start
from mechanisms.system.variables import Slot
from properties.axioms.ex_post import ExPost
from properties.axioms.states import StateView

Numbers = tuple[Rational, ...]

GIVEN_UP, ITEMS_BEHIND = cast("Rational", -inf), 12
"""Of the bounds on a maximin share, one may fall behind for ever while another holds, and then no search would end.
So a margin that is this many best items behind is given up. That only asks more, as the bounds do already."""


class Reading(NamedTuple):
    """A monitor's state."""

    control: Numbers
    margins: Numbers


class Monitor:
    def __init__(self, clause: Clause, agents: int, agent: int | None, is_exact: bool) -> None:
        self.clause, self.agents, self.agent = clause, agents, agent
        self.is_exact = is_exact
        """If not, it asks more than the axiom does, so its failure is only a suspect."""
        terms = [inequality.term for inequality in clause]
        tangled = free_unknowns(*(_tangled(term) for term in terms))
        read = cast("list[SlotUnknown]", list(free_unknowns(*terms)))
        sums = {each for each in read if each.slot.variable.additive and each not in tangled}
        self.sums: list[Term] = [
            total(term_for(each) * coefficients_of(term)[each,] for each in unknowns_in(term) if each in sums)
            for term in terms
        ]
        """Each margin, as a combination of additive slots."""
        self.rests = [term - part for term, part in zip(terms, self.sums)]
        """What each inequality adds to its margin, from the control."""
        others = (each.slot for each in read if each not in sums)
        self.slots = list(dict.fromkeys(each for slot in others for each in slot.chain))
        """Those of the control."""
        self.start = Reading((ZERO,) * len(self.slots), (ZERO,) * len(terms))
        weights = [abs(weight) for term in self.sums for weight in coefficients_of(term).values()]
        self._lowest = -ITEMS_BEHIND * max(weights) if clause[1:] and weights and not is_exact else None
        self.step, self.floors = cache(self._step), cache(self._floors)

    def after(self, reading: Reading, bids: Numbers, owner: Owner) -> Reading:
        control, gains = self.step(reading.control, bids, owner)
        margins = tuple(map(add, reading.margins, gains))
        if self._lowest is not None:
            lowest = self._lowest * max((*control, *bids))
            margins = tuple([GIVEN_UP if margin < lowest else margin for margin in margins])
        return Reading(control, margins)

    def holds(self, reading: Reading) -> bool:
        for margin, floor, inequality in zip(reading.margins, self.floors(reading.control), self.clause):
            if margin > floor or (margin == floor and not inequality.strict):
                return True
        return False

    def _step(self, control: Numbers, bids: Numbers, owner: Owner) -> Reading:
        """The next control, and what the item adds to each margin."""
        before: dict[Slot, Term] = dict(zip(self.slots, control))
        after = History(Start(self.agents, given=lambda slot: before.get(slot, ZERO))).after(Column(bids), owner)
        sums = cast("list[SlotUnknown]", list(free_unknowns(*self.sums)))
        gains = cast("dict[Unknown, Rational]", {each: after.value(each.slot) for each in sums})
        following = cast("Numbers", tuple(map(after.value, self.slots)))
        return Reading(following, tuple([value_at(part, gains) for part in self.sums]))

    def _floors(self, control: Numbers) -> Numbers:
        """The margin that each inequality needs."""
        point: dict[Unknown, Rational] = dict(zip(map(unknown_for, self.slots), control))
        return tuple([-value_at(rest, point) for rest in self.rests])


class ShareMonitor:
    """An agent's exact maximin share. Its control is all the agent's values, so it serves only to a bounded depth."""

    start = Reading((), (ZERO,))

    def __init__(self, axiom: ExPost, agents: int, agent: int) -> None:
        self.axiom, self.agents, self.agent = axiom.with_agents(agents), agents, agent

    def after(self, reading: Reading, bids: Numbers, owner: Owner) -> Reading:
        bid = bids[self.agent]
        gain = ZERO if owner != self.agent else -bid if self.axiom.factor.chores else bid
        return Reading(tuple(sorted((*reading.control, bid))) if bid else reading.control, (reading.margins[0] + gain,))

    def holds(self, reading: Reading) -> bool:
        factor = self.axiom.factor
        return not factor.missed(abs(reading.margins[0]), maximin(reading.control, self.agents, factor.chores))


def _tangled(term: Term) -> Term:
    """The unknowns that occur in a product or in a conditional, where more of one is not always better or worse."""
    monomials = (key for key in coefficients_of(term) if key[1:] or any(isinstance(each, Conditional) for each in key))
    return total(term_for(unknown) for monomial in monomials for unknown in monomial)


def monitors(axiom: ExPost, agents: int) -> Sequence[Monitor]:
    """The axiom holds where all of these do. Raises Undecided or TooLarge if it is no condition on the state."""
    if not axiom.may_be_of_the_state:
        raise Undecided(f"{axiom.name} looks at each item")
    view = StateView(axiom, arbitrary_state(Start(agents), identical=axiom.domain.identical))
    by_agent: dict[int | None, list[Formula]] = {}
    for breach in axiom.definition(view):
        by_agent.setdefault(breach.agent, []).append(breach.condition)
    found = [
        Monitor(clause, agents, agent, view.is_exact)
        for agent, breaches in by_agent.items()
        for clause in clauses(negate(any_of(breaches)))
    ]
    return found or [Monitor((Inequality(ZERO),), agents, None, is_exact=True)]  # a search must still run the rule
