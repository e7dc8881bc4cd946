"""Why a property holds for any number of items, or why that could not be shown, as data."""

from __future__ import annotations

from enum import StrEnum
from fractions import Fraction
from typing import Literal, NamedTuple

from mechanisms.model.instances import Owner, Row


class ProofRule(StrEnum):
    """docs/proofs.md has the argument for each."""

    WITHOUT_HISTORY = "without-history"
    ONE_ROUND = "one-round"
    HIGHEST_BIDDER = "highest-bidder"
    PRIORITY = "priority"
    SYMMETRY = "symmetry"
    INVARIANT = "invariant"
    EXPLICIT_STATES = "explicit-states"
    LIES = "lies"
    NO_WASTE = "no-waste"
    SAME_CHOICES = "same-choices"
    PAIRWISE_INVARIANT = "pairwise-invariant"
    EFFICIENT_BY_CONSTRUCTION = "efficient-by-construction"

    @property
    def words(self) -> str:
        return _WORDS[self]


_WORDS = {
    ProofRule.WITHOUT_HISTORY: "the rule reads only the present bids and its draw, so a few items settle all",
    ProofRule.ONE_ROUND: "it holds in one round from an arbitrary state",
    ProofRule.HIGHEST_BIDDER: "every item goes to an agent who is best off with it, whatever the history",
    ProofRule.PRIORITY: "each draw serves the bidders in one fixed order",
    ProofRule.SYMMETRY: "the rule cannot tell apart the agents who want an item, so they have equal chances of it",
    ProofRule.INVARIANT: "every round keeps an invariant that implies it",
    ProofRule.EXPLICIT_STATES: "only finitely many states matter, and it holds in each of them",
    ProofRule.LIES: "the rule reads nothing by which a lie could help",
    ProofRule.NO_WASTE: "the rule always has an owner of the right kind",
    ProofRule.SAME_CHOICES: "in every round, both rules choose the same agents",
    ProofRule.PAIRWISE_INVARIANT: "it follows from what every round keeps between any two agents i and k",
    ProofRule.EFFICIENT_BY_CONSTRUCTION: "an item goes only where the allocation stays efficient",
}


class Fact(NamedTuple):
    """A part of an invariant: the name of an axiom, or of a fact that the user gave; or a formula.

    A formula is `bookkeeping` if it only relates the variables, as that the bundles add up to the total.
    """

    kind: Literal["axiom", "given", "found", "bookkeeping"]
    text: str
    where: str = ""
    """The control location, if it is stated of only one of several."""


class Invariant(NamedTuple):
    """Facts that hold before the first item, that every round keeps, and that include the property."""

    agents: int
    draw: int
    facts: tuple[Fact, ...]


class CounterexampleToInduction(NamedTuple):
    """A state that has every fact, and an item after which one is `broken`. The state may be unreachable.

    With no `bids`, the fact fails before the first item. With no `broken`, the rule has no answer for the item.
    """

    agents: int
    broken: Fact | None
    state: tuple[tuple[str, Fraction], ...] = ()
    """The numbers that matter, as a rule would name them."""
    where: str = ""
    bids: Row | None = None
    owner: Owner = None
    upcoming: tuple[Row, ...] = ()
