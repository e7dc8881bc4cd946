"""Statements about one mechanism."""

from __future__ import annotations

from functools import partial
from typing import Any

from mechanisms.errors import InputError, show_matrix
from mechanisms.model.instances import largest
from mechanisms.rules.definition import Mechanism
from mechanisms.running.loading import find_mechanism
from mechanisms.running.lookup import Domains, find_domain
from properties.axioms import Axiom, Coverage, Equivalence, ExPost
from properties.catalogue import Properties, Property, find_axiom, find_axioms
from properties.findings import Finding, Status
from properties.question import Question
from properties.verdicts import Result, Verdict
from reports.wording import reach_of, scope_of, sizes_in_words
from search.options import PROVED_BY_DEFAULT, Options
from search.questions.claimed import passes, requirement
from search.questions.vetting import answered, early_refutation, on_two_items, vetted
from search.statements.statement import AboutOne, Statement, all_of, where_to_look


def has(
    mechanism: Mechanism | str,
    properties: Properties,
    *,
    domain: Domains = "general",
    where_defined: bool = False,
    require: str | None = None,
    **search: Any,
) -> Statement:
    """The mechanism has each property. A dead end refutes that, unless it is claimed only `where_defined`.

    With `require`, "any-items" or "any-size", a proof that reaches less far leaves the claim open.
    """
    questions = (_question(mechanism, axiom, domain) for axiom in find_axioms(properties))
    search = where_to_look(search) | {"needs_any_items": bool(require)}
    settle = partial(_has, where_defined=where_defined, require=requirement(require))
    return all_of(*(AboutOne(question, search, Options.to_prove_only, settle) for question in questions))


def lacks(
    mechanism: Mechanism | str, properties: Properties, *, domain: Domains = "general", **search: Any
) -> Statement:
    """The mechanism has none of the properties."""
    questions = (_question(mechanism, axiom, domain) for axiom in find_axioms(properties))
    return all_of(*(AboutOne(question, where_to_look(search), on_two_items, _lacks) for question in questions))


def equivalent(
    one: Mechanism | str, other: Mechanism | str, *, ex_post: bool = False, domain: Domains = "general"
) -> Statement:
    """The two give the same chances on every instance; or, `ex_post`, the same lottery."""
    return has(one, Equivalence.to(find_mechanism(other), ex_post=ex_post), domain=domain)


def returns_every(mechanism: Mechanism | str, property: Property, *, domain: Domains = "general") -> Statement:
    """Every allocation with this ex post property has a positive probability."""
    if not isinstance(axiom := find_axiom(property), ExPost):
        raise InputError(f"{axiom.name} is not a property of allocations; name one like PEP or EF1")
    return has(mechanism, Coverage.of(axiom), domain=domain)


def _question(mechanism: Mechanism | str, axiom: Axiom, domain: Domains) -> Question:
    return Question(find_mechanism(mechanism), axiom, find_domain(domain))


def _has(question: Question, options: Options, *, where_defined: bool, require: str | None) -> Finding:
    result = answered(question, options.to_prove_only())
    if where_defined or result.verdict is not Verdict.UNDEFINED:
        result = vetted(question, options, result)
    searched = where_defined and result.verdict is Verdict.UNDEFINED and options.proof_size in result.finished
    stands = (passes(result, allow_tested=False, require=require) or (searched and not require)) and not result.vacuous
    falls = result.verdict in (Verdict.REFUTED, Verdict.UNDEFINED)
    return _finding(result, Status.CONFIRMED if stands else Status.REFUTED if falls else Status.OPEN)


def _lacks(question: Question, options: Options) -> Finding:
    is_large = not options.proof_size.within(PROVED_BY_DEFAULT)  # then an adversary is far quicker than a proof
    result = answered(question, options.but(engine="auto")) if is_large else early_refutation(question, options)
    result = vetted(question, options) if result is None else result
    # A bounded proof leaves room for a larger counterexample, so it does not refute a lack.
    return _finding(result, Status.CONFIRMED if result.verdict is Verdict.REFUTED else Status.OPEN)


def _finding(result: Result, status: Status) -> Finding:
    name = result.properties[0]
    sizes = largest(result.finished) if result.verdict in (Verdict.PROVED, Verdict.UNDEFINED) else ()
    if result.vacuous:
        note = f"{result.mechanism} and {name}: no evidence, as no mechanism can fail with {scope_of(result)}."
        return Finding(status, (note,), (result,))
    if result.witness is None or result.verdict is Verdict.UNKNOWN:
        outcome = (
            f"is {name}: proved for {reach_of(result)}"
            if sizes
            else f"and {name}: no proof, as {result.reason or 'it was only fuzzed'}"
        )
        return Finding(status, (f"{result.mechanism} {outcome}.",), (result,), sizes=sizes)
    shown = f"on {show_matrix(result.witness.utilities)}, {result.explanation}"
    if result.verdict is Verdict.REFUTED:
        note = f"{result.mechanism} is not {name}: {shown}."
    else:
        note = f"{result.mechanism} is {name} wherever it is defined ({scope_of(result)}), but {shown}."
        note += f" It is defined everywhere up to {sizes_in_words(result.defined)}." if result.defined else ""
    refuting = (result.witness.utilities,) if status is Status.REFUTED else ()
    return Finding(status, (note,), (result,), refuting, sizes)
