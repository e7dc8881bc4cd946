"""Finding a domain, or a user's axiom: by name, in a file, or as an object."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from mechanisms.errors import InputError
from mechanisms.model.domains import DOMAINS, GENERAL, Domain
from mechanisms.model.names import look_up, spelling
from mechanisms.rules.notions import Notion
from mechanisms.running.holdings import notions_in
from mechanisms.running.loading import load_file
from mechanisms.running.predicates import UsersColumnTest

Domains: TypeAlias = str | Domain | Notion | Iterable[str | Notion]
Notions: TypeAlias = Mapping[str, Notion]
"""The user's own, by the bare names that may stand for them."""

IN_FILE = re.compile(r"(.*\.py)(?::(.*))?")


def in_role(role: str, notions: Notions) -> dict[str, Notion]:
    return {name: notion for name, notion in notions.items() if notion.role == role}


def notion_in_file(role: str, path: str, name: str | None) -> Notion:
    found = in_role(role, notions_in(load_file(path)))
    if not found:
        raise InputError(f"{path} has no {role}; write @{role} above its function")
    if not name and len(set(found.values())) > 1:
        raise InputError(f"say which {role} of {path}, like {path}:{next(iter(found))}")
    return found.get(name or next(iter(found))) or look_up(f"{role} in {path}:", name or "", found)


def name_beside(built_in: bool, notion: Notion) -> str:
    """A result must not pass a user's notion off as ours, so one that has a built-in's name gets its file's too."""
    code = getattr(notion.function, "__code__", None)
    file = Path(code.co_filename).name.replace(",", "") if code else ""
    return f"{file if file.endswith('.py') else 'your.py'}:{notion.name}" if built_in else notion.name


def find_domain(parts: Domains, notions: Notions | None = None) -> Domain:
    """Built-in parts and the user's, in a list or separated by commas."""
    if isinstance(parts, Domain):
        return parts
    domain, own = GENERAL, in_role("domain", notions or {})
    for entry in parts if isinstance(parts, Iterable) and not isinstance(parts, str) else [parts]:
        for part in entry.split(",") if isinstance(entry, str) else [entry]:
            domain &= _part(part, own)
    return domain


def _part(part: str | Notion, own: Notions) -> Domain:
    if isinstance(part, Notion):
        if part.role != "domain":
            raise InputError(f"{part.name} is an axiom, and a domain was expected")
        return Domain(tests=(UsersColumnTest(part, name_beside(spelling(part.name) in DOMAINS, part)),))
    if isinstance(part, str) and (in_file := IN_FILE.fullmatch(part.strip())):
        return _part(notion_in_file("domain", in_file[1], in_file[2]), own)
    known: dict[str, Domain | Notion] = {**DOMAINS, **own}
    found = known.get(str(part).strip()) or look_up("domain", part, known)
    return found if isinstance(found, Domain) else _part(found, own)
