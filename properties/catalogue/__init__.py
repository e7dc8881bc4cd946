"""The named properties. Any axiom that is defined in these modules is known to every command."""

from __future__ import annotations

import copyreg
from collections.abc import Iterable
from typing import Any, TypeAlias

from mechanisms.errors import InputError
from mechanisms.model.names import look_up, spelling
from properties.axioms import Axiom
from properties.catalogue import fairness, incentives, pareto

Properties: TypeAlias = str | Axiom | Iterable[str | Axiom]

PAPERS_NINE = ("SP", "OSP", "EFA", "SEFA", "EFP", "SEFP", "BEFP", "PEA", "PEP")
_DEFINED = {
    value.name: value
    for module in (incentives, pareto, fairness)
    for value in vars(module).values()
    if isinstance(value, Axiom)
}
AXIOMS = {name: _DEFINED[name] for name in (*PAPERS_NINE, *_DEFINED)}


def find_axiom(name: str) -> Axiom:
    return look_up("property", spelling(name).replace("-", "").upper() if isinstance(name, str) else name, AXIOMS)


def find_axioms(properties: Properties) -> tuple[Axiom, ...]:
    """The axioms in "PEA,EFA" or in a list, without repeats. `all` means the paper's nine."""
    found: list[Axiom] = []
    for entry in properties if isinstance(properties, Iterable) and not isinstance(properties, str) else [properties]:
        if isinstance(entry, Axiom):
            found.append(entry)
        else:
            for name in filter(str.strip, str(entry).split(",")):
                found += map(find_axiom, PAPERS_NINE if spelling(name) == "all" else [name])
    if not found:
        raise InputError(f"no property was named; choose from {', '.join(AXIOMS)}")
    return tuple(dict.fromkeys(found))


def _pickled(axiom: Axiom) -> Any:
    """A named axiom travels as its name, since the engines know it by its identity."""
    return (find_axiom, (axiom.name,)) if AXIOMS.get(axiom.name) is axiom else object.__reduce_ex__(axiom, 2)


for _kind in {type(axiom) for axiom in AXIOMS.values()}:
    copyreg.pickle(_kind, _pickled)
