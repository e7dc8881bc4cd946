"""Hypothesis strategies for instances and lies, for the fuzzer and for your own tests."""

from __future__ import annotations

from fractions import Fraction

from hypothesis import strategies as st

from mechanisms.model.domains import find_domain
from mechanisms.model.instances import Matrix, Row, transpose

__all__ = ["instances", "lies"]

_PALETTES = [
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


@st.composite
def _instances(draw: st.DrawFn, agents: int | range, items: int | range, domain: str) -> Matrix:
    allowed = find_domain(domain)
    n, m = (size if isinstance(size, int) else draw(st.sampled_from(size)) for size in (agents, items))
    palette = draw(st.sampled_from(_PALETTES))
    values = [Fraction(bool(value)) if allowed.only_ones else value for value in palette if value or allowed.zeros]
    height = 1 if allowed.identical else n
    # One large draw spreads evenly, where many small ones would mostly repeat the first value.
    rng = draw(st.randoms(use_true_random=True)) if height * m > 100 or draw(st.booleans()) else None
    if rng is None:
        cells = draw(st.lists(st.sampled_from(values), min_size=height * m, max_size=height * m))
    else:
        cells = rng.choices(values, k=height * m)
    return transpose(cells[item * height : (item + 1) * height] * (n // height) for item in range(m))


def instances(
    *, agents: int | range = range(2, 7), items: int | range = range(1, 11), domain: str = "general"
) -> st.SearchStrategy[Matrix]:
    """Utility matrices of the domain, rich in zeros, ties, near ties and large ratios."""
    return _instances(agents, items, find_domain(domain).name)


@st.composite
def _lies(draw: st.DrawFn, utilities: Matrix, agent: int | None, domain: str, every_item: bool) -> tuple[int, Row]:
    liar = draw(st.integers(0, len(utilities) - 1)) if agent is None else agent
    allowed, report = find_domain(domain), list(utilities[liar])
    some_items = st.lists(st.integers(0, len(report) - 1), min_size=1, max_size=3)
    for item in range(len(report)) if every_item else draw(some_items):
        column = [row[item] for row in utilities]
        truth, top = column[liar], max(column)
        bids = [Fraction(0), top + 1, Fraction(1), truth / 2, truth * 2, truth / 1000, 1000 * top + 1000, *column]
        options = [bid for bid in bids if bid != truth and allowed.admits([*column[:liar], bid, *column[liar + 1 :]])]
        report[item] = draw(st.sampled_from(options or [truth]))
    return liar, tuple(report)


def lies(
    utilities: Matrix, *, agent: int | None = None, domain: str = "general", every_item: bool = False
) -> st.SearchStrategy[tuple[int, Row]]:
    """An agent and its false bids, which keep the instance within `domain`. A few bids change, or every one."""
    return _lies(utilities, agent, find_domain(domain).name, every_item)
