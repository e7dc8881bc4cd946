"""Asking of all mechanisms by a linear program over the instances of a grid."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

from mechanisms.errors import TooLarge
from mechanisms.model.instances import Size, size_of
from properties.constraints import Bids
from properties.verdicts import Result, Scope, Verdict
from reports.wording import joined
from search.linear_program.feasibility import conflict, irreducible
from search.linear_program.grid import Grid, cost_of_one, system
from search.linear_program.impossibility import impossibilities
from search.options import Options
from search.questions.one_mechanism import Start

QUICK = 2_000
AFFORDABLE_UNASKED = 120_000
AFFORDABLE = 500_000
"""Estimated constraints: before the built-ins are tried; when no size was asked for; at all."""


class Tables:
    def __init__(self, grid: Grid, options: Options, blank: Result) -> None:
        self.grid, self.result = grid, blank
        self.asked = options.agents is not None or options.items is not None
        self.waiting = grid.spec.domain.sizes(options.proof_size)
        self.too_large: list[Size] = []

    def size_by_size(self, most: float) -> Iterator[Result]:
        """One size after another, up to the first that costs more than this."""
        while self.waiting and self.grid.cost(self.waiting[0]) <= most:
            size = self.waiting.pop(0)
            if any(smaller.within(size) for smaller in self.too_large):
                continue
            if self.grid.cost(size) > (AFFORDABLE if self.asked else AFFORDABLE_UNASKED):
                self.too_large.append(size)
            elif not (parts := [(part, each) for part in self.grid.parts(size.agents) if (each := part.up_to(size))]):
                continue
            elif proofs := next(filter(None, (contradiction(*part, self.result) for part in parts)), None):
                yield from proofs
                return
            else:
                self.result = replace(self.result, finished=(*self.result.finished, size))
                yield self.result

    def verdict(self) -> Iterator[Result]:
        result = self.result
        for result in self.size_by_size(float("inf")):
            yield result
        if result.proof:
            return
        if not (result.finished or self.too_large):
            self.grid.insist_on_instances(())
        if self.too_large:
            size, cost = self.too_large[0], self.grid.cost(self.too_large[0])
            advice = (
                "ask for fewer values, agents or items" if cost > AFFORDABLE else "ask for that size to have it tried"
            )
            result = replace(result, reason=f"{size} on this grid needs about {cost:,} constraints; {advice}")
        if result.finished and not (self.too_large and self.asked):
            result = replace(result, verdict=Verdict.POSSIBLE, scope=Scope(*result.finished[-1]))
        yield result

    def on_counterexamples(self, instances: Iterable[Bids]) -> Iterator[Result]:
        """An instance that refuted one mechanism may refute them all, though it lies beyond the grid."""
        for bids in instances:
            size, off_grid = size_of(bids), replace(self.result, values=None)
            affordable = cost_of_one(self.grid.spec, size, Fraction(size.agents)) * size.items <= QUICK
            if affordable and (proofs := contradiction(self.grid, [bids], off_grid, with_lies=False)):
                yield from proofs
                return

    def on_data(self, start: Start | None) -> Iterator[Result]:
        """A proof on the fewest of the user's agents and items that one can be cut down to."""
        if start is None:
            return
        utilities, names = start[0].utilities, start[1]
        size = size_of(utilities)
        if cost_of_one(self.grid.spec, size, Fraction(size.agents)) * size.items > AFFORDABLE_UNASKED:
            raise TooLarge(f"the data, at {size}, is too large to ask this of all mechanisms; take a part")

        def proofs_on(parts: list[tuple[str, int]]) -> Iterator[Result] | None:
            agents, items = ([index for kind, index in parts if kind == wanted] for wanted in ("agent", "item"))
            if len(agents) < 2 or not items:
                return None
            kept = names.only(agents, items)
            told = f"in the data, these are {joined(kept.agents)}, and {joined(kept.items)}"
            part = tuple(tuple(utilities[agent][item] for item in items) for agent in agents)
            return contradiction(
                self.grid, [part], replace(self.result, values=None, explanation=told), with_lies=False
            )

        everything = [*product(["agent"], range(size.agents)), *product(["item"], range(size.items))]
        if proofs_on(everything) is not None:
            yield from proofs_on(irreducible(everything, lambda parts: parts if proofs_on(parts) else None)) or ()


def contradiction(
    grid: Grid, instances: Iterable[Bids], result: Result, *, with_lies: bool = True
) -> Iterator[Result] | None:
    """Proofs on ever fewer of these instances; or None, if a table exists."""
    if grid.spec.domain.knows and not grid.spec.domain.known.names:  # an instance alone does not say what is known
        return None
    unknowns = grid.spec.unknowns()
    constraints = system(grid.spec, unknowns, instances, grid.lies if with_lies else lambda bids: ())
    core = conflict(constraints)
    return None if core is None else impossibilities(grid.spec, result, unknowns, constraints, core)
