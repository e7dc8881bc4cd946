"""The search for axioms about probabilities: depth first over the cells, with a running margin."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from mechanisms.algebra import effort
from mechanisms.algebra.formulas import Formula, Node, all_of, node, positive
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.solver import Point, is_recording
from mechanisms.algebra.terms import Polynomial, Term, as_quotient, never_negative, total
from mechanisms.model.instances import transpose
from mechanisms.rules.choices import Shares
from mechanisms.rules.history import Column, Reads
from properties.axioms import Axiom
from search.prove.ledgers import Bids, Ledger, Option
from search.prove.regions import Kind, Region, Task
from search.prove.walks import Mix, Walk, narrowed

A = TypeVar("A", bound=Axiom)

A_STEP = 25
"""Units of effort."""


class Position(NamedTuple):
    """A cell of the first items: for each walk its bids and its mix; and the margin so far."""

    columns: tuple[tuple[Column, ...], ...]
    mixes: tuple[Mix, ...]
    condition: Formula
    point: Point
    margin: Term
    chances: tuple[Shares, ...] = ()


def regions(ledgers: Callable[[A, Bids], Iterable[Ledger]], axiom: A, task: Task) -> Iterator[tuple[int, Region]]:
    walks = [Walk(tracer, Reads.OWNERS * axiom.needs_lotteries) for tracer in task.tracers]
    walks *= 2 if axiom.about_lies else 1
    start = Position(((),) * len(walks), tuple(walk.start for walk in walks), True, Point(), ZERO)
    prune = task.prune and task.question.domain.itemwise  # otherwise the future depends on the bids so far
    searches = (
        _Search(ledger, walks, task.size.items, prune and not ledger.broken) for ledger in ledgers(axiom, Bids(task))
    )
    units = ((search, option) for search in searches for option in search.ledger.options(0))
    for place, (search, option) in task.part.take(units):
        yield from ((place, region) for region in search.extend(start, option))


class _Search:
    def __init__(self, ledger: Ledger, walks: Sequence[Walk], items: int, prune: bool) -> None:
        self.ledger = ledger
        self.walks = walks
        self.items = items
        # If no rule reads past bids, the future depends on the mixes alone. One that reads them later
        # raises Forgot, and this search is thrown away.
        self.prune = prune and not any(walk.tracer.memory & Reads.PAST_BIDS for walk in walks)
        self.searched: dict[tuple[Mix, ...], Rational] = {}
        """For some mixes, the least constant margin with which they were searched under no condition."""

    def extend(self, position: Position, option: Option) -> Iterator[Region]:
        (bids, premise), item = option, len(position.columns[0])
        if premise is False:
            return
        last = item + 1 == self.items
        columns = tuple([(*earlier, column) for earlier, column in zip(position.columns, bids)])
        choices = [walk.steps(mix, own, last=last) for walk, mix, own in zip(self.walks, position.mixes, columns)]
        for steps in product(*choices):
            effort.spend(A_STEP)
            conditions = [premise, *[step.condition for step in steps]]
            mixes = tuple([step.mix for step in steps if step.mix])
            if len(mixes) < len(steps):
                kind: Kind = "error" if all(step.mix or step.error for step in steps) else "dead end"
                yield self._region(all_of((position.condition, *conditions)), columns, kind)
                continue
            margin = position.margin + self.ledger.entry(item, bids, steps)
            chances = (*position.chances, steps[0].chances)
            if last and self.ledger.broken:
                given = all_of((position.condition, *conditions))
                broken = self.ledger.broken(transpose(column.terms for column in columns[0]), chances, given)
                yield self._region(all_of((given, broken)), columns)
            elif last:
                if is_recording() or not never_negative(margin):
                    for slack in self._slacks(columns[0]):
                        yield self._region(
                            all_of((position.condition, *conditions, _below_zero(margin + slack))), columns
                        )
            elif not self._covered(mixes, margin) and (
                feasible := narrowed(position.condition, position.point, all_of(conditions))
            ):
                yield from self._descend(Position(columns, mixes, *feasible, margin, chances))

    def _slacks(self, columns: Sequence[Column]) -> list[Term]:
        """Where floats were rounded, a gap that they cannot explain is looked for first."""
        rounding = max(walk.tracer.runner.rounding for walk in self.walks)
        if not rounding:
            return [ZERO]
        return [total(term for column in columns for term in column.terms) * rounding, rounding, ZERO]

    def _covered(self, mixes: tuple[Mix, ...], margin: Term) -> bool:
        return mixes in self.searched and never_negative(margin - self.searched[mixes])

    def _descend(self, position: Position) -> Iterator[Region]:
        for option in self.ledger.options(len(position.columns[0])):
            yield from self.extend(position, option)
        if self.prune and position.condition is True and not isinstance(position.margin, Polynomial):
            self.searched[position.mixes] = position.margin

    def _region(self, condition: Formula, columns: Sequence[Sequence[Column]], kind: Kind = "violation") -> Region:
        liar = self.ledger.liar
        report = None if liar is None else tuple(column.terms[liar] for column in columns[1])
        return Region(condition, transpose(column.terms for column in columns[0]), kind, liar, report)


def _below_zero(margin: Term) -> Formula:
    """While queries are recorded, even what the signs settle goes to the solver, so that it can be checked."""
    formula = positive(-margin)
    return formula if isinstance(formula, Node) or not is_recording() else node(">", as_quotient(-margin)[0])
