"""The checker for impossibility proofs. It uses exact fractions and no solver.

A certificate only names its constraints. Each is rebuilt here from the axiom and the instance, so a file
cannot assert anything. Every unknown is a probability, hence 0 or more. If a weighted sum of constraints
`term ≥ 0` gives no unknown a positive coefficient and has a negative constant, they cannot all hold.
"""

from __future__ import annotations

from collections.abc import Sequence

from mechanisms.algebra.terms import coefficients_of, total
from mechanisms.model.domains import find_domain
from mechanisms.model.instances import Size, prefix, size_of
from properties.constraints import LAWS, Constraint, Meaning, Unknowns
from properties.verdicts import Contradiction, Result, Split


def flaw_in(result: Result) -> str | None:
    """Why the result's certificate does not prove what the result says, or None if it does."""
    assert result.proof is not None
    unknowns = Unknowns(wasteful=result.wasteful)
    meanings = []
    for place, constraint in enumerate(result.proof.constraints):
        if flaw := _out_of_bounds(constraint, result):
            return f"constraint {place} {flaw}"
        meanings.append(unknowns.meaning(constraint))
        if meanings[-1].premise is not True:
            return f"constraint {place} does not follow from {constraint.axiom} on its instance"
    return flaw_in_refutation(result.proof.refutation, meanings)


def _out_of_bounds(constraint: Constraint, result: Result) -> str | None:
    assert result.proof is not None and result.scope.items != "any"
    domain, size = find_domain(result.domain), size_of(constraint.utilities)
    if not size.within(Size(result.scope.agents, result.scope.items)):
        return "is outside the stated scope"
    listed = [prefix(matrix, size.items) for matrix in result.proof.instances]
    if constraint.utilities not in listed or constraint.bids not in listed:
        return "is about an instance that is not listed"
    if constraint.axiom in LAWS:
        return None
    if constraint.axiom not in result.properties:
        return f"uses {constraint.axiom}, which is not among the properties"
    if not domain.contains(constraint.utilities) or (result.lies == "domain" and not domain.contains(constraint.bids)):
        return f"is outside the {domain.name} domain"
    return None


def flaw_in_refutation(step: Contradiction | Split, meanings: Sequence[Meaning]) -> str | None:
    if isinstance(step, Split):
        place = step.constraint
        alternatives, equation, _ = meanings[place]
        if len(step.cases) != len(alternatives):
            return f"constraint {place} has {len(alternatives)} cases, and {len(step.cases)} are refuted"
        for term, case in zip(alternatives, step.cases):
            assuming = [*meanings[:place], Meaning((term,), equation), *meanings[place + 1 :]]
            if flaw := flaw_in_refutation(case, assuming):
                return flaw
        return None
    for place, weight in step.multipliers.items():
        if len(meanings[place].alternatives) != 1:
            return f"constraint {place} is used without a case split"
        if weight < 0 and not meanings[place].equation:
            return f"constraint {place} is an inequality, and has a negative multiplier"
    factors = coefficients_of(total(meanings[place].alternatives[0] * w for place, w in step.multipliers.items()))
    if () not in factors or max(factors.values()) > 0:
        return "the multipliers do not give a contradiction"
    return None
