"""Whether one allocation is Pareto efficient, on numbers and on unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations, product
from typing import cast

from mechanisms.algebra.formulas import Formula, all_of, any_of, greater, negate
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Polynomial, Term, total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Allocation, replaced, size_of
from mechanisms.model.trades import Table, better_owner, cycles, find_trade, find_waste, improves, wastes

MOST_STEPS = 100_000
MOST_ITEMS = 40
MOST_ALTERNATIVES = 5_000


def inefficient(utilities: Table, allocation: Allocation, *, fractional: bool = False, chores: bool = False) -> Formula:
    """Whether some allocation (or lottery, if `fractional`) is better for one agent and worse for none."""
    if not any(Polynomial in map(type, row) for row in utilities):
        numbers = cast("Sequence[Sequence[Rational]]", utilities)
        if fractional:
            return find_trade(numbers, [(owner,) for owner in allocation], chores=chores) is not None
        return improvement(numbers, allocation, chores=chores) is not None
    size = size_of(utilities)
    if size.agents**size.items > MOST_ALTERNATIVES:
        raise TooLarge(f"efficiency at {size} compares {size.agents**size.items:,} allocations")
    if fractional:
        held = (t for t in chain(wastes(*size), cycles(*size)) if all(allocation[j] == i for i, j in t))
        return any_of(improves(utilities, trade, chores=chores) for trade in held)
    return _dominated(tuple(tuple(-value if chores else value for value in row) for row in utilities), allocation)


@lru_cache(maxsize=4096)
def _dominated(utilities: tuple[tuple[Term, ...], ...], allocation: Allocation) -> Formula:
    agents = range(len(utilities))
    now = _bundles(allocation, len(utilities))
    options = []
    for other in product(agents, repeat=len(allocation)):
        then = _bundles(other, len(utilities))
        nobody_loses = (negate(_prefers(utilities[i], now[i], then[i])) for i in agents)
        options.append(all_of((*nobody_loses, any_of(_prefers(utilities[i], then[i], now[i]) for i in agents))))
    return any_of(options)


@lru_cache(maxsize=8192)
def _bundles(allocation: Allocation, agents: int) -> list[tuple[int, ...]]:
    return [tuple(item for item, owner in enumerate(allocation) if owner == agent) for agent in range(agents)]


@lru_cache(maxsize=8192)
def _prefers(row: tuple[Term, ...], bundle: tuple[int, ...], other: tuple[int, ...]) -> Formula:
    return greater(total(row[item] for item in bundle), total(row[item] for item in other))


def improvement(
    utilities: Sequence[Sequence[Rational]], allocation: Allocation, *, chores: bool = False
) -> Allocation | None:
    """An allocation that Pareto dominates this one, or None. The problem is hard, so this may raise TooLarge."""
    holders = [(owner,) for owner in allocation]
    if waste := find_waste(utilities, holders, chores=chores):
        return replaced(allocation, waste[0][1], better_owner(utilities, waste))
    held = [(owner, item) for item, owner in enumerate(allocation) if owner is not None and utilities[owner][item]]
    for (i, mine), (k, theirs) in combinations(held, 2):
        if i != k and utilities[i][theirs] and utilities[k][mine]:
            gains = utilities[i][theirs] - utilities[i][mine], utilities[k][mine] - utilities[k][theirs]
            if any(gains) and (max(gains) <= 0 if chores else min(gains) >= 0):
                return replaced(replaced(allocation, mine, k), theirs, i)
    if find_trade(utilities, holders, chores=chores) is None:
        return None
    too_large = TooLarge(f"deciding whether an allocation of {len(held)} items is efficient takes too long")
    if len(held) > MOST_ITEMS:
        raise too_large
    return (_search_chores if chores else _search)(utilities, allocation, held, too_large)


def _search_chores(
    costs: Sequence[Sequence[Rational]], allocation: Allocation, held: list[tuple[int, int]], too_large: TooLarge
) -> Allocation | None:
    """Deal the chores afresh, each agent taking no more than it bears now."""
    spare = [sum((Rational(row[item]) for owner, item in held if owner == i), ZERO) for i, row in enumerate(costs)]
    dealt, steps = list(allocation), iter(range(MOST_STEPS))

    def deal(depth: int) -> bool:
        if depth == len(held):
            return any(spare)
        if next(steps, None) is None:
            raise too_large
        item = held[depth][1]
        for taker, row in enumerate(costs):
            if row[item] <= spare[taker]:
                dealt[item] = taker
                spare[taker] -= row[item]
                if deal(depth + 1):
                    return True
                spare[taker] += row[item]
        return False

    return tuple(dealt) if deal(0) else None


def _search(
    utilities: Sequence[Sequence[Rational]], allocation: Allocation, held: list[tuple[int, int]], too_large: TooLarge
) -> Allocation | None:
    """Deal the goods afresh, and turn back as soon as an owner can no longer reach what it has now."""
    spare = {owner: ZERO for owner, _ in held}  # how much more each owner can afford to be denied
    for owner in spare:
        spare[owner] += sum(utilities[owner][item] for holder, item in held if holder != owner)
    dealt, steps = list(allocation), iter(range(MOST_STEPS))
    options = []
    for _, item in held:
        bids = {agent: Rational(row[item]) for agent, row in enumerate(utilities) if row[item]}
        outsiders = [agent for agent in bids if agent not in spare]
        options.append((item, {agent: bids[agent] for agent in bids if agent in spare}, outsiders[:1]))

    def deal(depth: int, outsider_gains: bool) -> bool:
        if depth == len(options):
            return outsider_gains or any(spare.values())
        if next(steps, None) is None:
            raise too_large
        item, bids, outsider = options[depth]
        needy = [agent for agent, bid in bids.items() if spare[agent] < bid]
        for taker in (*bids, *outsider) if not needy else needy if len(needy) == 1 else ():
            before = {agent: spare[agent] for agent in bids}
            spare.update({agent: spare[agent] - bid for agent, bid in bids.items() if agent != taker})
            dealt[item] = taker
            if deal(depth + 1, outsider_gains or taker not in bids):
                return True
            spare.update(before)
        return False

    return tuple(dealt) if deal(0, False) else None
