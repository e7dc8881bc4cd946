"""The four domains. Each limits every item's utilities by itself, which the any-items proofs rely on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from mechanisms.algebra.rational import ONE, ZERO
from mechanisms.algebra.terms import Binary, Positive, Term, Unknown, term_for
from mechanisms.model.names import look_up


@dataclass(frozen=True)
class Domain:
    """A set of instances."""

    name: str
    summary: str
    zeros: bool = True
    only_ones: bool = False
    identical: bool = False

    def admits(self, column: Sequence[Term]) -> bool:
        """Whether these can be the agents' utilities for one item."""
        return (
            (self.zeros or all(column))
            and (not self.only_ones or set(column) <= {0, 1})
            and (not self.identical or len(set(column)) == 1)
        )

    def contains(self, utilities: Sequence[Sequence[Term]]) -> bool:
        return all(map(self.admits, zip(*utilities)))

    def for_lies(self, lies: str) -> Domain:
        """Where the bids must lie once an agent has misreported."""
        return self if lies == "domain" else GENERAL

    def cases(self, name: str) -> list[Term]:
        """One utility's possibilities, split by whether it is 0."""
        return [ZERO] * self.zeros + [ONE if self.only_ones else term_for(Positive(f"{name}+"))]

    def split_columns(self, agents: int, item: int) -> list[tuple[Term, ...]]:
        """Every column, as one of unknowns for each set of agents who want the item."""
        if self.identical:
            return [(case,) * agents for case in self.cases(f"u_{item}")]
        return list(product(*(self.cases(f"u{agent}_{item}") for agent in range(agents))))

    def open_column(self, agents: int, item: int) -> tuple[Term, ...]:
        """Every column, as one of unknowns."""
        kind = Binary if self.only_ones else Unknown if self.zeros else Positive
        mark = {Binary: "?", Unknown: "", Positive: "+"}[kind]  # an unknown is known by its name alone
        return tuple(term_for(kind(f"u{'' if self.identical else agent}_{item}{mark}")) for agent in range(agents))


GENERAL = Domain("general", "all non-negative real utilities")
DOMAINS = {
    domain.name: domain
    for domain in (
        GENERAL,
        Domain("positive", "all positive real utilities", zeros=False),
        Domain("identical", "all non-negative real utilities on which the agents agree", identical=True),
        Domain("binary", "all 0/1 utilities", only_ones=True),
    )
}


def find_domain(name: str) -> Domain:
    return look_up("domain", name, DOMAINS)
