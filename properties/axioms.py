"""The kinds of axiom. Each states its condition over terms, so one statement serves numbers and unknowns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from mechanisms.algebra.formulas import Formula, any_of
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Term
from mechanisms.model.instances import Allocation
from mechanisms.model.trades import Table, Trade
from mechanisms.rules.definition import Mechanism
from properties.witness import NUMBERED, Names, Witness

Sides: TypeAlias = tuple[Term, Term]
"""What an agent has, and the alternative that it must match."""
Wording: TypeAlias = str | Callable[[Witness, Names], str]


@dataclass(frozen=True, kw_only=True)
class Axiom:
    """A property of mechanisms."""

    name: str
    summary: str
    wording: Wording
    """Explains a witness: a function, or a template over the fields that `explain` fills in."""

    def explain(self, witness: Witness, names: Names = NUMBERED) -> str:
        names = names.in_prose()
        if not isinstance(self.wording, str):
            return self.wording(witness, names)
        return self.wording.format(
            agent=names.agent(witness.agent),
            other=names.agent(witness.other),
            allocation=names.allocation(witness.allocation or ()),
            last_item=names.item(len(witness.utilities[0]) - 1),
            value=witness.value,
            alternative=witness.alternative,
            gap=abs((witness.alternative or 0) - (witness.value or 0)),
        )


@dataclass(frozen=True, kw_only=True)
class ExAnte(Axiom):
    """Summed over the items, what an agent has is at least the alternative."""

    weigh: Callable[[Term, Term, Term, Term, int], Sides]
    """One item's part, from the agent's utility, the other's, their two chances and the number of agents.

    Both sides are 0 when the agent's utility is.
    """
    pairwise: bool = True
    applies: Callable[[Term, Term], Formula] | None = None
    """If given, a pair is compared only when this holds of their utilities for every item."""

    def pairs(self, agents: int) -> list[tuple[int, int]]:
        return [(i, k) for i in range(agents) for k in range(agents) if (i != k) == self.pairwise]


class Breach(NamedTuple):
    """One way in which an allocation can break an axiom, and the condition under which it does."""

    condition: Formula
    agent: int | None = None
    other: int | None = None
    sides: Sides = (ZERO, ZERO)


@dataclass(frozen=True, kw_only=True)
class ExPost(Axiom):
    """No allocation that has a positive probability breaks it."""

    breaches: Callable[[Table, Allocation], Iterable[Breach]]
    by_bundles: bool = False
    """Whether it depends on nothing but each agent's value for each bundle, which allows proof by induction."""
    improve: Callable[[Table, Allocation], Allocation | None] | None = None
    implied_by: Axiom | None = None
    """An axiom that implies this one whenever it holds for each draw."""

    def broken(self, utilities: Table, allocation: Allocation) -> Formula:
        return any_of(breach.condition for breach in self.breaches(utilities, allocation))


@dataclass(frozen=True, kw_only=True)
class NoTrade(Axiom):
    """The chances allow no improving trade: no waste, and with `cycles` no cycle of exchanges either."""

    cycles: bool
    trades: Callable[[int, int], Iterable[Trade]]


@dataclass(frozen=True, kw_only=True)
class Incentive(Axiom):
    """Compares what one agent gets by bidding its utilities with what it gets by other bids."""

    lies_about: Literal["all", "last", "earlier"]
    judged_on: Literal["all", "last"]
    weigh: Callable[[Term, Term, Term, Term], Sides]
    """One item's part, from the agent's utility, its bid, and its chance without and with the lie.

    The utility and the bid are each either the number 0 or known to be positive.
    """
    equal: bool = False
    """Whether the two sides must be equal, where otherwise the first may be greater."""

    def free_items(self, items: int) -> range:
        return _items(self.lies_about, items)

    def judged_items(self, items: int) -> range:
        return _items(self.judged_on, items)


def _items(which: str, items: int) -> range:
    return range(items - 1 if which == "last" else 0, items - 1 if which == "earlier" else items)


@dataclass(frozen=True, kw_only=True)
class Equivalence(Axiom):
    """Another mechanism gives the same chances (ex ante) or the same lottery (ex post), on every instance."""

    other: Mechanism
    ex_post: bool


@dataclass(frozen=True, kw_only=True)
class Coverage(Axiom):
    """Every allocation that satisfies `axiom` has a positive probability."""

    axiom: ExPost


@dataclass(frozen=True, kw_only=True)
class Within(Axiom):
    """Every returned allocation is one that another mechanism returns."""

    other: Mechanism


@dataclass(frozen=True, kw_only=True)
class Dictatorial(Axiom):
    """Ex post equivalent to Online Serial Dictator with one fixed order, or with one fixed lottery over orders."""

    mixed: bool
