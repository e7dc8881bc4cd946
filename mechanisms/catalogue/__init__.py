"""The built-in mechanisms. Any that is defined in these modules is known to every command."""

from mechanisms.catalogue import corrections, paper
from mechanisms.rules.definition import Mechanism

BUILT_IN = {
    value.name: value
    for module in (paper, corrections)
    for value in vars(module).values()
    if isinstance(value, Mechanism)
}
