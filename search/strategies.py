"""Hypothesis strategies for instances and lies, for the fuzzer and for your own tests."""

from __future__ import annotations

import operator
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import TypeVar

from hypothesis import assume
from hypothesis import strategies as st

from mechanisms.algebra.rational import to_fraction
from mechanisms.algebra.solver import find, patience
from mechanisms.algebra.terms import known, value_at
from mechanisms.errors import TooLarge, Undecided
from mechanisms.model.domains import Domain
from mechanisms.model.foresight import Known
from mechanisms.model.instances import Matrix, Row, replaced, transpose
from mechanisms.running.lookup import Domains, find_domain

__all__ = ["instances", "lies"]

T = TypeVar("T")

COLUMNS_TRIED, KNOWN_TRIED = 40, 5
PALETTES = [
    [Fraction(value) for value in palette.split()]
    for palette in (
        "1 2 3",
        "1 0",
        "1 1 1 1 1 0",
        "1 0 0 0 0 2 0 3",
        "1 2 3 4 5 0",
        "1 1001/1000 999/1000 0",
        "1 1000 1000000 1/1000 0",
        "1 1/2 1/3 2/3 3/2 1/10 0",
        " ".join(str(value) for value in (*range(1, 101), *[0] * 20)),
    )
]


def _one_of(draw: st.DrawFn, options: Sequence[T]) -> T:
    """Hypothesis keeps a strategy for a range of integers, and would check each `sampled_from` afresh."""
    return options[draw(st.integers(0, len(options) - 1))]


def draw_instance(
    draw: st.DrawFn, palette: list[Fraction] | None, agents: int | range, items: int | range, domain: Domain
) -> Matrix:
    """Of these values, or of one of the usual sets."""
    n, m = (_one_of(draw, size) if isinstance(size, range) else int(size) for size in (agents, items))
    if domain.knows and not domain.known.names:
        domain = _one_of(draw, with_some_known(domain, n) or [domain])
    columns = _admitted_columns(draw, n, m, domain) if domain.tests else _palette_columns(draw, palette, n, m, domain)
    utilities = tuple(map(domain.rescaled, transpose(columns)))
    assume(domain.contains(utilities))
    return utilities


