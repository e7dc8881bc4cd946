"""Trades that improve a lottery.

A lottery is Pareto efficient ex ante exactly when it allows none: nothing is wasted, and no cycle of
exchanges has rates that multiply to more than 1.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from typing import TypeAlias

from mechanisms.algebra.formulas import Formula, all_of, any_of, greater, positive, zero
from mechanisms.algebra.rational import ONE, Rational
from mechanisms.algebra.terms import Term, product, total
from mechanisms.model.instances import Matrix, Owner

Holding: TypeAlias = tuple[Owner, int]
"""An owner, and an item that it has some chance of."""
Trade: TypeAlias = tuple[Holding, ...]
"""One holding is waste. Several are a cycle, in which each holder passes its item to the next."""
Table: TypeAlias = Sequence[Sequence[Term]]


def wastes(agents: int, items: int) -> Iterator[Trade]:
    for item in range(items):
        for owner in (*range(agents), None):
            yield ((owner, item),)


def cycles(agents: int, items: int) -> Iterator[Trade]:
    """Every cycle of distinct agents and items. One that repeats either splits into shorter ones."""
    for length in range(2, min(agents, items) + 1):
        for traders in permutations(range(agents), length):
            if traders[0] == min(traders):
                yield from (tuple(zip(traders, goods)) for goods in permutations(range(items), length))


def exchanges(cycle: Trade) -> list[tuple[int, int, int]]:
    """Giver, item and taker, for each step of a cycle."""
    steps = [(owner, item) for owner, item in cycle if owner is not None]
    return [(giver, item, taker) for (giver, item), (taker, _) in zip(steps, steps[1:] + steps[:1])]


def improves(utilities: Table, trade: Trade, *, chores: bool = False) -> Formula:
    if len(trade) == 1:
        ((owner, item),) = trade
        return _is_waste([row[item] for row in utilities], owner, chores)
    steps = exchanges(trade)
    to_takers = product(utilities[taker][item] for _, item, taker in steps)
    to_givers = product(utilities[giver][item] for giver, item, _ in steps)
    if chores:  # a taker for whom the chore is free makes it waste, and no cycle
        return all_of((greater(to_givers, to_takers), positive(to_takers)))
    return greater(to_takers, to_givers)


def _is_waste(column: Sequence[Term], owner: Owner, chores: bool) -> Formula:
    """A good that someone wants goes to no one who does; or a chore that is free for someone costs its owner."""
    if chores:
        return owner is not None and all_of((positive(column[owner]), any_of(map(zero, column))))
    return all_of((positive(total(column)), owner is None or zero(column[owner])))


def better_owner(utilities: Sequence[Sequence[Rational]], waste: Trade) -> int:
    """Whom a wasted item could go to: a good to someone who wants it, a chore to someone for whom it is free."""
    ((owner, item),) = waste
    is_chore = owner is not None and utilities[owner][item] > 0
    return next(agent for agent, row in enumerate(utilities) if bool(row[item]) != is_chore)


def after_trade(utilities: Matrix, probabilities: Matrix, trade: Trade) -> Matrix:
    """The probabilities once the trade has gone as far as they allow. Nobody loses, and one agent gains."""
    rows = [list(row) for row in probabilities]
    if len(trade) == 1:
        ((owner, item),) = trade
        amount = 1 - sum(row[item] for row in rows) if owner is None else rows[owner][item]
        rows[better_owner(utilities, trade)][item] += amount
        if owner is not None:
            rows[owner][item] -= amount
        return tuple(map(tuple, rows))
    steps = exchanges(trade)
    amounts = [Fraction(1)]
    for (_, received, agent), (_, given, _) in pairwise(steps):
        amounts.append(amounts[-1] * utilities[agent][received] / utilities[agent][given])
    scale = min(probabilities[giver][item] / amount for (giver, item, _), amount in zip(steps, amounts))
    for (giver, item, taker), amount in zip(steps, amounts):
        rows[giver][item] -= amount * scale
        rows[taker][item] += amount * scale
    return tuple(map(tuple, rows))


def find_waste(
    utilities: Sequence[Sequence[Rational]], holders: Sequence[Collection[Owner]], *, chores: bool = False
) -> Trade | None:
    for item, owners in enumerate(holders):
        suspects: list[Owner]
        if chores:
            suspects = [owner for owner in owners if owner is not None and utilities[owner][item]]
        else:
            suspects = [owner for owner in owners if owner is None or not utilities[owner][item]]
        if suspects and _is_waste([row[item] for row in utilities], suspects[0], chores):  # if one is, all are
            return ((suspects[0], item),)
    return None


def find_trade(
    utilities: Sequence[Sequence[Rational]], holders: Sequence[Collection[Owner]], *, chores: bool = False
) -> Trade | None:
    """An improving trade on known numbers, given who may hold each item."""
    if waste := find_waste(utilities, holders, chores=chores):
        return waste
    if all(_is_at_its_best(column, owners, chores) for column, owners in zip(zip(*utilities), holders)):
        return None  # the sum of utilities cannot rise, and so the pairs of agents need not be listed
    if chores:  # the same cycles gain as among goods that are worth one over the costs
        utilities = [[cost and 1 / cost for cost in row] for row in utilities]
    best: dict[tuple[int, int], tuple[Rational, int]] = {}
    for item, owners in enumerate(holders):
        bids = {agent: Rational(row[item]) for agent, row in enumerate(utilities) if row[item]}
        for giver in (agent for agent in bids if agent in owners):
            for taker, bid in bids.items():
                rate = bid / bids[giver]
                if taker != giver and ((giver, taker) not in best or rate > best[giver, taker][0]):
                    best[giver, taker] = rate, item
                    back, returned = best.get((taker, giver), (0, 0))
                    if rate * back > 1:
                        return ((giver, item), (taker, returned))
    cycle = _gaining_cycle({edge: rate for edge, (rate, _) in best.items()})
    return tuple((giver, best[giver, taker][1]) for giver, taker in cycle) or None


def _is_at_its_best(column: Sequence[Rational], owners: Collection[Owner], chores: bool) -> bool:
    best = min(column) if chores else max(filter(None, column), default=0)
    return all(owner is None or column[owner] == best for owner in owners)


def _gaining_cycle(rates: dict[tuple[int, int], Rational]) -> list[tuple[int, int]]:
    """Bellman–Ford with products for sums, since logarithms would round."""
    worth = {agent: ONE for edge in rates for agent in edge}
    came_from: dict[int, int] = {}
    sweeps = 0
    while True:
        settled = True
        for (giver, taker), rate in rates.items():
            if worth[giver] * rate > worth[taker]:
                worth[taker], came_from[taker], settled = worth[giver] * rate, giver, False
        if settled:
            return []
        sweeps += 1
        if sweeps > 2:  # most searches settle before this, and never pay for the import
            import networkx

            graph = networkx.DiGraph([(giver, taker) for taker, giver in came_from.items()])
            if not networkx.is_directed_acyclic_graph(graph):
                return [(edge[0], edge[1]) for edge in networkx.find_cycle(graph)]
