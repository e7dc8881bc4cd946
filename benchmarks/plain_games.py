"""The two plain ways to find the best MMS factor, as yardsticks. They share no code with the product.

`python -m benchmarks.plain_games reals|GRID AGENTS ITEMS DOMAIN` prints the two ends of a bracket. A mechanism may give
an item to any agent.
"""

import sys
from fractions import Fraction
from functools import cache
from itertools import product

import z3


@cache
def splits(items, agents):
    """Every way to make this many unnamed bundles, each a tuple of items."""
    labelled = product(range(agents), repeat=items)
    return sorted({tuple(sorted(bundles_of(owners, agents))) for owners in labelled})


def bundles_of(owners, agents):
    return [tuple(item for item, owner in enumerate(owners) if owner == agent) for agent in range(agents)]


class OneQuery:
    """The whole game tree on real values as one formula, for each factor that a bisection tries."""

    def __init__(self, agents, items, domain):
        self.agents, self.items = agents, items
        self.chores, self.identical, self.normalized = (
            part in domain.split(",") for part in ("chores", "identical", "normalized")
        )

    def bracket(self):
        low, high = (Fraction(1), Fraction(4)) if self.chores else (Fraction(0), Fraction(1))
        while high - low > Fraction(1, 1000):
            middle, solver = (low + high) / 2, z3.SolverFor("QF_LRA")
            solver.add(self.adversary_wins(z3.Q(middle.numerator, middle.denominator), [[]] * self.agents, ()))
            low, high = (middle, high) if (solver.check() == z3.sat) == self.chores else (low, middle)
        return low, high

    def adversary_wins(self, factor, rows, owners):
        is_last = len(owners) == self.items
        ways = list(self.shortfalls(factor, rows, owners)) if is_last or (owners and not self.normalized) else []
        if not is_last:
            values = [z3.Real(f"{owners}/{agent * (not self.identical)}") for agent in range(self.agents)]
            if self.normalized and len(owners) == self.items - 1:
                values = [1 - z3.Sum(row) for row in rows]
            longer = [[*row, value] for row, value in zip(rows, values)]
            takers = range(self.agents)[: len(set(owners)) + 1 if self.identical else None]
            cases = [self.adversary_wins(factor, longer, (*owners, taker)) for taker in takers]
            ways.append(z3.And(*(value >= 0 for value in values), *cases))
        return z3.Or(ways)

    def shortfalls(self, factor, rows, owners):
        for row, held in zip(rows, bundles_of(owners, self.agents)):
            worth = cache(lambda bundle, row=row: z3.Sum(z3.RealVal(0), *(row[item] for item in bundle)))
            for split in splits(len(owners), self.agents):
                gaps = [factor * worth(bundle) - worth(held) for bundle in split]
                yield z3.And([gap < 0 if self.chores else gap > 0 for gap in gaps])


def minimax(values, agents, items):
    """For goods on a grid: the value of the game, with each multiset of items and owners computed once."""

    @cache
    def share(row):
        return max(min(sum(row[item] for item in bundle) for bundle in split) for split in splits(len(row), agents))

    def factor_now(given):
        for agent in range(agents):
            if due := share(tuple(sorted(column[agent] for column, _ in given))):
                yield Fraction(sum(column[agent] for column, owner in given if owner == agent), due)

    @cache
    def value(given):
        worst = min([Fraction(1), *factor_now(given)])
        for column in product(values, repeat=agents) if len(given) < items else ():
            best = Fraction(0)
            for owner in range(agents):
                best = max(best, value(tuple(sorted((*given, (column, owner))))))
                if best >= worst:
                    break
            worst = min(worst, best)
        return worst

    return value(()), value(())


if __name__ == "__main__":
    grid, agents, items, domain = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
    if grid == "reals":
        print(*OneQuery(agents, items, domain).bracket())
    else:
        print(*minimax([int(value) for value in grid.split(",")], agents, items))
