"""A formula as clauses, each a choice among inequalities. That is the form that a linear program takes."""

from __future__ import annotations

from itertools import product
from math import prod
from typing import NamedTuple

from mechanisms.algebra.formulas import Formula
from mechanisms.algebra.terms import Term
from mechanisms.errors import TooLarge

MOST_CLAUSES = 5_000


class Inequality(NamedTuple):
    """`term ≥ 0`, or `term > 0` if strict."""

    term: Term
    strict: bool = False

    def negated(self) -> Inequality:
        return Inequality(-self.term, not self.strict)


Clause = tuple[Inequality, ...]


def clauses(formula: Formula) -> list[Clause]:
    """The formula holds exactly where each clause has an inequality that does. Certificates rely on their order."""
    found = list(dict.fromkeys(_clauses(formula, True)))
    while True:  # `all(a, b)` fails by "not a" or by "a and not b", and its second clause should be just b
        ruled_out = {clause[0].negated() for clause in found if len(clause) == 1}
        shorter = [tuple(part for part in clause if part not in ruled_out) or clause for clause in found]
        if shorter == found:
            return found
        found = list(dict.fromkeys(shorter))


def _clauses(formula: Formula, truth: bool) -> list[Clause]:
    if isinstance(formula, bool):
        return [] if formula is truth else [()]
    if formula.connective == "not":
        return _clauses(formula.parts[0], not truth)
    above, below = Inequality(formula.term, strict=True), Inequality(-formula.term, strict=True)
    if formula.connective == ">":
        return [(above if truth else above.negated(),)]
    if formula.connective == "=":
        return [(above.negated(),), (below.negated(),)] if truth else [(above, below)]
    parts = [_clauses(part, truth) for part in formula.parts]
    if (formula.connective == "and") is truth:
        return [clause for part in parts for clause in part]
    if prod(map(len, parts)) > MOST_CLAUSES:
        raise TooLarge(f"an axiom has more than {MOST_CLAUSES:,} cases on one instance")
    return [tuple(dict.fromkeys(part for clause in choice for part in clause)) for choice in product(*parts)]
