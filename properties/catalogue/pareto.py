"""Pareto efficiency (the paper's section 7) and non-wastefulness."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import cast

from mechanisms.model.efficiency import improvement, inefficient
from mechanisms.model.instances import Allocation, Matrix
from mechanisms.model.trades import Table, cycles, exchanges, wastes
from properties.axioms import Breach, ExPost, NoTrade
from properties.witness import Names, Witness


def _gains(names: Names, before: list[Fraction], after: list[Fraction]) -> str:
    rises = [f"{names.agent(i)} from {old} to {new}" for i, (old, new) in enumerate(zip(before, after)) if new != old]
    return f"raises {' and '.join(rises)}, and nobody loses"


def _explain_trade(witness: Witness, names: Names) -> str:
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
        fate = "is discarded" if owner is None else f"goes to {names.agent(owner)}, who values it at 0,"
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


def _explain_improvement(witness: Witness, names: Names) -> str:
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


def _dominated(utilities: Table, allocation: Allocation) -> Iterator[Breach]:
    yield Breach(inefficient(utilities, allocation))


PEA = NoTrade(
    name="PEA",
    summary="Pareto efficient ex ante: no lottery is better for one agent and worse for none",
    cycles=True,
    trades=lambda agents, items: chain(wastes(agents, items), cycles(agents, items)),
    wording=_explain_trade,
)
PEP = ExPost(
    name="PEP",
    summary="Pareto efficient ex post: no allocation is better than a returned one for one agent and worse for none",
    breaches=_dominated,
    improve=lambda utilities, allocation: improvement(cast("Matrix", utilities), allocation),
    implied_by=PEA,
    wording=_explain_improvement,
)
NONWASTEFUL = NoTrade(
    name="NONWASTEFUL",
    summary="an item that anyone bids for goes to someone who bids for it",
    cycles=False,
    trades=wastes,
    wording=_explain_trade,
)
