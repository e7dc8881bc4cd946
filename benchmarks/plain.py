"""The yardstick: a claim at 3 × 3 as one Z3 query, with each allocation's probability an if-then-else term.

usage: python -m benchmarks.plain DOMAIN MECHANISM PROPERTY      prints: verdict seconds
"""

import sys
import time
from collections import defaultdict
from itertools import permutations, product

import z3

AGENTS = ITEMS = range(3)
PAIRS = list(permutations(AGENTS, 2))


def bundle(u, agent, owners, holder, counts=lambda item: True):
    return z3.Sum(z3.RealVal(0), *(_when(counts(j), u[agent][j]) for j, owner in enumerate(owners) if owner == holder))


def _when(condition, value):
    return value if condition is True else z3.If(condition, value, 0)


def beats(new, old):
    return z3.And(*(a >= b for a, b in zip(new, old)), z3.Sum(new) > z3.Sum(old))


def is_dominated(u, owners):
    def profile(allocation):
        return [bundle(u, i, allocation, i) for i in AGENTS]

    return z3.Or([beats(profile(other), profile(owners)) for other in product(AGENTS, repeat=len(owners))])


def may_take(mechanism, bids, owners, i):
    column = [row[len(owners)] for row in bids]
    match mechanism:
        case "like":
            return column[i] > 0
        case "maximum-like":
            return z3.And([column[i] >= bid for bid in column])
        case "balanced-like":
            return z3.And(column[i] > 0, *(column[k] == 0 for k in AGENTS if owners.count(k) < owners.count(i)))
    return z3.Not(is_dominated(bids, (*owners, i)))


def lottery(mechanism, bids):
    if mechanism.startswith("online-"):
        orders, ways = list(permutations(AGENTS)) if mechanism == "online-rp" else [tuple(AGENTS)], defaultdict(list)
        for order, owners in product(orders, product(AGENTS, repeat=len(ITEMS))):
            first = [
                z3.And(bids[i][j] > 0, *(bids[k][j] == 0 for k in order[: order.index(i)]))
                for j, i in enumerate(owners)
            ]
            ways[owners].append(z3.If(z3.And(first), z3.Q(1, len(orders)), 0))
        return {owners: z3.Sum(terms) for owners, terms in ways.items()}

    def unfold(owners, probability):
        if len(owners) == len(ITEMS):
            yield owners, probability
            return
        takers = [may_take(mechanism, bids, owners, i) for i in AGENTS]
        sharing = z3.Sum([z3.If(taker, 1, 0) for taker in takers])
        for i in AGENTS:
            shares = [z3.If(z3.And(takers[i], sharing == k + 1), probability / (k + 1), 0) for k in AGENTS]
            yield from unfold((*owners, i), z3.Sum(shares))

    return dict(unfold((), z3.RealVal(1)))


def violation(solver, domain, mechanism, name):
    def valid(bids):
        solver.add([bid >= 0 for row in bids for bid in row] + [z3.Or([row[j] > 0 for row in bids]) for j in ITEMS])
        return bids

    def expected(outcome, agent, holder, counts=lambda item: True):
        chances = [z3.Sum([p for owners, p in outcome.items() if owners[j] == holder]) for j in ITEMS]
        return z3.Sum([_when(counts(j), u[agent][j] * chances[j]) for j in ITEMS])

    u = valid([[z3.Real(f"u{0 if domain == 'identical' else i}_{j}") for j in ITEMS] for i in AGENTS])
    if domain == "binary":
        solver.add([z3.Or(value == 0, value == 1) for row in u for value in row])
    honest = lottery(mechanism, u)
    if name in ("EFA", "SEFA"):
        return [
            expected(honest, i, i, lambda j, k=k: name == "EFA" or u[k][j] > 0) < expected(honest, i, k)
            for i, k in PAIRS
        ]
    if name == "BEFP":
        return [z3.And(p > 0, bundle(u, i, a, i) + 1 < bundle(u, i, a, k)) for a, p in honest.items() for i, k in PAIRS]
    if name == "PEP":
        return [z3.And(p > 0, is_dominated(u, owners)) for owners, p in honest.items()]
    if name == "PEA":
        q = [[z3.Real(f"q{i}_{j}") for j in ITEMS] for i in AGENTS]
        solver.add([share >= 0 for row in q for share in row] + [z3.Sum(column) <= 1 for column in zip(*q)])
        return [
            beats(
                [z3.Sum([u[i][j] * q[i][j] for j in ITEMS]) for i in AGENTS], [expected(honest, i, i) for i in AGENTS]
            )
        ]
    gains = []
    for i in AGENTS:
        lie = [z3.Real(f"v{i}_{j}") if name == "SP" or j == ITEMS[-1] else u[i][j] for j in ITEMS]
        gains.append(expected(lottery(mechanism, valid([*u[:i], lie, *u[i + 1 :]])), i, i) > expected(honest, i, i))
    return gains


if __name__ == "__main__":
    started, solver = time.perf_counter(), z3.Solver()
    solver.add(z3.Or(violation(solver, *sys.argv[1:])))
    print({"unsat": "proved", "sat": "refuted"}.get(str(solver.check()), "unknown"), time.perf_counter() - started)
