"""Whether one mechanism has one property, and the recomputation that every counterexample must pass."""

from __future__ import annotations

import random
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from mechanisms.errors import DeadEnd, InputError, TooLarge
from mechanisms.model.domains import GENERAL, Domain
from mechanisms.model.instances import Allocation, Matrix, probability_matrix
from mechanisms.rules.definition import Mechanism
from mechanisms.running.executor import MOST_CALLS, Execution
from properties.axioms import Axiom, Coverage, Dictatorial, Equivalence, ExAnte, ExPost, Incentive, NoTrade, Within
from properties.judging import judge_allocation, judge_chances, judge_lie
from properties.witness import NUMBERED, Names, Witness

LISTED_BRANCHES = 300
SAMPLES = 12


@dataclass(frozen=True)
class Question:
    mechanism: Mechanism
    axiom: Axiom
    domain: Domain = GENERAL
    lies: str = "any"

    def __post_init__(self) -> None:
        if isinstance(self.axiom, Within | Dictatorial):
            raise InputError(f"being {self.axiom.name} can be a side of implies or iff, but cannot be checked alone")

    @property
    def lie_domain(self) -> Domain:
        return self.domain.for_lies(self.lies)

    def admits(self, suspect: Witness) -> bool:
        return self.domain.contains(suspect.utilities) and self.lie_domain.contains(suspect.bids)

    def confirm(self, suspect: Witness, budget: int = MOST_CALLS) -> Witness | None:
        """The violation that the executor finds at the suspect's instance, lie or allocation; or None.

        Raises DeadEnd if the mechanism is undefined there.
        """
        if not self.admits(suspect):
            return None
        axiom, utilities = self.axiom, suspect.utilities
        run = Execution(self.mechanism, utilities, budget)
        if isinstance(axiom, ExAnte | NoTrade):
            return judge_chances(axiom, utilities, run.chances())
        if isinstance(axiom, Incentive):
            if suspect.agent is None or suspect.report is None:
                return None
            lying = run.with_bids(suspect.agent, dict(enumerate(suspect.report)))
            return judge_lie(axiom, utilities, suspect.agent, suspect.report, run.chances(), lying.chances())
        if isinstance(axiom, ExPost):
            return _confirm_ex_post(axiom, run, suspect)
        if isinstance(axiom, Equivalence):
            return _difference(axiom, run, utilities)
        assert isinstance(axiom, Coverage) and suspect.allocation is not None
        missing = suspect.allocation not in run.lottery()
        if missing and judge_allocation(axiom.axiom, utilities, suspect.allocation) is None:
            return Witness(utilities, allocation=suspect.allocation)
        return None

    def dead_end(self, suspect: Witness, budget: int = MOST_CALLS) -> Witness | None:
        """A dead end on the suspect's utilities or on its lie, or None."""
        mechanisms = [self.mechanism, *([self.axiom.other] if isinstance(self.axiom, Equivalence) else [])]
        for case in (Witness(suspect.utilities), Witness(suspect.utilities, suspect.agent, report=suspect.report)):
            try:
                for mechanism in mechanisms:
                    Execution(mechanism, case.bids, budget).chances()
            except DeadEnd as end:
                return replace(case, allocation=end.owners)
        return None


def explain_dead_end(witness: Witness, names: Names = NUMBERED) -> str:
    owners = witness.allocation or ()
    lie = f"if {names.agent(witness.agent)} bids ({', '.join(map(str, witness.report))}), " if witness.report else ""
    after = f"after {names.allocation(owners)}, " if owners else ""
    return f"{lie}{after}the mechanism has no agent for {names.item(len(owners))}, though someone bids for it"


def some_allocations(run: Execution, rng: random.Random, samples: int = SAMPLES) -> tuple[Iterable[Allocation], bool]:
    """All the allocations if they are few, and otherwise a sample; and whether that is all."""
    with suppress(TooLarge):
        if len(run.runner.draws) <= LISTED_BRANCHES:
            return run.within(LISTED_BRANCHES).lottery(), True
    return dict.fromkeys(run.sample(rng) for _ in range(samples)), False


def _confirm_ex_post(axiom: ExPost, run: Execution, suspect: Witness) -> Witness | None:
    chances = None
    with suppress(TooLarge):  # a returned allocation is evidence even where the rest of the lottery is out of reach
        chances = run.within(10 * LISTED_BRANCHES).chances()
    if suspect.allocation is not None:
        allocations: Iterable[Allocation] = [suspect.allocation] if run.can_return(suspect.allocation) else []
    else:
        allocations = some_allocations(run, random.Random(0))[0]
    for allocation in allocations:
        if witness := judge_allocation(axiom, suspect.utilities, allocation):
            return replace(witness, probabilities=probability_matrix(chances, run.runner.agents) if chances else None)
    return None


def _difference(axiom: Equivalence, run: Execution, utilities: Matrix) -> Witness | None:
    rival = Execution(axiom.other, utilities, run.budget)
    ours, theirs = (probability_matrix(each.chances(), len(utilities)) for each in (run, rival))
    found = Witness(utilities, probabilities=ours, other_probabilities=theirs)
    if axiom.ex_post:
        lotteries = run.lottery(), rival.lottery()
        for allocation in lotteries[0] | lotteries[1]:
            value, alternative = (lottery.get(allocation, Fraction(0)) for lottery in lotteries)
            if value != alternative:
                return replace(found, allocation=allocation, value=value, alternative=alternative)
        return None
    for agent, (mine, other) in enumerate(zip(ours, theirs)):
        if mine[-1] != other[-1]:
            return replace(found, agent=agent, value=mine[-1], alternative=other[-1])
    return None
