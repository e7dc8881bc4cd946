"""How the prover treats each kind of axiom. A new kind needs an entry here, and nothing else in the prover."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from properties.axioms import Additive, Axiom, Coverage, Equivalence, ExAnte, ExPost, Incentive, NoTrade
from search.prove import any_items, ledgers, sums, supports
from search.prove.any_items import Route
from search.prove.regions import Region, Task


class Method(NamedTuple):
    regions: Callable[[Any, Task], Iterator[tuple[int, Region]]]
    """Where the axiom may fail at one size."""
    routes: Sequence[Route] = ()
    """The arguments that may carry it to any number of items."""


METHODS: dict[type[Axiom], Method] = {
    Additive: Method(partial(sums.regions, ledgers.of_pairs), [any_items.item_by_item]),
    ExAnte: Method(partial(sums.regions, ledgers.of_all_chances), [any_items.item_by_item]),
    Incentive: Method(partial(sums.regions, ledgers.of_lies), [any_items.lies_without_history, any_items.one_lie]),
    Equivalence: Method(partial(sums.regions, ledgers.of_differences), [any_items.equal_without_history]),
    NoTrade: Method(supports.trades, [any_items.short_cycles, any_items.no_waste]),
    ExPost: Method(supports.allocations, [any_items.by_a_stronger_axiom, any_items.by_induction]),
    Coverage: Method(supports.missed_allocations),
}
