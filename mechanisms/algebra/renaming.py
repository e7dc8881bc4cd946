"""The same term or formula, about other unknowns."""

from __future__ import annotations

from collections.abc import Mapping

from mechanisms.algebra.formulas import Formula, Indicator, all_of, any_of, negate, positive, zero
from mechanisms.algebra.terms import Reciprocal, Term, Unknown, coefficients_of, one_over, product, term_for, total
from mechanisms.errors import Undecided


def renamed(term: Term, names: Mapping[Unknown, Term]) -> Term:
    def one(unknown: Unknown) -> Term:
        if isinstance(unknown, Indicator):
            raise Undecided("an indicator cannot be renamed")
        if isinstance(unknown, Reciprocal):
            return one_over(renamed(unknown.divisor, names))
        return names.get(unknown, term_for(unknown))

    return total(product(map(one, monomial)) * factor for monomial, factor in coefficients_of(term).items())


def renamed_formula(formula: Formula, names: Mapping[Unknown, Term]) -> Formula:
    if isinstance(formula, bool):
        return formula
    parts = [renamed_formula(part, names) for part in formula.parts]
    match formula.connective:
        case ">":
            return positive(renamed(formula.term, names))
        case "=":
            return zero(renamed(formula.term, names))
        case "not":
            return negate(parts[0])
        case "and":
            return all_of(parts)
        case "or":
            return any_of(parts)
