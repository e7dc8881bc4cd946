"""The claims that mechanisms declare, as questions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mechanisms.errors import InputError
from mechanisms.model.names import one_of
from mechanisms.rules.definition import Mechanism
from mechanisms.running.holdings import predicates_of
from mechanisms.running.lookup import find_domain
from properties.catalogue import find_axioms
from properties.question import Question
from properties.verdicts import Result, Verdict
from search.questions.one_mechanism import Start


def declared_by(mechanisms: Sequence[Mechanism], lies: str = "any") -> list[Question]:
    """Raises InputError if there are none, since a gate that checks nothing must not pass."""
    questions = []
    for mechanism in mechanisms:
        predicates = predicates_of(mechanism)
        for domain, names in mechanism.claims.items():
            try:
                utilities = find_domain(domain, predicates)
                questions += [Question(mechanism, axiom, utilities, lies) for axiom in find_axioms(names, predicates)]
            except InputError as error:
                raise InputError(f"in the claims of {mechanism.name}: {error}") from None
    if not questions:
        raise InputError('no claims were found; declare some with @mechanism(claims="SP,EFA")')
    return questions


def _saved_for(question: Question, stored: Iterable[Result]) -> list[Result]:
    return [each for each in stored if each.mechanism in (question.mechanism.name, question.mechanism.declared_name)]


def starts_for(question: Question, stored: Iterable[Result]) -> list[Start]:
    """The mechanism's saved instances, those that once broke this very property first."""
    own = sorted(_saved_for(question, stored), key=lambda result: result.properties != (question.axiom.name,))
    return [(result.witness, result.names) for result in own if result.witness is not None]


def with_saved_invariants(question: Question, stored: Iterable[Result]) -> Question:
    """Names only say which are worth checking. Each is checked against the rule as it is now."""
    claim = (question.axiom.name,), question.domain.name
    alike = (each for each in _saved_for(question, stored) if (each.properties, each.domain) == claim)
    return replace(question, saved=tuple(invariant for each in alike for invariant in each.invariants))


REQUIREMENTS = ("any-items", "any-size")


def requirement(name: str | None) -> str | None:
    return None if name is None else one_of("requirement", name, REQUIREMENTS)


def passes(result: Result, *, allow_tested: bool, require: str | None = None) -> bool:
    """`any-size` asks for every number of agents and items."""
    if require is not None:
        reaches = result.any_agents if require == "any-size" else result.scope.items == "any"
        return result.verdict is Verdict.PROVED and reaches
    return result.verdict is Verdict.PROVED or (allow_tested and result.verdict is Verdict.TESTED)
