"""Pareto efficiency (the paper's section 7) and non-wastefulness."""

from __future__ import annotations

from collections.abc import Iterator

from mechanisms.model.efficiency import improvement, inefficient
from properties.axioms import NoTrade
from properties.axioms.breaches import Breach
from properties.axioms.ex_post import ex_post
from properties.axioms.views import Bundles
from properties.catalogue import explanations

PEA = NoTrade(
    name="PEA",
    summary="Pareto efficient ex ante: no lottery is better for one agent and worse for none",
    cycles=True,
    wording=explanations.trade,
)


@ex_post(improve=improvement, implied_by=PEA, wording=explanations.improvement)
def PEP(o: Bundles) -> Iterator[Breach]:
    """Pareto efficient ex post: no allocation is better than a returned one for one agent and worse for none"""
    yield Breach(inefficient(o.utilities, o.allocation))


NONWASTEFUL = NoTrade(
    name="NONWASTEFUL",
    summary="an item that anyone bids for goes to someone who bids for it",
    cycles=False,
    wording=explanations.trade,
)
