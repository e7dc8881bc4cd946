"""The state variables. Each is declared here once, as a fold over the items, on numbers and unknowns alike.

All start at 0. An item that the viewer values at 0 must leave a variable with a viewer as it is, so that sparse data
can skip such items. An update sees no agent's number, so renaming the agents only renames the slots.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from fractions import Fraction
from functools import cache
from typing import NamedTuple, cast

from mechanisms.algebra.amounts import Amount, as_term, greatest, least
from mechanisms.algebra.formulas import conditional, positive
from mechanisms.algebra.number import Number
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.stand_ins import Count
from mechanisms.algebra.terms import Polynomial, Term
from mechanisms.system.reads import Reads, new_flag


class Over(Enum):
    """Which items a variable runs over."""

    ALL = auto()
    HELD = auto()
    NOT_HELD = auto()


VARIABLES: dict[str, Variable] = {}


class Variable:
    """`update(value, bid, below)` is the value after one more item, for which the viewer has this bid.

    `below` is the old value of the variable that this one `rests_on`. A variable that is not `valued` has no viewer,
    and counts items. One that is `additive` only ever has something added to it.
    """

    def __init__(
        self,
        name: str,
        over: Over,
        update: Callable[[Amount, Term, Amount], Amount],
        *,
        valued: bool = True,
        additive: bool = False,
        rests_on: Variable | None = None,
    ) -> None:
        self.name, self.over, self.update = name, over, update
        self.valued, self.additive, self.rests_on = valued, additive, rests_on
        self.chain: tuple[Variable, ...] = (*(rests_on.chain if rests_on else ()), self)
        self.own_flag, self.others_flag = new_flag(), new_flag()
        """Many rules read only each agent's view of its own bundle, and then far more states are alike."""
        self.depends_on = (Reads.PAST_BIDS if valued else 0) | (
            0 if over is Over.ALL else Reads.ALLOCATION
        ) or Reads.ITEM
        VARIABLES[name] = self

    def __repr__(self) -> str:
        return self.name

    def of(self, bids: Iterable[Term]) -> Amount:
        """Its value when these are the viewer's bids for the items that it runs over."""
        if self.rests_on is None:
            value: Amount = ZERO
            for bid in bids:
                value = self.update(value, bid, ZERO)
            return value
        values: list[Amount] = [ZERO] * len(self.chain)
        for bid in bids:
            values = [each.update(value, bid, below) for each, value, below in zip(self.chain, values, (ZERO, *values))]
        return values[-1]

    def slots(self, agents: Sequence[int], *, own_only: bool = False) -> list[Slot]:
        if self.over is Over.ALL:
            return [Slot(self, i) for i in agents] if self.valued else [Slot(self)]
        if not self.valued:
            return [Slot(self, None, k) for k in agents]
        is_square = self.over is Over.HELD and not own_only
        return [Slot(self, i, k) for i in agents for k in (agents if is_square else (i,))]


class Slot(NamedTuple):
    """One number of the state: a variable, by the bids of `viewer`, over what `holder` holds or does not hold."""

    variable: Variable
    viewer: int | None = None
    holder: int | None = None

    def __str__(self) -> str:
        """As a rule would read it, such as `utility(0, 1)`."""
        agents = dict.fromkeys(agent for agent in self[1:] if agent is not None)
        return self.variable.name + (f"({', '.join(map(str, agents))})" if agents else "")

    @property
    def flags(self) -> int:
        variable, is_own = self.variable, self.viewer is None or self.holder in (None, self.viewer)
        return variable.depends_on | (variable.own_flag if is_own else variable.others_flag)

    @property
    def chain(self) -> list[Slot]:
        """Those that its update rests on, and then itself."""
        return [self._replace(variable=each) for each in self.variable.chain]

    def renamed(self, new: Sequence[int]) -> Slot:
        return Slot(self.variable, *(None if agent is None else new[agent] for agent in (self.viewer, self.holder)))


def _least_positive(value: Amount, bid: Term, _: Amount) -> Amount:
    old = as_term(value)
    return conditional(positive(bid), conditional(positive(old), as_term(least((old, bid))), bid), old)


ITEM = Variable("item", Over.ALL, lambda value, bid, _: value + 1, valued=False, additive=True)
COUNT = Variable("count", Over.HELD, lambda value, bid, _: value + 1, valued=False, additive=True)
TOTAL = Variable("total", Over.ALL, lambda value, bid, _: value + bid, additive=True)
UTILITY = Variable("utility", Over.HELD, lambda value, bid, _: value + bid, additive=True)
BEST = Variable("best", Over.HELD, lambda value, bid, _: greatest((value, bid)))
BEST_OUTSIDE = Variable("best_outside", Over.NOT_HELD, lambda value, bid, _: greatest((value, bid)))
LEAST = Variable("least", Over.HELD, _least_positive)


@cache
def top(items: int) -> Variable:
    """The sum of so many of a bundle's best items: those that it had, or the new item with one fewer of the old."""
    if items == 1:
        return BEST
    fewer = [top(each) for each in range(1, items)][-1]  # from the bottom, so that no recursion is deep
    return Variable(f"top{items}", Over.HELD, lambda value, bid, below: greatest((value, below + bid)), rests_on=fewer)


class Measures:
    """The variables as a user's code reads them, from a `Round`, a `State` or an `Outcome`."""

    __slots__ = ()

    @property
    def agents(self) -> range:
        raise NotImplementedError

    def _read(self, slot: Slot) -> Term:
        raise NotImplementedError

    def count(self, agent: int) -> int:
        """How many items the agent holds."""
        return as_int(self._read(Slot(COUNT, None, self._agent(agent))))

    def total(self, agent: int) -> Fraction:
        """The agent's value for all the items so far."""
        return Number.of(self._read(Slot(TOTAL, self._agent(agent))))

    def utility(self, agent: int, of: int | None = None) -> Fraction:
        """The agent's value for the bundle of agent `of`, by default its own."""
        return self._of_bundle(UTILITY, agent, of)

    def best(self, agent: int, of: int | None = None) -> Fraction:
        """The agent's highest value for an item in the bundle of agent `of`, by default its own; 0 if there is none."""
        return self._of_bundle(BEST, agent, of)

    def least(self, agent: int, of: int | None = None) -> Fraction:
        """Likewise, its lowest value above 0."""
        return self._of_bundle(LEAST, agent, of)

    def best_outside(self, agent: int) -> Fraction:
        """The agent's highest value for an item so far that it does not hold; 0 if there is none."""
        return self._of_bundle(BEST_OUTSIDE, agent, None)

    def _of_bundle(self, variable: Variable, agent: int, of: int | None) -> Fraction:
        viewer = self._agent(agent)
        return Number.of(self._read(Slot(variable, viewer, viewer if of is None else self._agent(of))))

    def _agent(self, agent: int) -> int:
        if (index := operator.index(agent)) not in self.agents:
            raise IndexError(f"there is no agent {index}; they are numbered 0 to {len(self.agents) - 1}")
        return index


def as_int(term: Term) -> int:
    return cast("int", Count.of(term)) if isinstance(term, Polynomial) else int(term)
