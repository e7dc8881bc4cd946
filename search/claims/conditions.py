"""Conditions on a mechanism that `implies` and `iff` take, beside the names of properties."""

from __future__ import annotations

from mechanisms.rules.definition import Mechanism
from mechanisms.running.loading import find_mechanism
from properties import relations
from properties.axioms import Axiom


def chances_of(mechanism: Mechanism | str) -> Axiom:
    """Being ex ante equivalent to the mechanism."""
    return relations.equivalence(find_mechanism(mechanism), ex_post=False)


def lottery_of(mechanism: Mechanism | str) -> Axiom:
    """Being ex post equivalent to the mechanism."""
    return relations.equivalence(find_mechanism(mechanism), ex_post=True)


def allocations_of(mechanism: Mechanism | str) -> Axiom:
    """Returning only allocations that the mechanism returns."""
    return relations.within(find_mechanism(mechanism))


def a_serial_dictator(*, random_order: bool = False) -> Axiom:
    """Being ex post equivalent to Online Serial Dictator with one order, or one lottery over orders."""
    return relations.dictatorial(mixed=random_order)
