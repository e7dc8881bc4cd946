"""Envy-freeness and its relatives (the paper's section 6), and proportionality."""

from __future__ import annotations

from collections.abc import Iterator

from mechanisms.algebra.formulas import if_positive, positive
from mechanisms.algebra.rational import Rational
from properties.axioms import Additive
from properties.axioms.breaches import Breach
from properties.axioms.ex_post import ex_post
from properties.axioms.views import Bundles

IN_EXPECTATION = "{agent} envies {other} by {gap}: in expectation it values {other}'s items at {alternative} and "
IN_ALLOCATION = "in {allocation}, {agent} envies {other} by {gap}: it values {other}'s items at {alternative} and "

EFA = Additive(
    name="EFA",
    summary="envy-free ex ante: no agent prefers another's chances to its own",
    has=lambda item: item.utility * item.chance,
    due=lambda item: item.utility * item.their_chance,
    wording=IN_EXPECTATION + "its own at {value}",
)

SEFA = Additive(
    name="SEFA",
    summary="shared envy-free ex ante: EFA, counting only those of one's own items that the other likes too",
    has=lambda item: if_positive(item.their_utility, item.utility * item.chance),
    due=lambda item: item.utility * item.their_chance,
    wording=IN_EXPECTATION + "those of its own that both like at {value}",
)


@ex_post(by_bundles=True, wording=IN_ALLOCATION + "its own at {value}")
def EFP(o: Bundles) -> Iterator[Breach]:
    """envy-free ex post: in no returned allocation does an agent prefer another's items"""
    for i, k in o.rivals():
        yield o.compare(i, k, has=o.worth(i), due=o.worth(i, of=k))


@ex_post(wording=IN_ALLOCATION + "those of its own that both like at {value}")
def SEFP(o: Bundles) -> Iterator[Breach]:
    """shared envy-free ex post: EFP, counting only those of one's own items that the other likes too"""
    for i, k in o.rivals():
        yield o.compare(i, k, has=o.shared_worth(i, k), due=o.worth(i, of=k))


@ex_post(by_bundles=True, wording=IN_ALLOCATION + "its own at {value}, and the bound is 1")
def BEFP(o: Bundles) -> Iterator[Breach]:
    """bounded envy-free ex post: envy never exceeds 1"""
    for i, k in o.rivals():
        own, theirs = o.worth(i), o.worth(i, of=k)
        yield o.compare(i, k, has=own + 1, due=theirs, shown=(own, theirs))


@ex_post(wording=IN_ALLOCATION + "its own at {value}, and no single item accounts for that")
def EF1(o: Bundles) -> Iterator[Breach]:
    """envy-free up to one item, ex post: taking away some one item of the other's ends the envy"""
    for i, k in o.rivals():
        own, theirs = o.worth(i), o.worth(i, of=k)
        yield o.compare(i, k, has=own, due=theirs - o.largest(i, of=k), shown=(own, theirs))


@ex_post(wording=IN_ALLOCATION + "its own at {value}, and envy remains without the least of them that it values")
def EFX(o: Bundles) -> Iterator[Breach]:
    """envy-free up to any item, ex post: so does taking away any one that the envious agent values above 0"""
    for i, k in o.rivals():
        own, theirs = o.worth(i), o.worth(i, of=k)
        for good in o.values(i, of=k):
            yield o.compare(i, k, has=own, due=theirs - good, when=positive(good), shown=(own, theirs))


PROP = Additive(
    name="PROP",
    summary="proportional ex ante: each of n agents expects at least 1/n of its value for all the items",
    has=lambda item: item.utility * item.chance,
    due=lambda item: item.utility * Rational(1, item.agents),
    pairwise=False,
    wording="{agent} expects {value}, which is {gap} short of its proportional share of {alternative}",
)


@ex_post(wording="in {allocation}, {agent} has {value}, and no one more item brings it to its share of {alternative}")
def PROP1(o: Bundles) -> Iterator[Breach]:
    """proportional up to one item, ex post: one more item would give each agent its share"""
    for i in o.agents:
        own, share = o.worth(i), o.fair_share(i)
        yield o.compare(i, has=own + o.largest_outside(i), due=share, shown=(own, share))


ETE = Additive(
    name="ETE",
    summary="equal treatment of equals: agents with the same utilities have the same expected utility",
    has=lambda item: item.utility * item.chance,
    due=lambda item: item.utility * item.their_chance,
    among_equals=True,
    wording="{agent} and {other} have the same utilities, yet expect {value} and {alternative}",
)
