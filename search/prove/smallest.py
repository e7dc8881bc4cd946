"""The smallest numbers that show some trouble: least maximum, then least sum, then first in reading order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeAlias

from mechanisms.algebra.effort import SECOND, allowance
from mechanisms.algebra.formulas import Formula, all_of, any_of, at_least, holds_at
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.solver import Point, find, patience
from mechanisms.algebra.terms import Term, total, value_at
from mechanisms.errors import TooLarge, Undecided
from properties.witness import Witness
from search.prove.one_size import Searcher
from search.prove.regions import Kind, Region

MOST_REGIONS = 400
DENOMINATORS = (1, 2, 3, 4, 5, 10, 12, 100, 1000)
SECONDS_A_QUERY = 2
UNITS = 3 * SECOND

Measure: TypeAlias = Callable[[Sequence[Term]], Sequence[Term]]
"""From a region's numbers, the terms whose maximum is to be least."""


def smallest(searcher: Searcher, items: int, kind: Kind) -> Iterator[tuple[Witness, bool]]:
    """Suspects, best first, each with whether it is established that no smaller whole numbers work."""

    def feasible(found: Iterator[tuple[int, Region]]) -> list[Region]:
        wanted = (region for _, region in found if region.kind == kind and len(region.utilities[0]) == items)
        return list(islice((region for region in wanted if find(region.condition) is not None), MOST_REGIONS))

    with suppress(Undecided, TooLarge), patience(SECONDS_A_QUERY), allowance(UNITS):
        regions = searcher.over_regions(feasible, items, prune=False)
        for denominator in DENOMINATORS:
            descent = _Descent(regions, denominator)
            try:
                descent.run()
            except Undecided:
                descent.complete = False
            if descent.best is not None:
                region, point = descent.best
                yield region.suspect(point), descent.complete and denominator == 1 and len(regions) < MOST_REGIONS
            if not descent.complete:
                break
        for region in regions:
            if (near := find(region.condition)) is not None:
                yield region.suspect(near), False


def least_point(condition: Formula, numbers: Sequence[Term], denominator: int) -> Point | None:
    """Where the condition holds with the smallest such multiples, as far as the work that is left can tell."""
    descent = _Descent([Region(condition, (tuple(numbers),))], denominator)
    with suppress(Undecided):
        descent.run()
    return descent.best and descent.best[1]


class _Descent:
    """Bisects one measure after another, over all the regions at once, in steps of one over the denominator."""

    def __init__(self, regions: list[Region], denominator: int) -> None:
        self.regions = regions
        self.denominator = denominator
        self.best: tuple[Region, Point] | None = None
        self.complete = True

    def run(self) -> None:
        # Z3 decides products of bounded integers far more often than those of unbounded ones.
        if not any(self._try(list, bound and bound * self.denominator) for bound in (2, 8, 64, None)):
            return
        positions = [_at(place) for place in range(len(self.regions[0].numbers()))]
        measures: list[Measure] = [list, lambda numbers: [total(numbers)], *positions]
        for measure in measures:
            low = 0
            while low < (high := self._steps(measure)):
                middle = (low + high) // 2
                low = low if self._try(measure, middle) else middle + 1
            bounded = (region._replace(condition=self._within(region, measure, high)) for region in self.regions)
            self.regions = [region for region in bounded if region.condition is not False]

    def _steps(self, measure: Measure) -> int:
        assert self.best is not None
        region, point = self.best
        return int(max(value_at(term, point) for term in measure(region.numbers())) * self.denominator)

    def _within(self, region: Region, measure: Measure, steps: int | None) -> Formula:
        if steps is None:
            return region.condition
        bound = Rational(steps, self.denominator)
        return all_of((region.condition, *(at_least(bound, term) for term in measure(region.numbers()))))

    def _try(self, measure: Measure, steps: int | None) -> bool:
        options = [(region, self._within(region, measure, steps)) for region in self.regions]
        point = find(any_of(condition for _, condition in options), denominator=self.denominator)
        if point is not None:
            self.best = next(region for region, condition in options if holds_at(condition, point)), point
        return point is not None


def _at(place: int) -> Measure:
    return lambda numbers: [numbers[place]]
