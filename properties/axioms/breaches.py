"""One way in which an outcome can break an axiom, and the witness that the worst of them makes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from mechanisms.algebra.amounts import Amount
from mechanisms.algebra.formulas import Formula
from mechanisms.algebra.terms import known
from mechanisms.model.instances import Matrix
from properties.witness import Witness

MOST_EDGES = 30

Sides: TypeAlias = tuple[Amount, Amount]
"""What an agent has, and the alternative that it must match."""


class Breach(NamedTuple):
    condition: Formula
    agent: int | None = None
    other: int | None = None
    shown: Sides | None = None


def worst_of(utilities: Matrix, breaches: Iterable[Breach]) -> Witness | None:
    """The widest gap among those of these breaches that occur, with the envy graph."""
    found = {(breach.agent, breach.other): breach for breach in breaches if breach.condition}
    if not found:
        return None
    sides = {pair: (known(b.shown[0]), known(b.shown[1])) for pair, b in found.items() if b.shown}
    if not sides:
        return Witness(utilities)
    gaps = {pair: abs(alternative - value) for pair, (value, alternative) in sides.items()}
    pairs = sorted(gaps, key=gaps.__getitem__, reverse=True)[:MOST_EDGES]
    envy = tuple((i, k, gaps[i, k]) for i, k in pairs if i is not None and k is not None)
    (agent, other), (value, alternative) = pairs[0], sides[pairs[0]]
    return Witness(utilities, agent, other, value=value, alternative=alternative, envy=envy)
