"""What the names in a saved file stand for. A user's axiom or domain is taken only from code that they named."""

from __future__ import annotations

from dataclasses import replace

from mechanisms.errors import InputError
from mechanisms.model.domains import GENERAL, built_in_domain
from mechanisms.model.instances import utility
from mechanisms.rules.notions import Notion
from mechanisms.running.notions import Notions, find_domain, in_role
from properties.axioms import Axiom
from properties.catalogue import built_in_axiom, find_axiom, split_factor
from properties.demand import Demand
from properties.verdicts import Result


def demand_of(result: Result, notions: Notions) -> Demand:
    own = dict(result.own)

    def users(role: str, name: str) -> Notion:
        for notion in in_role(role, notions).values():
            if notion.name == name.rpartition(".py:")[2]:
                return notion
        raise InputError(f"it is about the {role} {name!r}, which is not built in; name its file with --code FILE.py")

    def axiom(name: str) -> Axiom:
        factor, _, plain = split_factor(name)
        if plain in own:
            notion = users("axiom", plain)
            theirs = find_axiom(notion if notion.factor is None else notion.with_factor(1))
            found = theirs.times(utility(factor), typed=factor) if factor else theirs
            return replace(found, name=name)  # its file may have been renamed since
        if (ours := built_in_axiom(name)) is None:
            raise InputError(f"there is no property {name!r}")
        return ours

    domain = GENERAL
    for part in result.domain.split(","):
        domain &= find_domain(users("domain", part)) if part in own else built_in_domain(part)
    return Demand(tuple(map(axiom, result.properties)), domain, result.lies, result.among)
