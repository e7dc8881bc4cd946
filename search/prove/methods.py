"""How the prover treats each kind of axiom. A new kind needs an entry here, and nothing else in the prover."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from properties.axioms import Additive, Axiom, Coverage, Equivalence, ExAnte, ExPost, Incentive, NoTrade
from search.prove import counting, ledgers, sums, supports
from search.prove.any_items import (
    Route,
    by_a_stronger_axiom,
    by_induction,
    by_priority,
    by_symmetry,
    equal_without_history,
    item_by_item,
    lies_without_history,
    no_waste,
    one_lie,
    short_cycles,
    to_a_highest_bidder,
)
from search.prove.regions import Region, Task


class Method(NamedTuple):
    regions: Callable[[Any, Task], Iterator[tuple[int, Region]]]
    """Where the axiom may fail at one size."""
    routes: Sequence[Route] = ()
    """The arguments that may carry it to any number of items."""


METHODS: dict[type[Axiom], Method] = {
    Additive: Method(
        partial(counting.unless_clean, partial(sums.regions, ledgers.of_pairs)), [item_by_item, by_symmetry]
    ),
    ExAnte: Method(partial(sums.regions, ledgers.of_all_chances), [item_by_item, to_a_highest_bidder]),
    Incentive: Method(partial(sums.regions, ledgers.of_lies), [lies_without_history, one_lie]),
    Equivalence: Method(partial(sums.regions, ledgers.of_differences), [equal_without_history]),
    NoTrade: Method(supports.trades, [by_priority, to_a_highest_bidder, short_cycles, no_waste]),
    ExPost: Method(supports.allocations, [by_priority, to_a_highest_bidder, by_a_stronger_axiom, by_induction]),
    Coverage: Method(supports.missed_allocations),
}
