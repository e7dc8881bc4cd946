"""Envy-freeness and its relatives (the paper's section 6), and proportionality."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from mechanisms.algebra.formulas import all_of, any_of, greater, if_positive, positive, zero
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.terms import Term, total
from mechanisms.model.instances import Allocation
from mechanisms.model.trades import Table
from properties.axioms import Breach, ExAnte, ExPost, Sides


def _envy(utility: Term, other_utility: Term, chance: Term, other_chance: Term, agents: int) -> Sides:
    return utility * chance, utility * other_chance


def _shared_envy(utility: Term, other_utility: Term, chance: Term, other_chance: Term, agents: int) -> Sides:
    return if_positive(other_utility, utility * chance), utility * other_chance


def _fair_share(utility: Term, other_utility: Term, chance: Term, other_chance: Term, agents: int) -> Sides:
    return utility * chance, utility * Rational(1, agents)


def _rivals(u: Table, allocation: Allocation) -> Iterator[tuple[int, int, list[int], list[int]]]:
    """Each agent i, each k who holds something that i may want, and the items of theirs that i may want."""
    for i, row in enumerate(u):
        bundles: dict[int, list[int]] = {}
        for item, owner in enumerate(allocation):
            if owner is not None and row[item]:
                bundles.setdefault(owner, []).append(item)
        yield from ((i, k, bundles.get(i, []), bundles[k]) for k in sorted(bundles) if k != i)


def _worth(u: Table, agent: int, bundle: Iterable[int]) -> Term:
    return total(u[agent][item] for item in bundle)


def _envious(u: Table, allocation: Allocation, allowance: int = 0) -> Iterator[Breach]:
    for i, k, mine, theirs in _rivals(u, allocation):
        own, rival = _worth(u, i, mine), _worth(u, i, theirs)
        yield Breach(greater(rival, own + allowance), i, k, (own, rival))


def _envious_on_shared_items(u: Table, allocation: Allocation) -> Iterator[Breach]:
    for i, k, mine, theirs in _rivals(u, allocation):
        own, rival = total(if_positive(u[k][item], u[i][item]) for item in mine), _worth(u, i, theirs)
        yield Breach(greater(rival, own), i, k, (own, rival))


def _envious_without_each_item(u: Table, allocation: Allocation) -> Iterator[Breach]:
    for i, k, mine, theirs in _rivals(u, allocation):
        own, rival = _worth(u, i, mine), _worth(u, i, theirs)
        yield Breach(all_of(greater(rival - u[i][item], own) for item in theirs), i, k, (own, rival))


def _envious_without_some_item(u: Table, allocation: Allocation) -> Iterator[Breach]:
    for i, k, mine, theirs in _rivals(u, allocation):
        own, rival = _worth(u, i, mine), _worth(u, i, theirs)
        still = (all_of((positive(u[i][item]), greater(rival - u[i][item], own))) for item in theirs)
        yield Breach(any_of(still), i, k, (own, rival))


def _short_with_one_more_item(u: Table, allocation: Allocation) -> Iterator[Breach]:
    for i, row in enumerate(u):
        own = _worth(u, i, (item for item, owner in enumerate(allocation) if owner == i))
        share = total(filter(None, row)) * Rational(1, len(u))
        topped_up = (own + row[item] for item, owner in enumerate(allocation) if owner != i and row[item])
        yield Breach(all_of(greater(share, value) for value in (own, *topped_up)), i, None, (own, share))


IN_EXPECTATION = "{agent} envies {other} by {gap}: in expectation it values {other}'s items at {alternative} and "
IN_ALLOCATION = "in {allocation}, {agent} envies {other} by {gap}: it values {other}'s items at {alternative} and "

EFA = ExAnte(
    name="EFA",
    summary="envy-free ex ante: no agent prefers another's chances to its own",
    weigh=_envy,
    wording=IN_EXPECTATION + "its own at {value}",
)
SEFA = ExAnte(
    name="SEFA",
    summary="shared envy-free ex ante: EFA, counting only those of one's own items that the other likes too",
    weigh=_shared_envy,
    wording=IN_EXPECTATION + "those of its own that both like at {value}",
)
EFP = ExPost(
    name="EFP",
    summary="envy-free ex post: in no returned allocation does an agent prefer another's items",
    breaches=_envious,
    by_bundles=True,
    wording=IN_ALLOCATION + "its own at {value}",
)
SEFP = ExPost(
    name="SEFP",
    summary="shared envy-free ex post: EFP, counting only those of one's own items that the other likes too",
    breaches=_envious_on_shared_items,
    wording=IN_ALLOCATION + "those of its own that both like at {value}",
)
BEFP = ExPost(
    name="BEFP",
    summary="bounded envy-free ex post: envy never exceeds 1",
    breaches=partial(_envious, allowance=1),
    by_bundles=True,
    wording=IN_ALLOCATION + "its own at {value}, and the bound is 1",
)
EF1 = ExPost(
    name="EF1",
    summary="envy-free up to one item, ex post: taking away some one item of the other's ends the envy",
    breaches=_envious_without_each_item,
    wording=IN_ALLOCATION + "its own at {value}, and no single item accounts for that",
)
EFX = ExPost(
    name="EFX",
    summary="envy-free up to any item, ex post: so does taking away any one that the envious agent values above 0",
    breaches=_envious_without_some_item,
    wording=IN_ALLOCATION + "its own at {value}, and envy remains without the least of them that it values",
)
PROP = ExAnte(
    name="PROP",
    summary="proportional ex ante: each of n agents expects at least 1/n of its value for all the items",
    weigh=_fair_share,
    pairwise=False,
    wording="{agent} expects {value}, which is {gap} short of its proportional share of {alternative}",
)
PROP1 = ExPost(
    name="PROP1",
    summary="proportional up to one item, ex post: one more item would give each agent its share",
    breaches=_short_with_one_more_item,
    wording="in {allocation}, {agent} has {value}, and no one more item brings it to its share of {alternative}",
)
ETE = ExAnte(
    name="ETE",
    summary="equal treatment of equals: agents with the same utilities have the same expected utility",
    weigh=_envy,
    applies=lambda utility, other_utility: zero(utility - other_utility),
    wording="{agent} and {other} have the same utilities, yet expect {value} and {alternative}",
)
