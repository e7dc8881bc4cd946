"""All that an ex post axiom sees of one agent's own row.

Two pasts that look the same to an agent leave it equally well treated, now and after any further items. That lets
the adversary's search merge them.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeAlias, cast

from mechanisms.algebra.rational import Rational
from properties.axioms.views import Bundles

Glimpse: TypeAlias = Callable[[Bundles, int], Hashable]


def _sorted_bundles(o: Bundles, agent: int) -> list[list[Rational]]:
    return [sorted(cast("list[Rational]", o.values(agent, of=k))) for k in range(len(o.utilities))]


def bundle_sums(largest: int = 0) -> Glimpse:
    """What each bundle is worth, and so many of its largest items."""
    return lambda o, agent: tuple((sum(values), *values[::-1][:largest]) for values in _sorted_bundles(o, agent))


def bundle_sums_and_least(o: Bundles, agent: int) -> Hashable:
    return tuple((sum(values), *values[:1]) for values in _sorted_bundles(o, agent))


def own_share(o: Bundles, agent: int) -> Hashable:
    return o.worth(agent), o.fair_share(agent), o.largest(agent, of=agent) if o.chores else o.largest_outside(agent)


def own_and_all_items(o: Bundles, agent: int) -> Hashable:
    return o.worth(agent), *sorted(cast("list[Rational]", list(filter(None, o.utilities[agent]))))
