"""Pareto efficiency (the paper's section 7) and non-wastefulness."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from mechanisms.model.efficiency import improvement, inefficient
from properties.axioms import ExPost, NoTrade
from properties.axioms.base import SAME_WORDS
from properties.axioms.breaches import Breach
from properties.axioms.views import Bundles
from properties.catalogue import explanations
from properties.witness import Witness

PEA = NoTrade(
    name="PEA",
    summary="Pareto efficient ex ante: no lottery is better for one agent and worse for none",
    cycles=True,
    met_by_best_welfare=True,
    met_by_dictators=True,
    wording=explanations.trade,
    on_chores=SAME_WORDS,
)


def _a_better_allocation(o: Bundles, witness: Witness) -> Witness:
    return replace(witness, better=improvement(witness.utilities, o.allocation, chores=o.chores))


@ExPost.defined(
    evidence=_a_better_allocation,
    implied_by=PEA,
    met_by_best_welfare=True,
    met_by_dictators=True,
    wording=explanations.improvement,
    on_chores=SAME_WORDS,
)
def PEP(o: Bundles) -> Iterator[Breach]:
    """Pareto efficient ex post: no allocation is better than a returned one for one agent and worse for none"""
    yield Breach(inefficient(o.utilities, o.allocation, chores=o.chores))


NONWASTEFUL = NoTrade(
    name="NONWASTEFUL",
    summary="an item that anyone bids for goes to someone who bids for it",
    cycles=False,
    wording=explanations.trade,
)

COMPLETE = NoTrade(
    name="COMPLETE",
    summary="an item that anyone bids for goes to some agent, bidder or not",
    cycles=False,
    only_discards=True,
    wording=explanations.trade,
)
