"""The named properties. Any axiom that is defined in these modules is known to every command."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

from mechanisms.errors import InputError
from mechanisms.model.instances import utility
from mechanisms.model.names import look_up, spelling
from mechanisms.rules.predicates import UserPredicate
from mechanisms.running.loading import IN_FILE
from mechanisms.running.lookup import UserPredicates, in_role, name_beside, predicate_in_file
from properties.axioms import Axiom
from properties.axioms.base import BEYOND
from properties.axioms.in_agents import InAgents
from properties.catalogue import fairness, incentives, pareto, shares
from properties.catalogue.aliases import name_meant
from properties.catalogue.users import users_axiom

Property: TypeAlias = str | Axiom | UserPredicate
Properties: TypeAlias = Property | Iterable[Property]

PAPERS_NINE = ("SP", "OSP", "EFA", "SEFA", "EFP", "SEFP", "BEFP", "PEA", "PEP")
_DEFINED = {
    value.name: value
    for module in (incentives, pareto, fairness, shares)
    for value in vars(module).values()
    if isinstance(value, Axiom)
}
AXIOMS = {name: _DEFINED[name] for name in (*PAPERS_NINE, *_DEFINED)}

_IS_EX_POST = {name: axiom.about_allocations for name, axiom in AXIOMS.items()}
_CONJUNCTION = re.compile(r"(?:\+|&| and )(?![^(]*\))")  # not inside parentheses
_FACTOR = re.compile(rf"(?P<beyond>{BEYOND})?(?P<factor>[\d.][\d./]*)[\s_-]+(?P<rest>.+)")


def split_factor(name: str) -> tuple[str, bool, str]:
    """The factor as typed, or nothing; whether it must be bettered; and the plain name."""
    for dash in reversed(list(re.finditer("-", name))):
        if InAgents.parse(factor := name[: dash.start()].strip()) and name[dash.end() :][:1].isalpha():
            return factor, False, name[dash.end() :].strip()
    found = _FACTOR.fullmatch(name.strip())
    return (found["factor"], bool(found["beyond"]), found["rest"]) if found else ("", False, name.strip())


def read_factor(text: str) -> Fraction | InAgents:
    return InAgents.parse(text) or utility(text)


def built_in_axiom(name: str) -> Axiom | None:
    """By its name, with any factor. It never reads a file, so it is safe on a name that a stranger wrote."""
    factor, beyond, rest = split_factor(name)
    plain = spelling(rest).replace("-", "").upper()
    up_to = re.fullmatch(r"EF([1-9]\d{0,2})", plain)
    axiom = fairness.envy_free_up_to(int(up_to[1])) if up_to else AXIOMS.get(plain)
    return axiom.times(read_factor(factor), typed=factor, beyond=beyond) if axiom and factor else axiom


def find_axiom(name: Property, predicates: UserPredicates | None = None) -> Axiom:
    """A built-in, `file.py:name`, or one of the user's `predicates`; each name perhaps with a factor in front."""
    if isinstance(name, Axiom):
        return name
    if isinstance(name, UserPredicate):
        return _users(name)
    if callable(name):
        raise InputError(f"{name!r} is a plain function; write @axiom above it")
    in_file = IN_FILE.fullmatch(str(name).strip())
    factor, beyond, rest = split_factor(in_file[2] or "" if in_file else str(name))
    if str(name).strip() in (predicates or {}):  # a user's n-way is no factor
        factor, rest = "", str(name).strip()
    if beyond:
        raise InputError(f"{name!r} is what `bound` proves impossible; ask that, or name a factor like {factor}-{rest}")
    own = in_role("axiom", predicates or {})
    if in_file:
        axiom = _users(predicate_in_file("axiom", in_file[1], rest))
    elif rest in own or (built_in := built_in_axiom(rest)) is None:
        known: dict[str, Property] = {**AXIOMS, **own}
        usual = None if spelling(rest) in map(spelling, own) else name_meant(rest, _IS_EX_POST)
        axiom = find_axiom(own.get(rest) or usual or look_up("property", rest, known, or_in_file=True))
    else:
        axiom = built_in
    return axiom.times(read_factor(factor), typed=factor) if factor else axiom


def _users(predicate: UserPredicate) -> Axiom:
    if predicate.role != "axiom":
        raise InputError(f"{predicate.name} is a domain, and an axiom was expected")
    taken = built_in_axiom(predicate.name) is not None or spelling(predicate.name) in (
        "all",
        "total",
        "flow",
        "marginal",
    )
    axiom = users_axiom(predicate, name_beside(taken, predicate))
    return axiom if predicate.factor is None else axiom.times(predicate.factor)


def _listed(text: str, predicates: UserPredicates) -> Iterator[str]:
    for entry in text.split(","):
        is_one = entry.strip() in predicates or ".py" in entry  # a path may hold a plus
        yield from filter(str.strip, [entry] if is_one else _CONJUNCTION.split(entry))


def find_axioms(properties: Properties, predicates: UserPredicates | None = None) -> tuple[Axiom, ...]:
    """The axioms in "PEA,EFA", in "EF1+PEP" or in a list, without repeats. `all` means the paper's nine."""
    names: list[Property] = []
    for entry in properties if isinstance(properties, Iterable) and not isinstance(properties, str) else [properties]:
        for name in _listed(entry, predicates or {}) if isinstance(entry, str) else [entry]:
            names += PAPERS_NINE if isinstance(name, str) and spelling(name) == "all" else [name]
    if not names:
        raise InputError(f"no property was named; choose from {', '.join(AXIOMS)}")
    found: dict[str, Axiom] = {}
    for axiom in (find_axiom(name, predicates) for name in dict.fromkeys(names)):
        namesake = found.setdefault(axiom.name, axiom)
        if (namesake.predicate, namesake.others) != (axiom.predicate, axiom.others):
            raise InputError(f"two different properties are called {axiom.name}; rename one")
    return tuple(found.values())
