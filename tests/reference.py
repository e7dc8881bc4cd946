"""The second opinion: mechanisms and properties by brute force, straight from the paper's definitions.

It imports nothing of the product. A lottery maps a tuple of owners to its probability.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import z3


class Stuck(Exception):
    pass


class PlainRound:
    """What INTERFACE promises a rule, with nothing clever in it."""

    def __init__(self, bids, owners, draw):
        self.agents, self.item, self.owners, self.draw = range(len(bids)), len(owners), owners, draw
        self.bids = tuple(Fraction(row[self.item]) for row in bids)
        self.bidders = tuple(i for i in self.agents if self.bids[i] > 0)
        self.past_bids = tuple(tuple(Fraction(row[j]) for row in bids) for j in range(self.item))

    def count(self, i):
        return self.owners.count(i)

    def utility(self, i, of=None):
        holder = i if of is None else of
        return sum((column[i] for column, owner in zip(self.past_bids, self.owners) if owner == holder), Fraction(0))


def run(rule, bids, draws=(None,)):
    result = Counter()
    for draw in draws:
        partial = {(): Fraction(1, len(draws))}
        for _ in bids[0]:
            following = {}
            for owners, p in partial.items():
                r = PlainRound(bids, owners, draw)
                choice = rule(r) if r.bidders else {}
                if not isinstance(choice, dict):
                    chosen = [choice] if isinstance(choice, int) else list(choice)
                    if not chosen:
                        raise Stuck
                    choice = {i: Fraction(1, len(chosen)) for i in chosen}
                for owner, share in {**choice, None: 1 - sum(choice.values())}.items():
                    if share:
                        following[(*owners, owner)] = p * share
            partial = following
        result.update(partial)
    return dict(result)


def worth(u, i, owners, k):
    return sum(u[i][j] for j, owner in enumerate(owners) if owner == k)


def dominated(u, owners):
    now = [worth(u, i, owners, i) for i in range(len(u))]
    for other in product(range(len(u)), repeat=len(owners)):
        then = [worth(u, i, other, i) for i in range(len(u))]
        if all(a >= b for a, b in zip(then, now)) and then != now:
            return True
    return False


def _pareto_like(r):
    bids = list(zip(*r.past_bids, r.bids))
    return [i for i in r.agents if not dominated(bids, (*r.owners, i))]


def _first_in_draw(r):
    return next(i for i in r.draw if r.bids[i] > 0)


SIX = {
    "online-sd": lambda u: run(_first_in_draw, u, [range(len(u))]),
    "online-rp": lambda u: run(_first_in_draw, u, list(permutations(range(len(u))))),
    "pareto-like": lambda u: run(_pareto_like, u),
    "like": lambda u: run(lambda r: r.bidders, u),
    "balanced-like": lambda u: run(
        lambda r: [i for i in r.bidders if all(r.count(i) <= r.count(k) for k in r.bidders)], u
    ),
    "maximum-like": lambda u: run(lambda r: [i for i in r.agents if r.bids[i] == max(r.bids)], u),
}


def chance(lottery, i, j):
    return sum(p for owners, p in lottery.items() if owners[j] == i)


def expected(u, lottery, i, k):
    return sum(p * worth(u, i, owners, k) for owners, p in lottery.items())


def shared(u, i, owners, k):
    return sum(u[i][j] for j, owner in enumerate(owners) if owner == i and u[k][j] > 0)


@cache
def _improvable(u, now):
    """Whether any lottery beats these expected utilities: a linear program, with no talk of cycles."""
    q = [[z3.Real(f"q{i}_{j}") for j in range(len(u[0]))] for i in range(len(u))]
    then = [z3.Sum([z3.RealVal(str(value)) * x for value, x in zip(row, xs)]) for row, xs in zip(u, q)]
    solver = z3.SolverFor("QF_LRA")
    solver.add([x >= 0 for xs in q for x in xs] + [z3.Sum(column) <= 1 for column in zip(*q)])
    solver.add([a >= z3.RealVal(str(b)) for a, b in zip(then, now)] + [z3.Sum(then) > z3.RealVal(str(sum(now)))])
    return solver.check() == z3.sat


def lottery_is(name, u, lottery):
    n, items = range(len(u)), range(len(u[0]))
    pairs = list(permutations(n, 2))
    cases = [(a, i, k) for a in lottery for i, k in pairs]

    def without(a, i, k):
        return [(u[i][j], worth(u, i, a, k) - u[i][j]) for j in items if a[j] == k]

    return {
        "EFA": lambda: all(expected(u, lottery, i, i) >= expected(u, lottery, i, k) for i, k in pairs),
        "SEFA": lambda: all(
            sum(p * shared(u, i, a, k) for a, p in lottery.items()) >= expected(u, lottery, i, k) for i, k in pairs
        ),
        "EFP": lambda: all(worth(u, i, a, i) >= worth(u, i, a, k) for a, i, k in cases),
        "SEFP": lambda: all(shared(u, i, a, k) >= worth(u, i, a, k) for a, i, k in cases),
        "BEFP": lambda: all(worth(u, i, a, i) + 1 >= worth(u, i, a, k) for a, i, k in cases),
        "EF1": lambda: all(
            k not in a or any(worth(u, i, a, i) >= rest for _, rest in without(a, i, k)) for a, i, k in cases
        ),
        "EFX": lambda: all(worth(u, i, a, i) >= rest for a, i, k in cases for value, rest in without(a, i, k) if value),
        "PROP": lambda: all(len(u) * expected(u, lottery, i, i) >= sum(u[i]) for i in n),
        "PROP1": lambda: all(
            len(u) * (worth(u, i, a, i) + max([0, *(u[i][j] for j in items if a[j] != i)])) >= sum(u[i])
            for a in lottery
            for i in n
        ),
        "ETE": lambda: all(expected(u, lottery, i, i) == expected(u, lottery, k, k) for i, k in pairs if u[i] == u[k]),
        "PEP": lambda: not any(dominated(u, a) for a in lottery),
        "PEA": lambda: not _improvable(tuple(map(tuple, u)), tuple(expected(u, lottery, i, i) for i in n)),
        "NONWASTEFUL": lambda: all(
            a[j] is not None and u[a[j]][j] > 0 for a in lottery for j in items if any(row[j] for row in u)
        ),
    }[name]()


INCENTIVES = ("SP", "OSP", "STEP", "MEMORYLESS")


def lie_breaks(name, mechanism, u, i, report):
    truth, report, last = tuple(u[i]), tuple(report), len(report) - 1
    honest, lying = mechanism(u), mechanism(tuple(report if k == i else row for k, row in enumerate(u)))
    gains = expected(u, lying, i, i) > expected(u, honest, i, i)
    before, after = chance(honest, i, last), chance(lying, i, last)
    if name == "SP":
        return gains
    if name == "MEMORYLESS":
        return report[last] == truth[last] and before != after
    if report[:last] != truth[:last]:
        return False
    if name == "OSP":
        return gains
    wrong_zero = (truth[last] == 0 and before > 0) or (report[last] == 0 and after > 0)
    return wrong_zero or (truth[last] > 0 and report[last] > 0 and before != after)


def violated(name, mechanism, u, bids=()):
    """Whether the property fails on this instance, with lies made of these bids. Raises Stuck where undefined."""
    if name not in INCENTIVES:
        return not lottery_is(name, u, mechanism(u))
    mechanism(u)
    for i, report in product(range(len(u)), product(bids, repeat=len(u[0]))):
        try:
            if lie_breaks(name, mechanism, u, i, report):
                return True
        except Stuck:
            continue
    return False


def in_domain(domain, u):
    values = [value for row in u for value in row]
    return {
        "general": True,
        "positive": 0 not in values,
        "identical": len(set(map(tuple, u))) == 1,
        "binary": set(values) <= {0, 1},
    }[domain]


def grid(agents, items, values, domain="general"):
    return [u for u in product(product(values, repeat=items), repeat=agents) if in_domain(domain, u)]


def confirms(name, mechanism, witness):
    """Whether the product's witness really is a violation."""
    if name in INCENTIVES:
        return lie_breaks(name, mechanism, witness.utilities, witness.agent, witness.report)
    lottery = mechanism(witness.utilities)
    if witness.allocation is not None:
        lottery = {witness.allocation: lottery[witness.allocation]}
    return not lottery_is(name, witness.utilities, lottery)
