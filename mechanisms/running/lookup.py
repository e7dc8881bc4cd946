"""Finding a domain, or a user's axiom: by name, in a file, or as an object."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from mechanisms.errors import InputError
from mechanisms.model.domains import DOMAINS, GENERAL, Domain, few_values
from mechanisms.model.names import look_up, spelling
from mechanisms.rules.predicates import UserPredicate
from mechanisms.running.evaluator import UsersColumnTest
from mechanisms.running.holdings import predicates_in
from mechanisms.running.loading import IN_FILE, load_file

Domains: TypeAlias = str | Domain | UserPredicate | Iterable[str | UserPredicate]
UserPredicates: TypeAlias = Mapping[str, UserPredicate]
"""The user's own, by the bare names that may stand for them."""


def in_role(role: str, predicates: UserPredicates) -> dict[str, UserPredicate]:
    return {name: predicate for name, predicate in predicates.items() if predicate.role == role}


def predicate_in_file(role: str, path: str, name: str | None) -> UserPredicate:
    found = in_role(role, predicates_in(load_file(path)))
    if not found:
        raise InputError(f"{path} has no {role}; write @{role} above its function")
    if not name and len(set(found.values())) > 1:
        raise InputError(f"say which {role} of {path}, like {path}:{next(iter(found))}")
    return found.get(name or next(iter(found))) or look_up(f"{role} in {path}:", name or "", found)


def name_beside(built_in: bool, predicate: UserPredicate) -> str:
    """A result must not pass a user's predicate off as ours, so one that has a built-in's name gets its file's too."""
    code = getattr(predicate.function, "__code__", None)
    file = Path(code.co_filename).name.replace(",", "") if code else ""
    return f"{file if file.endswith('.py') else 'your.py'}:{predicate.name}" if built_in else predicate.name


def find_domain(parts: Domains, predicates: UserPredicates | None = None) -> Domain:
    """Built-in parts and the user's, in a list or separated by commas."""
    if isinstance(parts, Domain):
        return parts
    domain, own = GENERAL, in_role("domain", predicates or {})
    for entry in parts if isinstance(parts, Iterable) and not isinstance(parts, str) else [parts]:
        for part in entry.split(",") if isinstance(entry, str) else [entry]:
            domain &= _part(part, own)
    return domain


def _part(part: str | UserPredicate, own: UserPredicates) -> Domain:
    if isinstance(part, UserPredicate):
        if part.role != "domain":
            raise InputError(f"{part.name} is an axiom, and a domain was expected")
        return Domain(tests=(UsersColumnTest(part, name_beside(spelling(part.name) in DOMAINS, part)),))
    if isinstance(part, str) and (in_file := IN_FILE.fullmatch(part.strip())):
        return _part(predicate_in_file("domain", in_file[1], in_file[2]), own)
    known: dict[str, Domain | UserPredicate] = {**DOMAINS, **own}
    found = known.get(str(part).strip()) or few_values(part) or look_up("domain", part, known, or_in_file=True)
    return found if isinstance(found, Domain) else _part(found, own)
