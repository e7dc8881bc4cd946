"""Statements about all mechanisms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from mechanisms.catalogue import BUILT_IN
from mechanisms.errors import show_matrix
from mechanisms.model.domains import find_domain
from mechanisms.rules.definition import Mechanism
from mechanisms.running.loading import find_mechanism
from properties.axioms import Axiom
from properties.catalogue import Properties, find_axioms
from properties.findings import Finding, Status
from properties.verdicts import Result, Verdict
from reports.wording import joined, scope_of
from search.answers.all_mechanisms import possibility
from search.answers.implying import Implies
from search.claims.statement import Statement, all_of
from search.options import Options
from search.universal.grid import Demand


def impossible(properties: Properties, *, domain: str = "general", wasteful: bool = False) -> Statement:
    """No online mechanism has all the properties."""
    return partial(_existence, find_axioms(properties), find_domain(domain).name, wasteful, False)


def possible(properties: Properties, *, domain: str = "general", wasteful: bool = False) -> Statement:
    """Some online mechanism has all the properties."""
    return partial(_existence, find_axioms(properties), find_domain(domain).name, wasteful, True)


def _existence(axioms: Sequence[Axiom], domain: str, wasteful: bool, claimed: bool, options: Options) -> Finding:
    options = options.but(domain=domain, wasteful=wasteful)
    finding = _finding(possibility(axioms, options), claimed)
    return replace(finding, caveats=(f"among {Demand.of(axioms, options).mechanisms}",))


def _finding(result: Result, claimed: bool) -> Finding:
    names, kind = joined(result.properties), "" if result.wasteful else "non-wasteful "
    if result.verdict is Verdict.IMPOSSIBLE:
        shown = ", ".join(map(show_matrix, result.instances))
        note = f"No {kind}online mechanism is {names} on {shown}; the certificate has been checked."
        return Finding(Status.REFUTED if claimed else Status.CONFIRMED, (note,), (result,), result.instances * claimed)
    if result.mechanism is not None and (claimed or result.scope.items == "any"):
        note = f"{result.mechanism} is {names}: proved for {scope_of(result)}."
        return Finding(Status.CONFIRMED if claimed else Status.REFUTED, (note,), (result,))
    if result.mechanism is not None:
        why = f"{result.mechanism} is proved so for {scope_of(result)} only"
    else:
        why = result.reason if result.verdict is Verdict.UNKNOWN else f"only a table is known, for {scope_of(result)}"
    return Finding(Status.OPEN, (f"Whether a mechanism can be {names} is open: {why}.",), (result,))


def implies(
    premises: Properties,
    conclusions: Properties,
    *,
    domain: str = "general",
    wasteful: bool = False,
    agents: int = 3,
    candidates: Sequence[Mechanism | str] = (),
) -> Statement:
    """Every non-wasteful mechanism (or, if `wasteful`, every one) with all the premises has each conclusion.

    If no proof is found, the `candidates` and the built-ins are tried as counterexamples, with up to `agents` agents.
    """
    demand = Demand(find_axioms(premises) if premises else (), find_domain(domain), "any", wasteful)
    named = (other for axiom in demand.axioms for other in axiom.others)
    tried = tuple(dict.fromkeys((*map(find_mechanism, candidates), *BUILT_IN.values(), *named)))
    agents = Options.of(agents=agents).proof_size.agents
    return all_of(*(Implies(demand, conclusion, agents, tried).settle for conclusion in find_axioms(conclusions)))


def iff(
    left: Properties,
    right: Properties,
    *,
    given: Properties = (),
    domain: str = "general",
    wasteful: bool = False,
    agents: int = 3,
    candidates: Sequence[Mechanism | str] = (),
) -> Statement:
    """Among the mechanisms that have the `given` properties, each side implies the other."""
    common = find_axioms(given) if given else ()
    one_way = partial(implies, domain=domain, wasteful=wasteful, agents=agents, candidates=candidates)
    return all_of(one_way((*common, *find_axioms(right)), left), one_way((*common, *find_axioms(left)), right))
