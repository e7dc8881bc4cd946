"""Mechanisms that show where the paper's statements stand or fail, and one that mends Pareto Like."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations, permutations

from mechanisms.rules.definition import Choice, Mechanism, mechanism
from mechanisms.rules.orders import Order, orders
from mechanisms.rules.round import Round


@mechanism(name="fractional-pareto-like", claims="PEP,NONWASTEFUL")
def fractional_pareto_like(r: Round) -> list[int]:
    """Pareto Like, but no lottery may dominate the allocation; it never meets a dead end."""
    return [i for i in r.agents if r.stays_efficient(i, fractional=True)]


@mechanism(name="adaptive-sd", claims="SP,PEA,PEP,NONWASTEFUL")
def adaptive_sd(r: Round) -> int:
    """Agent 1 is first; the rest follow in order if agent 1 bid for o1, and in reverse if not."""
    first_bid = (r.past_bids[0] if r.item else r.bids)[0]
    return r.bidders[0] if 0 in r.bidders or first_bid > 0 else r.bidders[-1]


def even_orders_of_four(agents: int) -> Iterable[Order]:
    if agents != 4:
        return orders(agents)
    return [Order(order) for order in permutations(range(4)) if sum(a > b for a, b in combinations(order, 2)) % 2 == 0]


@mechanism(name="even-rp", draw=even_orders_of_four, claims="SP,EFA,PEP,NONWASTEFUL")
def even_rp(r: Round) -> int:
    """Online Random Priority, except that four agents draw from the 12 even permutations."""
    return int(r.draw.first(r.bidders))


@mechanism(name="discard-all", claims="SP,EFA,EFP")
def discard_all(r: Round) -> dict[int, float]:
    """Nobody gets anything, so nobody envies."""
    return {}


def uneven_like_with(chance: Fraction, name: str) -> Mechanism:
    """The mechanism of the paper's Example 2, in which agent 2 gets o2 with this chance."""

    @mechanism(name=name, claims="EFA,NONWASTEFUL")
    def rule(r: Round) -> Choice:
        """Like, except that agent 2 is favoured for o2 on [[1, 1], [0, 1]]; envy-free, yet not Like."""
        if r.item == 1 and len(r.agents) == 2 and [*r.past_bids[0], *r.bids] == [1, 0, 1, 1]:
            return {0: 1 - chance, 1: chance}
        return r.bidders

    return rule


uneven_like = uneven_like_with(Fraction(3, 4), "uneven-like")
