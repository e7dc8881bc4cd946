"""Every constraint that some axioms put on the bids of a grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from mechanisms.algebra.rational import Rational
from mechanisms.algebra.terms import never_negative
from mechanisms.errors import InputError
from mechanisms.model.domains import Domain
from mechanisms.model.instances import Size, prefix, replaced, transpose
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom
from properties.catalogue.pareto import NONWASTEFUL
from properties.constraints import Bids, Constraint, Meaning, Report, Unknowns
from properties.question import Question
from search.options import Options

System = dict[Constraint, Meaning]


@dataclass(frozen=True)
class Demand:
    """Some axioms, asked of every mechanism on a domain."""

    axioms: tuple[Axiom, ...]
    domain: Domain
    lies: str
    wasteful: bool

    @classmethod
    def of(cls, axioms: Iterable[Axiom], options: Options) -> Demand:
        return cls(tuple(axioms), options.utilities, options.lies, options.wasteful)

    @property
    def lie_domain(self) -> Domain:
        return self.domain.for_lies(self.lies)

    @property
    def membership(self) -> Axiom | None:
        """What puts a mechanism in the class."""
        return None if self.wasteful else NONWASTEFUL

    @property
    def mechanisms(self) -> str:
        return "mechanisms, wasteful or not" if self.wasteful else "non-wasteful mechanisms"

    def questions(self, mechanism: Mechanism) -> list[Question]:
        """What one mechanism must be shown to have. It may not waste items on lies either."""
        domains = dict.fromkeys(self.axioms, self.domain) | ({} if self.wasteful else {NONWASTEFUL: self.lie_domain})
        return [Question(mechanism, axiom, domain, self.lies) for axiom, domain in domains.items()]

    @property
    def lotteries(self) -> bool:
        return any(axiom.needs_lotteries for axiom in self.axioms)


def prefixes(instances: Iterable[Bids]) -> dict[Bids, None]:
    """The instances and all their beginnings, each after its own."""
    return {prefix(bids, items): None for bids in instances for items in range(1, len(bids[0]) + 1)}


def system(
    demand: Demand,
    unknowns: Unknowns,
    instances: Iterable[Bids],
    lies: Callable[[Bids], Iterable[Report]],
    *,
    lotteries: bool = False,
) -> System:
    """The axioms on every prefix that is in the domain, and the laws on every history that they mention."""
    found: System = {}
    mentioned = prefixes(instances)

    def add(constraints: Iterable[Constraint]) -> None:
        for constraint in constraints:
            meaning = unknowns.meaning(constraint)
            idle = any(not term if meaning.equation else never_negative(term) for term in meaning.alternatives)
            if meaning.premise is not False and not idle:
                found[constraint] = meaning

    incentives = any(axiom.about_lies for axiom in demand.axioms)
    for bids in [bids for bids in mentioned if demand.domain.contains(bids)]:
        told = [(lie, replaced(bids, *lie)) for lie in lies(bids)] if incentives else []
        allowed = [(lie, lied) for lie, lied in told if demand.lies == "any" or demand.domain.contains(lied)]
        mentioned.update(prefixes(lied for _, lied in allowed if lied not in mentioned))
        for axiom in demand.axioms:
            add(unknowns.instances_of(axiom, bids, [lie for lie, _ in allowed]))
    for bids in mentioned:
        add(unknowns.laws(bids, lotteries=lotteries or demand.lotteries))
    return found


class Grid:
    """The instances whose bids all come from a few values."""

    def __init__(self, demand: Demand, values: Sequence[Fraction] | None) -> None:
        self.demand = demand
        self.values = tuple(values or map(Fraction, (0, 1) if demand.domain.only_ones else (0, 1, 2)))
        self._bids = [Rational(value) for value in self.values]
        self._truths = [bid for bid in self._bids if demand.domain.admits([bid])]
        if not any(self._truths):
            raise InputError(f"no positive value of the grid is in the {demand.domain.name} domain; add 1 to values")

    def instances(self, size: Size) -> Iterator[Bids]:
        same = [(value,) * size.agents for value in self._truths]
        columns = same if self.demand.domain.identical else product(self._truths, repeat=size.agents)
        return map(transpose, product(columns, repeat=size.items))

    def lies(self, bids: Bids) -> Iterator[Report]:
        return product(range(len(bids)), product(self._bids, repeat=len(bids[0])))

    def cost(self, size: Size) -> int:
        """About how many constraints the size has."""
        agents, items = size
        instances: int = len(self._truths) ** (items * (1 if self.demand.domain.identical else agents))
        lies: int = agents * len(self._bids) ** items
        incentives = sum(axiom.about_lies for axiom in self.demand.axioms)
        bidders = Fraction(agents * sum(map(bool, self._truths)), len(self._truths))
        return instances * (cost_of_one(self.demand, size, bidders) + lies * incentives)


def cost_of_one(demand: Demand, size: Size, bidders: Fraction) -> int:
    """About how many constraints an instance has, apart from its lies, with this many bidders for an item."""
    agents, items = size
    allocations = int((agents + 1 if demand.wasteful else bidders) ** items) if demand.lotteries else 0
    return allocations + agents * agents * len(demand.axioms) // 2