def _palette_columns(
    draw: st.DrawFn, palette: list[Fraction] | None, agents: int, items: int, domain: Domain
) -> list[Row]:
    palette = palette or _one_of(draw, PALETTES)
    values = [Fraction(bool(value)) if domain.binary else value for value in palette if value or not domain.positive]
    height = 1 if domain.identical else agents
    # One large draw spreads evenly, where many small ones would mostly repeat the first value.
    rng = draw(st.randoms(use_true_random=True)) if height * items > 100 or draw(st.booleans()) else None
    if rng is None:
        cells = [_one_of(draw, values) for _ in range(height * items)]
    else:
        cells = rng.choices(values, k=height * items)
    return [tuple(cells[item * height : (item + 1) * height] * (agents // height)) for item in range(items)]


def _admitted_columns(draw: st.DrawFn, agents: int, items: int, domain: Domain) -> list[Row]:
    pool, rng = some_columns(domain, agents), draw(st.randoms(use_true_random=True))
    assume(pool)
    few = rng.sample(pool, min(len(pool), rng.choice((2, 4, 50))))
    if not domain.normalized:
        return rng.choices(few, k=items)
    columns: list[Row] = []
    for left in reversed(range(items)):  # scaling would leave the user's domain, so the totals are met as they come
        rest = tuple(1 - sum(column[agent] for column in columns) for agent in range(agents))
        fitting = [column for column in pool if all(map(operator.le, column, rest))] or pool
        columns.append(rng.choice(fitting) if left or min(rest) < 0 else tuple(map(Fraction, rest)))
    return columns


def draw_values(draw: st.DrawFn, domain: Domain, special: list[Fraction]) -> list[Fraction]:
    """Two to four values of the domain: small ones, or far apart, or some that are special to the rule."""
    rng = draw(st.randoms(use_true_random=True))
    if domain.tests:
        pool = some_columns(domain, 2)
        return sorted({value for column in rng.sample(pool, min(4, len(pool))) for value in column})
    usual = rng.choice(([1, 2, 3, 4, 5], [1, 2, 4, 8, 16, 32], [1, 3, 10, 30, 100, 1000]))
    values = [
        *map(Fraction, rng.sample(usual, rng.choice((2, 3)))),
        *rng.sample(special, min(len(special), rng.randrange(3))),
    ]
    positive = [Fraction(1)] if domain.binary else values[-3:]
    return [*positive, *[Fraction(0)] * (not domain.positive and (domain.binary or rng.random() < 0.4))]


@lru_cache(maxsize=32)
def with_some_known(domain: Domain, agents: int) -> list[Domain]:
    """The domain with each of a few choices of its numbers that are known in advance, under which it has an item."""
    rng, found = random.Random(0), []
    for palette in PALETTES * 3:
        rows = zip(*(sorted(rng.choices(palette, k=len(domain.knows))) for _ in range(agents)))
        found.append(replace(domain, known=Known.read(dict(zip(domain.knows, rows)), agents)))
    return list(islice((each for each in dict.fromkeys(found) if some_columns(each, agents)), KNOWN_TRIED))


@lru_cache(maxsize=64)
def some_columns(domain: Domain, agents: int) -> list[Row]:
    """Columns that a user's domain admits: from the numbers in its code, from the usual ones, and from the solver."""
    rng, constants = random.Random(0), [value for test in domain.tests for value in test.constants()]
    constants += dict.fromkeys(map(known, domain.known.terms))
    tried: list[Row] = []
    for palette in (constants, [*constants, Fraction(0), Fraction(1)], *PALETTES) if constants else PALETTES:
        for _ in range(COLUMNS_TRIED):
            values = rng.choices(palette, k=rng.choice((1, 2, agents)))
            tried.append(tuple(rng.choices([*values, *[Fraction(0)] * rng.randrange(2)], k=agents)))
    for _ in range(COLUMNS_TRIED if domain.known.names else 0):  # each agent near its own numbers
        tried.append(tuple(known(rng.choice(own)) for own in zip(*domain.known.rows)))
    with suppress(Undecided, TooLarge), patience(1):
        unknowns = domain.open_column(agents, 0)
        if (point := find(domain.passes(unknowns))) is not None:
            tried.append(tuple(to_fraction(value_at(term, point)) for term in unknowns))
    return list(filter(domain.admits, dict.fromkeys(tried)))


def instances(
    *, agents: int | range = range(2, 7), items: int | range = range(1, 11), domain: Domains = "general"
) -> st.SearchStrategy[Matrix]:
    """Utility matrices of the domain, rich in zeros, ties, near ties and large ratios."""
    return st.composite(draw_instance)(None, agents, items, find_domain(domain))


def draw_lie(
    draw: st.DrawFn, utilities: Matrix, agent: int | None, domain: Domain, every_item: bool
) -> tuple[int, Row]:
    liar = draw(st.integers(0, len(utilities) - 1)) if agent is None else agent
    report, domain = list(utilities[liar]), replace(domain, known=domain.known_on(utilities))
    some_items = st.lists(st.integers(0, len(report) - 1), min_size=1, max_size=3)
    constants = [value for test in domain.tests for value in test.constants()]
    constants += map(known, domain.known.only([liar]).terms)
    for item in range(len(report)) if every_item else draw(some_items):
        column = [row[item] for row in utilities]
        truth, top = column[liar], max(column)
        bids = [Fraction(0), top + 1, Fraction(1), truth / 2, truth * 2, truth / 1000, 1000 * top + 1000, *column]
        options = [bid for bid in (*bids, *constants) if bid != truth and domain.admits(replaced(column, liar, bid))]
        report[item] = _one_of(draw, options or [truth])
    told = domain.rescaled(report)
    return liar, told if domain.itemwise or domain.contains(replaced(utilities, liar, told)) else utilities[liar]


def lies(
    utilities: Matrix, *, agent: int | None = None, domain: Domains = "general", every_item: bool = False
) -> st.SearchStrategy[tuple[int, Row]]:
    """An agent and its false bids, which keep the instance within `domain`. A few bids change, or every one."""
    return st.composite(draw_lie)(utilities, agent, find_domain(domain), every_item)
