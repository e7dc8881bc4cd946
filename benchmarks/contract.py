"""The same claims as a contract for CrossHair, over whole numbers. CLAIM holds "DOMAIN MECHANISM PROPERTY"."""

import math
import os
from itertools import permutations, product

AGENTS = ITEMS = range(3)
PAIRS = list(permutations(AGENTS, 2))
CERTAIN = 6**4
"""Probabilities are whole multiples of one over this."""
DOMAIN, MECHANISM, PROPERTY = os.environ.get("CLAIM", "general like EFA").split()


def worth(u, agent, owners, holder):
    return sum(u[agent][j] for j, owner in enumerate(owners) if owner == holder)


def is_dominated(u, owners):
    gains = (
        [worth(u, i, other, i) - worth(u, i, owners, i) for i in AGENTS]
        for other in product(AGENTS, repeat=len(owners))
    )
    return any(all(gain >= 0 for gain in each) and sum(each) > 0 for each in gains)


def takers(bids, owners, order):
    bidders = [i for i in order if bids[i][len(owners)] > 0]
    if not bidders or MECHANISM.startswith("online-"):
        return bidders[:1] or [None]
    if MECHANISM == "pareto-like":
        return [i for i in bidders if not is_dominated(bids, (*owners, i))]
    if MECHANISM == "maximum-like":
        return [i for i in bidders if all(bids[i][len(owners)] >= bids[k][len(owners)] for k in bidders)]
    return [i for i in bidders if MECHANISM == "like" or owners.count(i) == min(map(owners.count, bidders))]


def lottery(bids):
    orders = list(permutations(AGENTS)) if MECHANISM == "online-rp" else [AGENTS]
    branches = [((), CERTAIN // len(orders), order) for order in orders]
    for _ in ITEMS:
        options = [(branch, takers(bids, branch[0], branch[2])) for branch in branches]
        branches = [((*owners, i), p // len(some), order) for (owners, p, order), some in options for i in some]
    return [(owners, p) for owners, p, _ in branches]


def expected(u, outcome, agent, holder, items=ITEMS):
    return sum(u[agent][j] * sum(p for owners, p in outcome if owners[j] == holder) for j in items)


def has_no_trade(u, outcome):
    held = {(owner, j) for owners, _ in outcome for j, owner in enumerate(owners) if owner is not None}
    cycles = (c for length in (2, 3) for c in permutations(sorted(held), length) if len({i for i, _ in c}) == length)
    return all(
        math.prod(u[taker][j] for (_, j), (taker, _) in zip(c, c[1:] + c[:1])) <= math.prod(u[i][j] for i, j in c)
        for c in cycles
        if c[0] == min(c)
    )


def holds(u, lie):
    honest = lottery(u)
    if PROPERTY in ("EFA", "SEFA"):
        counted = {k: [j for j in ITEMS if PROPERTY == "EFA" or u[k][j] > 0] for k in AGENTS}
        return all(expected(u, honest, i, i, counted[k]) >= expected(u, honest, i, k) for i, k in PAIRS)
    if PROPERTY == "BEFP":
        return all(worth(u, i, owners, i) + 1 >= worth(u, i, owners, k) for owners, _ in honest for i, k in PAIRS)
    if PROPERTY == "PEP":
        return not any(is_dominated(u, owners) for owners, _ in honest)
    if PROPERTY == "PEA":
        return has_no_trade(u, honest)
    lied = ([*u[:i], lie if PROPERTY == "SP" else [*u[i][:-1], lie[-1]], *u[i + 1 :]] for i in AGENTS)
    return all(expected(u, lottery(bids), i, i) <= expected(u, honest, i, i) for i, bids in enumerate(lied))


def claim(a: int, b: int, c: int, d: int, e: int, f: int, g: int, h: int, i: int, x: int, y: int, z: int) -> bool:
    """
    pre: a >= 0 and b >= 0 and c >= 0 and d >= 0 and e >= 0 and f >= 0 and g >= 0 and h >= 0 and i >= 0
    pre: x >= 0 and y >= 0 and z >= 0
    post: __return__
    """
    u = [[a, b, c]] * 3 if DOMAIN == "identical" else [[a, b, c], [d, e, f], [g, h, i]]
    return (DOMAIN == "binary" and any(value > 1 for row in u for value in row)) or holds(u, [x, y, z])
