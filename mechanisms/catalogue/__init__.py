"""The built-in mechanisms. Any that is defined in these modules is known to every command."""

from mechanisms.catalogue import corrections, paper
from mechanisms.model.domains import Domain
from mechanisms.rules.definition import Mechanism

BUILT_IN = {
    value.name: value
    for module in (paper, corrections)
    for value in vars(module).values()
    if isinstance(value, Mechanism)
}


def built_ins_for(domain: Domain) -> list[Mechanism]:
    """Those that may be run on the domain. No chore may be discarded."""
    return [each for each in BUILT_IN.values() if not (domain.chores and each is corrections.discard_all)]
