"""Searching every instance of one size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from mechanisms.algebra.solver import find
from mechanisms.errors import Undecided
from mechanisms.model.instances import Matrix, Size
from mechanisms.running.tracer import Setup, Tracer, restarting
from properties.axioms import Equivalence, ExAnte, Incentive
from properties.question import Question
from properties.witness import Witness
from search.prove import sums, supports
from search.prove.regions import WHOLE, Part, Region

T = TypeVar("T")


@dataclass(frozen=True)
class Trouble:
    """The first violation and the first dead end that a search met, as the solver proposed them."""

    violation: Witness | None = None
    place: int = 0
    dead_end: Witness | None = None


class Searcher:
    """One question for one number of agents. Its traces serve every number of items."""

    def __init__(self, question: Question, agents: int, setup: Setup | None = None) -> None:
        self.question = question
        self.agents = agents
        self.tracers = [Tracer(setup or Setup(question.mechanism), agents)]
        if isinstance(question.axiom, Equivalence):
            self.tracers.append(Tracer(Setup(question.axiom.other), agents))

    @property
    def reads(self) -> int:
        """What the rules have read so far, on any path."""
        return self.tracers[0].runner.reads | self.tracers[-1].runner.reads

    def over_regions(
        self,
        consume: Callable[[Iterator[tuple[int, Region]]], T],
        items: int,
        part: Part = WHOLE,
        *,
        prune: bool = True,
        instance: Matrix | None = None,
    ) -> T:
        """Give all the regions to `consume`, afresh whenever a rule turns out to read more than was kept."""
        size = Size(self.agents, items)
        if isinstance(self.question.axiom, ExAnte | Incentive | Equivalence):
            return restarting(lambda: consume(sums.regions(self.question, self.tracers, size, part, prune, instance)))
        return restarting(lambda: consume(supports.regions(self.question, self.tracers[0], size, part, prune)))

    def is_clean(self, items: int) -> bool:
        """Whether there is no violation and no fault. Nothing is run on numbers, so this suits any Setup."""
        return self.over_regions(lambda found: all(find(region.condition) is None for _, region in found), items)

    def search(
        self, items: int, part: Part = WHOLE, *, dead_ends: bool = True, instance: Matrix | None = None
    ) -> Trouble:
        """Raises the RuleError of a rule that fails. Without `dead_ends`, those are known already and skipped."""

        def first_trouble(found: Iterator[tuple[int, Region]]) -> Trouble:
            trouble = Trouble()
            for place, region in found:
                if region.kind == "dead end" and (trouble.dead_end or not dead_ends):
                    continue
                if (point := find(region.condition)) is None:
                    continue
                if region.kind == "violation":
                    return replace(trouble, violation=region.suspect(point), place=place)
                if (dead_end := self.question.dead_end(region.suspect(point))) is None:
                    where = "the executor does not" if point.exact else "only irrational bids were found to"
                    raise Undecided(f"the trace meets a dead end or an error that {where} meet")
                trouble = Trouble(dead_end=dead_end)
            return trouble

        return self.over_regions(first_trouble, items, part, instance=instance)
