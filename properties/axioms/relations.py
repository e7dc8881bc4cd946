"""Axioms that are made to order: a relation to another mechanism, and returning all allocations of a kind."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from mechanisms.model.domains import Domain
from mechanisms.model.instances import NOTHING, probability_matrix
from mechanisms.rules.definition import Mechanism
from mechanisms.running.executor import Execution
from properties.axioms.base import SAME_WORDS, Axiom, Wording
from properties.axioms.ex_post import ExPost
from properties.witness import Witness


@dataclass(frozen=True, kw_only=True)
class Relation(Axiom):
    """The outcome is tied to that of other mechanisms."""

    on_chores: Wording | None = SAME_WORDS

    made_to_order: ClassVar[bool] = True

    @property
    def needs_lotteries(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Equivalence(Relation):
    """Another mechanism gives the same chances (ex ante) or the same lottery (ex post), on every instance."""

    other: Mechanism
    ex_post: bool

    @classmethod
    def to(cls, other: Mechanism, *, ex_post: bool) -> Equivalence:
        subject = "{allocation} has probability" if ex_post else "{agent} gets {last_item} with probability"
        escaped = other.name.replace("{", "{{").replace("}", "}}")
        return cls(
            name=f"ex {'post' if ex_post else 'ante'} equivalent to {other.name}",
            summary=f"gives the same {'lottery' if ex_post else 'chances'} as {other.name} on every instance",
            other=other,
            ex_post=ex_post,
            wording=f"{subject} {{value}}, where {escaped} gives {{alternative}}",
        )

    @property
    def needs_lotteries(self) -> bool:
        return self.ex_post

    @property
    def compares_chances(self) -> bool:
        return True

    @property
    def others(self) -> tuple[Mechanism, ...]:
        return (self.other,)

    @property
    def needs_prefixes(self) -> bool:
        return not self.ex_post  # it compares the last item's chances, and leaves the others to shorter instances

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        rival = run.of(self.other)
        ours, theirs = (probability_matrix(each.chances(), run.runner.agents) for each in (run, rival))
        found = Witness(suspect.utilities, probabilities=ours, other_probabilities=theirs)
        if self.ex_post:
            one, other = run.lottery(), rival.lottery()
            cases = [
                replace(
                    found, allocation=owners, value=one.get(owners, NOTHING), alternative=other.get(owners, NOTHING)
                )
                for owners in one | other
            ]
        else:
            cases = [
                replace(found, agent=agent, value=row[-1], alternative=other_row[-1])
                for agent, (row, other_row) in enumerate(zip(ours, theirs))
            ]
        return next((case for case in cases if case.gap > run.rounding), None)


@dataclass(frozen=True, kw_only=True)
class Within(Relation):
    """Every returned allocation is one that another mechanism returns."""

    other: Mechanism

    checkable: ClassVar[bool] = False

    @classmethod
    def of(cls, other: Mechanism) -> Within:
        return cls(name=f"a subset of the allocations of {other.name}", summary="", other=other, wording="")

    @property
    def others(self) -> tuple[Mechanism, ...]:
        return (self.other,)


@dataclass(frozen=True, kw_only=True)
class Dictatorial(Relation):
    """Ex post equivalent to Online Serial Dictator with one fixed order, or with one fixed lottery over orders."""

    mixed: bool

    checkable: ClassVar[bool] = False

    @classmethod
    def of(cls, *, mixed: bool) -> Dictatorial:
        orders = "a fixed lottery over orders" if mixed else "a fixed order"
        return cls(name=f"ex post equivalent to online-sd with {orders}", summary="", mixed=mixed, wording="")


@dataclass(frozen=True, kw_only=True)
class Coverage(Axiom):
    """Every allocation that satisfies `axiom` has a positive probability."""

    axiom: ExPost
    on_chores: Wording | None = SAME_WORDS

    made_to_order: ClassVar[bool] = True

    @classmethod
    def of(cls, axiom: ExPost) -> Coverage:
        return cls(
            name=f"complete for {axiom.name}",
            summary=f"returns every allocation that is {axiom.name}",
            axiom=axiom,
            wording=f"{{allocation}} is {axiom.name}, but is never returned",
        )

    def on(self, domain: Domain) -> Self:
        return replace(super().on(domain), axiom=self.axiom.on(domain))

    def beyond_rounding(self, run: Execution, witness: Witness) -> Witness:
        return witness

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        if suspect.allocation is None:
            return None
        unwanted = [not (run.runner.chores or column.wanted()) for column in run.columns]  # no mechanism has a say
        missing = unwanted == [owner is None for owner in suspect.allocation] and not run.can_return(suspect.allocation)
        if missing and self.axiom.judge(suspect.utilities, suspect.allocation) is None:
            return Witness(suspect.utilities, allocation=suspect.allocation)
        return None
