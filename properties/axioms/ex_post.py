"""Axioms that every returned allocation must meet."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, TypeAlias

from mechanisms.algebra.formulas import Formula, any_of
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.terms import known
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Allocation, Lottery, Matrix, probability_matrix
from mechanisms.model.trades import Table
from mechanisms.running.executor import LISTED_BRANCHES, Execution
from properties.axioms.base import Axiom
from properties.axioms.breaches import Breach, margins_of, worst_of
from properties.axioms.ex_ante import OnChances
from properties.axioms.factor import closeness
from properties.axioms.views import Bundles
from properties.witness import Witness

Definition: TypeAlias = Callable[[Bundles], Iterable[Breach]]


@dataclass(frozen=True, kw_only=True)
class ExPost(Axiom):
    """No allocation that has a positive probability breaks it."""

    definition: Definition
    by_rows: bool = False
    """Whether each agent is judged by state variables of its own row alone, and perhaps by its maximin share."""
    evidence: Callable[[Bundles, Witness], Witness] | None = None
    """Adds to a witness what shows it, such as a better allocation."""
    implied_by: OnChances | None = None
    """An axiom that implies this one whenever it holds for each draw."""

    about_allocations: ClassVar[bool] = True
    asks_what_can_happen: ClassVar[bool] = True

    @property
    def may_be_of_the_state(self) -> bool:
        """Whether it may be a condition on the state variables. Only tracing shows if a user's is."""
        return self.by_rows or self.predicate is not None

    def broken(self, utilities: Table, allocation: Allocation) -> Formula:
        return any_of(breach.condition for breach in self.definition(Bundles(self, utilities, allocation)))

    def judge(self, utilities: Matrix, allocation: Allocation) -> Witness | None:
        """The worst violation in this allocation, or None."""
        view = Bundles(self, utilities, allocation)
        if (witness := worst_of(utilities, self.definition(view), view.axiom.factor)) is None:
            return None
        witness = replace(witness, allocation=allocation)
        return self.evidence(view, witness) if self.evidence else witness

    def worst_miss(self, utilities: Matrix, allocation: Allocation) -> tuple[Fraction, Fraction]:
        """For an allocation that breaks it: the two sides whose ratio is the factor that the allocation keeps."""
        breaches = self.definition(Bundles(self, utilities, allocation))
        sides = [(known(b.compared[0]), known(b.compared[1])) for b in breaches if b.condition and b.compared]
        return min(sides, key=lambda pair: closeness(*pair))

    def margins(self, run: Execution, case: Witness) -> list[Rational]:
        view = Bundles(self, case.utilities, case.allocation or ())
        return margins_of(self.definition(view), view.axiom.factor)

    @property
    def has_margins(self) -> bool:
        return self.by_rows

    def judge_lottery(self, utilities: Matrix, lottery: Lottery) -> Witness | None:
        return next(filter(None, (self.judge(utilities, allocation) for allocation in lottery)), None)

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        table = None
        with suppress(TooLarge):  # a returned allocation is evidence even where the whole lottery is out of reach
            table = probability_matrix(run.within(10 * LISTED_BRANCHES).chances(), run.runner.agents)
        if suspect.allocation is None:
            allocations, _ = run.some_allocations(random.Random(0))
        else:
            allocations = [suspect.allocation] if run.can_return(suspect.allocation) else []
        for allocation in allocations:
            if witness := self.judge(suspect.utilities, allocation):
                return replace(witness, probabilities=table)
        return None
