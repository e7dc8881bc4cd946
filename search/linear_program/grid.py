"""Every constraint that some axioms put on the bids of a grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product

from mechanisms.algebra import effort
from mechanisms.algebra.formulas import Formula, all_of, positive
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.terms import never_negative
from mechanisms.errors import InputError
from mechanisms.model.classes import MechanismClass
from mechanisms.model.domains import GENERAL, Domain
from mechanisms.model.foresight import Known
from mechanisms.model.instances import Size, prefix, replaced, transpose
from properties.constraints import LAWS, Bids, Constraint, Meaning, Report, Unknowns
from properties.specification import Specification

System = dict[Constraint, Meaning]

MOST_COLUMNS = 10_000
MOST_CHOICES = 500_000
"""Of the known numbers. With more, they are not even listed."""
A_TEST = 10
"""Units of effort for testing an item under one choice of the known numbers."""


def prefixes(instances: Iterable[Bids]) -> dict[Bids, None]:
    """The instances and all their beginnings, each after its own."""
    return {prefix(bids, items): None for bids in instances for items in range(1, len(bids[0]) + 1)}


def system(
    spec: Specification,
    unknowns: Unknowns,
    instances: Iterable[Bids],
    lies: Callable[[Bids], Iterable[Report]],
    *,
    lotteries: bool = False,
) -> System:
    """The axioms on every prefix that is in the domain, and the laws on every history that they mention."""
    found: System = {}

    def add(constraints: Iterable[Constraint]) -> None:
        for constraint in constraints:
            meaning = unknowns.meaning(constraint)
            if meaning.premise is not False and not _is_idle(meaning):
                within = _where_in_domain(spec, constraint)
                if within is not False:
                    found[constraint] = meaning._replace(premise=all_of((meaning.premise, within)))

    if spec.domain.lookahead:
        add(_with_lookahead(spec, unknowns, instances, lotteries=lotteries or spec.lotteries))
        return found
    mentioned = prefixes(instances)
    incentives, lie_domain = any(axiom.about_lies for axiom in spec.axioms), spec.lie_domain
    for bids in [bids for bids in mentioned if may_be_in(spec.domain, bids)]:
        told = [(lie, replaced(bids, *lie)) for lie in lies(bids)] if incentives else []
        allowed = [(lie, lied) for lie, lied in told if may_be_in(lie_domain, lied)]
        mentioned.update(prefixes(lied for _, lied in allowed if lied not in mentioned))
        for axiom in spec.axioms:
            add(unknowns.instances_of(axiom, bids, [lie for lie, _ in allowed]))
    for bids in mentioned:
        add(unknowns.laws(bids, lotteries=lotteries or spec.lotteries))
    return found


def _with_lookahead(
    spec: Specification, unknowns: Unknowns, instances: Iterable[Bids], *, lotteries: bool
) -> Iterator[Constraint]:
    """The axioms and the laws after each item, each with all that has been in view by then."""
    ahead = spec.domain.lookahead
    turns = ((prefix(bids, items + ahead), items) for bids in instances for items in range(1, len(bids[0]) + 1))
    for seen, items in dict.fromkeys(turns):
        within, given = unknowns.seeing(seen), prefix(seen, items)
        of_axioms = (within.instances_of(axiom, given) for axiom in spec.axioms)
        for constraint in chain(within.laws(given, lotteries=lotteries), *of_axioms):
            yield constraint._replace(utilities=seen, judged=items)


def may_be_in(domain: Domain, bids: Bids) -> bool:
    """On numbers, whether the instance is in the domain. On unknowns, `domain.condition` says where."""
    return domain == GENERAL or (all(map(domain.has_form, zip(*bids))) and domain.condition(bids) is not False)


def _where_in_domain(spec: Specification, constraint: Constraint) -> Formula:
    if constraint.axiom in LAWS or not (spec.domain.normalized or spec.domain.tests):
        return True
    return all_of((spec.domain.condition(constraint.utilities), spec.lie_domain.condition(constraint.bids)))


def _is_idle(meaning: Meaning) -> bool:
    if meaning.equation:
        return not any(meaning.alternatives)
    return any(positive(t) is True if t in meaning.strict else never_negative(t) for t in meaning.alternatives)


def columns_by_known(
    domain: Domain, values: Sequence[Rational], agents: int
) -> Iterator[tuple[Known, list[tuple[Rational, ...]]]]:
    """Each choice of the known numbers from the values, with its items; unless an earlier one has them all too."""
    usable = [value for value in values if domain.has_form([value])]
    every = [(value,) * agents for value in usable] if domain.identical else list(product(usable, repeat=agents))
    earlier: list[set[tuple[Rational, ...]]] = [set()]
    for known in [domain.known] if domain.known.names else Known.among(domain.knows, values, agents):
        effort.spend(A_TEST * len(every) * bool(domain.knows))
        columns = list(filter(replace(domain, known=known).admits, every))
        if not any(each.issuperset(columns) for each in earlier):
            earlier.append(set(columns))
            yield known, columns


class Grid:
    """The instances whose bids all come from a few values."""

    def __init__(self, spec: Specification, values: Sequence[Fraction] | None) -> None:
        self.spec = spec
        self.values = tuple(values or default_values(spec.domain))
        self._bids = [Rational(value) for value in self.values]
        self._truths = [bid for bid in self._bids if spec.domain.has_form([bid])]
        self._parts: dict[int, list[Grid]] = {}
        if not any(self._truths):
            raise InputError(f"no positive value of the grid is in the {spec.domain.name} domain; add 1 to values")

    def parts(self, agents: int) -> list[Grid]:
        """A grid for each choice of the known numbers. A mechanism may treat each in its own way."""
        if not self.spec.domain.knows or self.spec.domain.known.names:
            return [self]
        if agents not in self._parts:
            choices = columns_by_known(self.spec.domain, self._bids, agents)
            self._parts[agents] = [Grid(self.spec.knowing(known), self.values) for known, _ in choices]
        return self._parts[agents]

    def columns(self, agents: int) -> list[tuple[Rational, ...]]:
        return next((columns for _, columns in columns_by_known(self.spec.domain, self._bids, agents)), [])

    def instances(self, size: Size) -> Iterator[Bids]:
        domain = self.spec.domain
        if not domain.normalized:
            return map(transpose, product(self.columns(size.agents), repeat=size.items))
        rows = self._rows(self._truths, size.items)
        tables = [(row,) * size.agents for row in rows] if domain.identical else product(rows, repeat=size.agents)
        return filter(domain.contains, tables)

    def up_to(self, size: Size) -> list[Bids]:
        """With the shorter instances too, where they are not the beginnings of longer ones."""
        lengths = range(1, size.items + 1) if self.spec.domain.normalized else [size.items]
        return [bids for items in lengths for bids in self.instances(Size(size.agents, items))]

    def insist_on_instances(self, sizes: Iterable[Size]) -> None:
        domain = self.spec.domain
        cases = ((part, size) for size in sizes for part in self.parts(size.agents))
        if not any(
            any(part.instances(size)) if domain.normalized else part.columns(size.agents) for part, size in cases
        ):
            raise InputError(f"the {domain.name} domain has no instance on this grid; give other values")

    def lies(self, bids: Bids) -> Iterator[Report]:
        return product(range(len(bids)), self._rows(self._bids, len(bids[0])))

    def _rows(self, values: Sequence[Rational], items: int) -> list[tuple[Rational, ...]]:
        rows: list[tuple[Rational, ...]] = [()]
        for _ in range(items):
            rows = [(*row, value) for row in rows for value in values if self._can_go_on(row, value)]
        return [row for row in rows if self.spec.domain.is_whole([row])]

    def _can_go_on(self, row: Sequence[Rational], value: Rational) -> bool:
        return not self.spec.domain.normalized or sum(row) + value <= 1

    def cost(self, size: Size) -> int:
        """About how many constraints the size has."""
        (agents, items), domain = size, self.spec.domain
        if domain.knows and not domain.known.names:
            choices: int = len(self.values) ** (agents * len(domain.knows))
            return choices if choices > MOST_CHOICES else sum(part.cost(size) for part in self.parts(agents))
        true_rows, any_rows = (
            len(self._rows(values, items)) if domain.normalized else len(values) ** items
            for values in (self._truths, self._bids)
        )
        instances: int = true_rows ** (1 if domain.identical else agents)
        if domain.tests and not domain.normalized and len(self._truths) ** agents < MOST_COLUMNS:
            instances = len(self.columns(agents)) ** items
        incentives = sum(axiom.about_lies for axiom in self.spec.axioms)
        bidders = Fraction(agents * sum(map(bool, self._truths)), len(self._truths))
        return instances * (cost_of_one(self.spec, size, bidders) + int(agents * any_rows * incentives))


def default_values(domain: Domain) -> list[Fraction]:
    if domain.binary:
        return [Fraction(0), Fraction(1)]
    if domain.values is not None:
        return list(domain.values)
    usual = [Fraction(quarters, 4) for quarters in range(5)] if domain.normalized else map(Fraction, (0, 1, 2))
    return sorted({*usual, *(value for test in domain.tests for value in test.constants())})


def cost_of_one(spec: Specification, size: Size, bidders: Fraction) -> int:
    """About how many constraints an instance has, apart from its lies, with this many bidders for an item."""
    agents, items = size
    owners = (
        bidders
        if spec.mechanism_class is MechanismClass.NON_WASTEFUL
        else Fraction(agents + (spec.mechanism_class is MechanismClass.ALL))
    )
    allocations = int(owners**items) if spec.lotteries else 0
    return allocations + agents * agents * len(spec.axioms) // 2
