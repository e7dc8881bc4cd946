"""Witnesses in words, where a template will not do."""

from __future__ import annotations

from fractions import Fraction
from typing import cast

from mechanisms.model.instances import Allocation, Matrix
from mechanisms.model.trades import exchanges
from properties.witness import Names, Witness


def _lie(witness: Witness, names: Names) -> str:
    assert witness.agent is not None and witness.report is not None
    changes = [
        f"{bid} for {names.item(item)} instead of {utility}"
        for item, (utility, bid) in enumerate(zip(witness.utilities[witness.agent], witness.report))
        if bid != utility
    ]
    return f"if {names.agent(witness.agent)} bids {' and '.join(changes)}"


def gain(witness: Witness, names: Names, source: str = "") -> str:
    assert witness.value is not None and witness.alternative is not None
    change = f"utility{source} rises" if witness.alternative > witness.value else f"cost{source} falls"
    amounts = f"from {witness.value} to {witness.alternative}, a gain of {witness.gap}"
    return f"{_lie(witness, names)}, its expected {change} {amounts}"


def gain_on_last_item(witness: Witness, names: Names) -> str:
    return gain(witness, names, f" from {names.item(len(witness.utilities[0]) - 1)}")


def changed_chance(witness: Witness, names: Names) -> str:
    last = names.item(len(witness.utilities[0]) - 1)
    return f"{_lie(witness, names)}, its chance of {last} goes from {witness.value} to {witness.alternative}"


def broken_step(witness: Witness, names: Names) -> str:
    assert witness.agent is not None and witness.report is not None
    if witness.utilities[witness.agent][-1] and witness.report[-1]:
        return changed_chance(witness, names)
    last = names.item(len(witness.report) - 1)
    return f"with a bid of 0 for {last}, {names.agent(witness.agent)} still has a chance of {witness.alternative}"


def _gains(names: Names, before: list[Fraction], after: list[Fraction]) -> str:
    rises = [f"{names.agent(i)} from {old} to {new}" for i, (old, new) in enumerate(zip(before, after)) if new != old]
    return f"{'raises' if sum(after) > sum(before) else 'lowers the cost of'} {' and '.join(rises)}, and nobody loses"


def trade(witness: Witness, names: Names) -> str:
    assert witness.trade is not None
    if witness.probabilities is None:
        holdings = " and ".join(f"{names.agent(owner)} can get {names.item(item)}" for owner, item in witness.trade)
        return f"{holdings}, and passing {'these chances round' if witness.trade[1:] else 'that chance on'} gains"
    before, after = witness.probabilities, cast("Matrix", witness.better)
    expected = [
        [sum((u * p for u, p in zip(row, chances) if p), Fraction(0)) for row, chances in zip(witness.utilities, table)]
        for table in (before, after)
    ]
    if len(witness.trade) == 1:
        ((owner, item),) = witness.trade
        flaw = "though it is free for another" if witness.utilities[owner or 0][item] else "who values it at 0"
        fate = "is discarded" if owner is None else f"goes to {names.agent(owner)}, {flaw},"
        amount = max(new[item] - old[item] for old, new in zip(before, after))
        change = f"{names.item(item)} {fate} with probability {amount}; passing that chance on"
    else:
        moves = [
            f"{names.agent(giver)} gives {abs(before[giver][item] - after[giver][item])} of {names.item(item)} "
            f"to {names.agent(taker)}"
            for giver, item, taker in exchanges(witness.trade)
        ]
        change = f"a trade in which {' and '.join(moves)}"
    return f"{change} {_gains(names, *expected)}"


def improvement(witness: Witness, names: Names) -> str:
    assert witness.allocation is not None
    better = cast("Allocation", witness.better)
    values = [[Fraction(0)] * len(witness.utilities) for _ in range(2)]
    for utilities, allocation in zip(values, (witness.allocation, better)):
        for item, owner in enumerate(allocation):
            if owner is not None:
                utilities[owner] += witness.utilities[owner][item]
    moves = [
        f"{names.item(item)} to {names.agent(new)}"
        for item, (old, new) in enumerate(zip(witness.allocation, better))
        if old != new
    ]
    return f"in {names.allocation(witness.allocation)}, moving {' and '.join(moves)} {_gains(names, *values)}"
