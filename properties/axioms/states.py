"""An ex post axiom as a condition on the state variables, for any number of items."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache

from mechanisms.algebra.amounts import Amount, Extreme, greatest, least
from mechanisms.algebra.formulas import Formula, any_of, free_unknowns, negate
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Term
from mechanisms.errors import Undecided
from mechanisms.system.arbitrary import SlotUnknown, arbitrary_state
from mechanisms.system.history import History, Start
from mechanisms.system.variables import LEAST, Slot
from properties.axioms.ex_post import ExPost
from properties.axioms.views import Bundles


class StateView(Bundles):
    """An axiom's view of a state. An axiom that asks for more than the state holds raises Undecided."""

    def __init__(self, axiom: ExPost, history: History) -> None:
        super().__init__(axiom, [()] * history.start.agents, ())
        self.history = history
        self.is_exact = True
        """False once a bound has stood for what was asked. Such a bound serves a proof, and no counterexample."""

    def value(self, slot: Slot) -> Amount:
        return self.history.value(slot)

    def rivals(self) -> Iterator[tuple[int, int]]:
        return ((i, k) for i in self.agents for k in range(len(self.utilities)) if k != i)

    def removable(self, agent: int, of: int) -> list[Term]:
        return [self.history.value(Slot(LEAST, agent, of))]

    def maximin_share(self, agent: int) -> Amount:
        """A bound that asks no less.

        On chores, some bundle costs at least the average, and some holds the worst chore. On goods, some bundle is
        worth at most the average, and some holds none of any n − 1 items, such as the best of each other bundle.
        """
        self.is_exact = False
        if self.chores:
            return greatest((self.fair_share(agent), self.best(agent, of=agent), self.best_outside(agent)))
        rest: Amount = self.total(agent)
        for other in range(len(self.utilities)):
            rest = rest if other == agent else rest - self.best(agent, of=other)
        return least((self.fair_share(agent), rest))

    def _bundles(self, agent: int) -> dict[int | None, list[int]]:
        raise Undecided(f"{self.axiom.name} looks at each item")


def satisfies(axiom: ExPost, history: History) -> Formula:
    """Where every allocation that leads to this state has the axiom."""
    if not axiom.may_be_of_the_state:
        raise Undecided(f"{axiom.name} looks at each item")
    return negate(any_of(breach.condition for breach in axiom.definition(StateView(axiom, history))))


@lru_cache(maxsize=64)
def abstraction(axiom: ExPost, agents: int) -> Callable[[Bundles], Hashable]:
    """For an axiom that is `by_rows`: all that it sees of agent 0's row and the owners, under any factor.

    Two pasts with the same abstraction leave the agent equally well treated, now and after any further items.
    """
    view = _WithoutShares(axiom, arbitrary_state(Start(agents)))
    view.agents = (0,)
    sides = [side for breach in axiom.definition(view) for side in breach.compared or ()]
    read = [unknown.slot for unknown in free_unknowns(*_terms_in(sides)) if isinstance(unknown, SlotUnknown)]
    slots = list(dict.fromkeys(each for slot in read for each in slot.chain))
    return lambda o: (*map(o.value, slots), *(() if view.is_exact else sorted(filter(None, o.utilities[0]))))  # type: ignore[type-var]


class _WithoutShares(StateView):
    def maximin_share(self, agent: int) -> Amount:
        """No variable determines it, and all the row's values do."""
        self.is_exact = False
        return ZERO


def _terms_in(amounts: Sequence[Amount]) -> Iterator[Term]:
    for amount in amounts:
        yield from _terms_in(amount.options) if isinstance(amount, Extreme) else (amount,)
