"""Each property's verdict on one instance. A sample can show a violation, and never that there is none."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from mechanisms.errors import DeadEnd, TooLarge, Undecided
from mechanisms.model.domains import GENERAL, Domain
from mechanisms.model.instances import Allocation, Chances, Matrix, frequencies, size_of
from mechanisms.rules.definition import Mechanism
from mechanisms.running.executor import Execution
from properties.axioms import ExPost, Incentive, OnChances
from properties.catalogue.fairness import EFA
from properties.question import Question
from properties.witness import NUMBERED, Names, Witness
from search.examine.lies import Liar

BRANCHES = 20_000
MOST_ALLOCATIONS = 5_000
CELLS_TO_SAMPLE = 200_000


class Checker:
    def __init__(
        self, mechanism: Mechanism, utilities: Matrix, domain: Domain = GENERAL, seed: int = 0, names: Names = NUMBERED
    ) -> None:
        self.names = names.in_prose()
        self.utilities = utilities
        self.run = Execution(mechanism, utilities, BRANCHES, chores=domain.chores)
        self.domain = domain
        self.seed = seed
        self.too_large = ""

    @cached_property
    def chances(self) -> Chances | None:
        """Exact, or None if that is out of reach. Raises DeadEnd."""
        try:
            return self.run.chances()
        except TooLarge as error:
            self.too_large = str(error)
            return None

    @cached_property
    def allocations(self) -> tuple[Sequence[Allocation], bool]:
        """Some returned allocations, and whether they are all."""
        agents, items = size_of(self.utilities)
        if self.chances is not None and agents * items <= 100:
            with suppress(TooLarge):
                return list(self.run.within(MOST_ALLOCATIONS).lottery()), True
        samples = max(2, min(40, CELLS_TO_SAMPLE // (agents * items)))
        return self.run.some_allocations(random.Random(self.seed), samples)

    @cached_property
    def worst_envy(self) -> Witness | None:
        return EFA.on(self.domain).judge(self.utilities, self._exact())

    @cached_property
    def _liar(self) -> Liar:
        return Liar(self.run, self.utilities, self._exact(), self.names)

    def _exact(self) -> Chances:
        if self.chances is None:
            raise Undecided(f"it needs exact probabilities, and {self.too_large}")
        return self.chances

    def violation(self, question: Question) -> Witness | None:
        """A violation, or None if the property holds. Raises Undecided or TooLarge if neither can be shown."""
        witness = self._violation(question)
        if witness and not question.axiom.beyond_rounding(self.run.only(slice(len(witness.utilities[0]))), witness):
            raise Undecided("it fails only by a gap that the rounding of floats can explain")
        return witness

    def _violation(self, question: Question) -> Witness | None:
        match question.axiom:
            case Incentive() as axiom:
                return self._liar.violation(question, axiom)
            case ExPost() as axiom:
                return self._ex_post(axiom)
            case OnChances() as axiom:
                return self._on_chances(axiom)
        raise Undecided(f"being {question.axiom.name} is not decided on one instance")

    def _on_chances(self, axiom: OnChances) -> Witness | None:
        if self.chances is None and (sampled := axiom.judge_sample(self.utilities, frequencies(self.allocations[0]))):
            return sampled
        return self.worst_envy if axiom.name == EFA.name else axiom.judge(self.utilities, self._exact())

    def witness(self, question: Question) -> Witness | None:
        """A violation, if one can be shown."""
        with suppress(Undecided, TooLarge, DeadEnd):
            found = self.violation(question)
            return found if found and question.admits(found) and (found.better or not found.trade) else None
        return None

    def _ex_post(self, axiom: ExPost) -> Witness | None:
        stronger = axiom.implied_by and axiom.implied_by.on(self.domain)
        if stronger and self.chances and not stronger.judge(self.utilities, self.chances):
            return None
        allocations, complete = self.allocations
        doubt = "" if complete else f"{len(allocations)} sampled allocations show no violation, and there may be others"
        for allocation in allocations:
            try:
                if witness := axiom.judge(self.utilities, allocation):
                    return witness
            except TooLarge as error:
                doubt = str(error)
        if doubt:
            raise Undecided(doubt)
        return None
