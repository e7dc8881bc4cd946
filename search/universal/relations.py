"""An unknown mechanism's relation to known ones, as formulas."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import permutations
from typing import NamedTuple

from mechanisms.algebra.formulas import Formula, all_of, any_of, negate, zero
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Binary, Term, Unknown, term_for, total
from mechanisms.catalogue.paper import serial_dictator
from mechanisms.errors import Undecided
from mechanisms.model.instances import Allocation, size_of
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.history import Column, Reads
from mechanisms.running.tracer import Setup, Tracer, restarting
from properties.axioms import Axiom, Dictatorial, Equivalence, Within
from properties.constraints import Bids, Unknowns
from search.prove.walks import Mix, Walk

RELATIONS = (Equivalence, Within, Dictatorial)


class Gaps(NamedTuple):
    """Where `condition` holds, the relation says that each term is 0. Each comes with the agent it is about."""

    condition: Formula
    terms: list[tuple[int, Term]]


def needs_lotteries(axiom: Axiom) -> bool:
    return isinstance(axiom, Within | Dictatorial) or (isinstance(axiom, Equivalence) and axiom.ex_post)


def holds(relation: Axiom, unknowns: Unknowns, bids: Bids) -> Formula:
    """The relation as a premise, on one history."""
    weights = order_weights(relation, len(bids)) if isinstance(relation, Dictatorial) else {}
    cells = gaps(relation, unknowns, bids, weights)
    each = (any_of((negate(cell.condition), all_of(zero(term) for _, term in cell.terms))) for cell in cells)
    return all_of((not weights or zero(total(weights.values()) - 1), *each))


def order_weights(relation: Dictatorial, agents: int) -> dict[tuple[int, ...], Term]:
    kind, mark = (Unknown, "") if relation.mixed else (Binary, "?")
    return {order: term_for(kind(f"order{order}{mark}")) for order in permutations(range(agents))}


def gaps(relation: Axiom, unknowns: Unknowns, bids: Bids, weights: dict[tuple[int, ...], Term]) -> Iterator[Gaps]:
    if isinstance(relation, Dictatorial):
        yield Gaps(True, _lottery_gaps(unknowns, bids, mixture(bids, weights)))
        return
    assert isinstance(relation, Equivalence | Within)
    for condition, lottery in outcomes(relation.other, bids):
        if isinstance(relation, Within):
            excluded = (owners for owners in unknowns.allocations(bids) if owners not in lottery)
            yield Gaps(condition, [(0, unknowns.probability(bids, owners)) for owners in excluded])
        elif relation.ex_post:
            yield Gaps(condition, _lottery_gaps(unknowns, bids, lottery))
        else:
            ours, owners = unknowns.chances(bids)[-1], (*range(len(bids)), None)
            theirs = {owner: total(p for a, p in lottery.items() if a[-1] == owner) for owner in owners}
            yield Gaps(condition, [(owner or 0, theirs[owner] - ours.get(owner, ZERO)) for owner in owners])


def _lottery_gaps(unknowns: Unknowns, bids: Bids, lottery: dict[Allocation, Term]) -> list[tuple[int, Term]]:
    allocations = dict.fromkeys([*lottery, *unknowns.allocations(bids)])
    return [(0, lottery.get(owners, ZERO) - unknowns.probability(bids, owners)) for owners in allocations]


def mixture(bids: Bids, weights: dict[tuple[int, ...], Term]) -> dict[Allocation, Term]:
    """The lottery of serial dictators whose orders have these probabilities."""
    lottery: dict[Allocation, Term] = {}
    for order, weight in weights.items():
        ((_, (owners,)),) = outcomes(_dictator(order), bids)
        lottery[owners] = lottery.get(owners, ZERO) + weight
    return lottery


_dictator = cache(serial_dictator)
_column = cache(Column)


@cache
def _tracer(mechanism: Mechanism, agents: int) -> Tracer:
    return Tracer(Setup(mechanism), agents)


@cache
def outcomes(mechanism: Mechanism, bids: Bids) -> list[tuple[Formula, dict[Allocation, Term]]]:
    """The mechanism's lottery on each cell of these bids."""
    return restarting(partial(_walk_through, mechanism, bids))


def _walk_through(mechanism: Mechanism, bids: Bids) -> list[tuple[Formula, dict[Allocation, Term]]]:
    columns, walk = [_column(terms) for terms in zip(*bids)], Walk(_tracer(mechanism, len(bids)), Reads.OWNERS)
    cells: list[tuple[Formula, Mix]] = [(True, walk.start)]
    for items in range(1, len(columns) + 1):
        steps = [(condition, step) for condition, mix in cells for step in walk.steps(mix, columns[:items])]
        cells = [(all_of((condition, step.condition)), step.mix) for condition, step in steps if step.mix]
        if len(cells) < len(steps):
            raise Undecided(f"{mechanism.name} may be undefined at {size_of(bids)}")
    return [(condition, mix.lottery()) for condition, mix in cells]
