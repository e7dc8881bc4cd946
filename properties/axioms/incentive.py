"""Axioms that compare honest bids with false ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, known, total
from mechanisms.model.instances import Chances, Matrix, Row, probability_matrix
from mechanisms.running.executor import Execution
from properties.axioms.base import Axiom
from properties.witness import Witness


class Lie(NamedTuple):
    """One item, as a liar sees it. The utility and the bid are each either the number 0 or known to be positive."""

    utility: Term
    bid: Term
    honest_chance: Term
    lying_chance: Term


@dataclass(frozen=True, kw_only=True)
class Incentive(Axiom):
    """Summed over the judged items, what an agent gets by being `honest` matches what it gets by `lying`."""

    lies_about: Literal["all", "last", "earlier"]
    judged_on: Literal["all", "last"]
    honest: Callable[[Lie], Term]
    lying: Callable[[Lie], Term]
    equal: bool = False
    """Whether the two must be equal, where otherwise honesty may do better."""

    about_lies: ClassVar[bool] = True

    @property
    def compares_chances(self) -> bool:
        return self.equal

    @property
    def needs_prefixes(self) -> bool:
        return self.judged_on == "last"

    def free_items(self, items: int) -> range:
        return _items(self.lies_about, items)

    def judged_items(self, items: int) -> range:
        return _items(self.judged_on, items)

    def allows(self, truth: Sequence[Term], report: Sequence[Term]) -> bool:
        """Whether it speaks of this lie."""
        free = self.free_items(len(truth))
        fixed = slice(free.stop, None) if self.lies_about == "earlier" else slice(free.start)
        return len(report) == len(truth) and tuple(truth[fixed]) == tuple(report[fixed])

    def margin(self, lie: Lie) -> Term:
        """One item's part of a sum that must not fall below 0; or, if `equal`, must be 0."""
        return self.factor.margin(self.honest(lie), self.lying(lie))

    def judge(self, utilities: Matrix, agent: int, report: Row, honest: Chances, lying: Chances) -> Witness | None:
        """A violation by this lie, or None; also None if the axiom does not allow such a lie."""
        truth = utilities[agent]
        if not self.allows(truth, report):
            return None
        parts = [
            Lie(truth[j], report[j], honest[j].get(agent, ZERO), lying[j].get(agent, ZERO))
            for j in self.judged_items(len(truth))
        ]
        margin = known(total(map(self.margin, parts)))
        if margin == 0 or (margin > 0 and not self.equal):
            return None
        return Witness(
            utilities,
            agent=agent,
            report=report,
            value=known(total(map(self.honest, parts))),
            alternative=known(total(map(self.lying, parts))),
            probabilities=probability_matrix(honest, len(utilities)),
            other_probabilities=probability_matrix(lying, len(utilities)),
        )

    @property
    def has_margins(self) -> bool:
        return self.judged_on == "all"

    def margins(self, run: Execution, case: Witness) -> list[Rational]:
        assert case.agent is not None and case.report is not None
        liar, lying = case.agent, run.with_bids(case.agent, dict(enumerate(case.report))).chances()
        items = zip(case.utilities[liar], case.report, run.chances(), lying)
        return [known(total(self.margin(Lie(u, bid, p.get(liar, ZERO), q.get(liar, ZERO))) for u, bid, p, q in items))]

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        if suspect.agent is None or suspect.report is None:
            return None
        lying = run.with_bids(suspect.agent, dict(enumerate(suspect.report)))
        return self.judge(suspect.utilities, suspect.agent, suspect.report, run.chances(), lying.chances())


def _items(which: str, items: int) -> range:
    return range(items - 1 if which == "last" else 0, items - 1 if which == "earlier" else items)
