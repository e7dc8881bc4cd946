"""The search for axioms that ask only what can happen, not how likely it is: one formula for each outcome."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import product

from mechanisms.algebra.formulas import Formula, all_of, any_of, any_path, negate, positive
from mechanisms.algebra.solver import find
from mechanisms.algebra.terms import total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Allocation, Size, transpose
from mechanisms.model.trades import Holding, improves
from mechanisms.rules.history import Column, Reads, remembered
from mechanisms.running.tracer import Tracer
from properties.axioms import Coverage, ExPost, NoTrade
from properties.question import Question
from search.prove.regions import Part, Region

MOST_STATES = 200_000


@dataclass(frozen=True)
class Reach:
    """The conditions on the bids under which things have a positive probability."""

    allocations: dict[Allocation, Formula]
    holdings: dict[Holding, Formula]
    dead_end: Formula
    error: Formula


def reach(tracer: Tracer, columns: list[Column], keep: int) -> Reach:
    """`allocations` is complete only if `keep` has the owners."""
    states: list[tuple[int, Allocation, Formula]] = [(draw, (), True) for draw in tracer.draws]
    holdings: dict[Holding, list[Formula]] = defaultdict(list)
    dead_ends, errors = list[Formula](), list[Formula]()
    for item in range(len(columns)):
        ways: dict[Hashable, tuple[int, Allocation, list[Formula]]] = {}
        for draw, owners, reached in states:
            giving: dict[int | None, list[Formula]] = defaultdict(list)
            for condition, shares in tracer.cells(draw, owners, columns[: item + 1]):
                if not shares:
                    (errors if shares is None else dead_ends).append(all_of((reached, condition)))
                for owner in shares or ():
                    giving[owner].append(condition)
            for owner, conditions in giving.items():
                way = all_of((reached, any_path(conditions)))
                holdings[owner, item].append(way)
                key = draw, remembered((*owners, owner), tracer.memory | keep)
                ways.setdefault(key, (draw, (*owners, owner), []))[2].append(way)
            if len(ways) > MOST_STATES:
                raise TooLarge(f"there are more than {MOST_STATES:,} allocations to follow")
        one_state = not (tracer.memory | keep) & Reads.ALLOCATION  # then it is reached unless there is a fault
        states = [(draw, owners, one_state or any_path(conditions)) for draw, owners, conditions in ways.values()]
    allocations: dict[Allocation, list[Formula]] = defaultdict(list)
    for _, owners, reached in states:
        allocations[owners].append(reached)
    return Reach(
        {allocation: any_path(conditions) for allocation, conditions in allocations.items()},
        {holding: any_path(conditions) for holding, conditions in holdings.items()},
        any_of(dead_ends),
        any_of(errors),
    )


def regions(question: Question, tracer: Tracer, size: Size, part: Part, prune: bool) -> Iterator[tuple[int, Region]]:
    axiom, (agents, items) = question.axiom, size
    columns = [Column(question.domain.open_column(agents, item)) for item in range(items)]
    utilities = transpose(column.terms for column in columns)
    reached = reach(tracer, columns, 0 if isinstance(axiom, NoTrade) else Reads.OWNERS)
    if part.number == 0:
        yield -1, Region(all_of((reached.error, negate(reached.dead_end))), utilities, "error")
        yield -1, Region(reached.dead_end, utilities, "dead end")
    defined = all_of((negate(reached.error), negate(reached.dead_end)))
    if isinstance(axiom, ExPost):
        for place, (allocation, possible) in part.take(reached.allocations.items()):
            condition = all_of((possible, axiom.broken(utilities, allocation)))
            if defined is True or find(condition) is not None:  # `defined` can be far larger than the rest
                yield place, Region(all_of((condition, defined)), utilities, allocation=allocation)
    elif isinstance(axiom, NoTrade):
        # Trades without the last item belong to a smaller size. To a rule without history all items are alike,
        # so one way of naming them will do.
        alike, in_order = prune and not tracer.runner.reads & Reads.HISTORY, list(range(items))
        trades = ((trade, [item for _, item in trade]) for trade in axiom.trades(*size))
        for place, trade in part.take(t for t, goods in trades if (goods == in_order if alike else items - 1 in goods)):
            possible = all_of(reached.holdings.get(holding, False) for holding in trade)
            yield place, Region(all_of((possible, improves(utilities, trade), defined)), utilities)
    else:
        assert isinstance(axiom, Coverage)
        wanted = all_of(positive(total(column.terms)) for column in columns)  # an unwanted item has no owner
        for place, owners in part.take(product(range(agents), repeat=items)):
            missed = negate(reached.allocations.get(owners, False)), negate(axiom.axiom.broken(utilities, owners))
            yield place, Region(all_of((*missed, wanted, defined)), utilities, allocation=owners)
