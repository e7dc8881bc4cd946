"""Can any mechanism have these properties? Small grids first, then the built-ins, then larger grids."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product

from mechanisms.catalogue import built_ins_for
from mechanisms.errors import InputError, TooLarge, Undecided
from mechanisms.model.instances import Matrix, Size, size_of
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom
from properties.catalogue import AXIOMS
from properties.constraints import Bids
from properties.demand import Demand
from properties.verdicts import Result, Scope, Verdict
from properties.witness import Names, Witness
from reports.wording import joined
from search.answers.vetting import vetted
from search.evidence.queries import emitting
from search.options import Options
from search.prove.ladder import Proof, quick_proof
from search.universal.feasibility import conflict, irreducible
from search.universal.grid import Grid, cost_of_one, system
from search.universal.impossibility import impossibilities
from search.work import progress
from search.work.limits import run_limited

QUICK = 2_000
AFFORDABLE_UNASKED = 120_000
AFFORDABLE = 500_000
"""Estimated constraints: before the built-ins are tried; when no size was asked for; at all."""


def possibility(axioms: Sequence[Axiom], options: Options, start: tuple[Witness, Names] | None = None) -> Result:
    """`start` is an instance to try before the grid."""
    return possibility_of(options.demand(axioms), options, start)


def possibility_of(demand: Demand, options: Options, start: tuple[Witness, Names] | None = None) -> Result:
    if made_to_order := [axiom.name for axiom in demand.axioms if axiom.made_to_order]:
        raise InputError(f"{made_to_order[0]!r} can be asked of one mechanism only; choose from {', '.join(AXIOMS)}")
    grid, names = Grid(demand, options.values), [axiom.name for axiom in demand.axioms]
    blank = replace(demand.blank(options.proof_size), values=grid.values)

    def show(result: Result) -> None:
        progress.show(f"{','.join(names)}: searching" + "".join(f", {size} done" for size in result.finished[-1:]))

    show(blank)
    result, cut_short = run_limited(partial(_attempts, grid, options, start, blank), options.timeout, show)
    result = result or blank
    return replace(result, reason=result.reason or cut_short) if result.verdict is Verdict.UNKNOWN else result


def _attempts(grid: Grid, options: Options, start: tuple[Witness, Names] | None, result: Result) -> Iterator[Result]:
    try:
        with emitting(options.emit_smt2, *result.properties):
            for result in _search(grid, options, start, result):  # noqa: B020
                yield result
    except (Undecided, TooLarge) as doubt:
        if result.verdict is not Verdict.IMPOSSIBLE:
            yield replace(result, reason=str(doubt))


def _search(grid: Grid, options: Options, start: tuple[Witness, Names] | None, result: Result) -> Iterator[Result]:
    demand, bound = grid.demand, options.proof_size
    if start is not None and (proofs := _on_data(grid, start[0].utilities, start[1], result)):
        yield from proofs
        return
    asked = options.agents is not None or options.items is not None
    built_ins_left, too_large = options.built_ins, list[Size]()
    for size in [*bound.ladder(), None]:
        if built_ins_left and (size is None or grid.cost(size) > QUICK):
            built_ins_left = False
            if named := _by_built_in(demand, options, result):
                yield named
                return
        if size is None:
            break
        if any(smaller.within(size) for smaller in too_large):
            continue
        if grid.cost(size) > (AFFORDABLE if asked else AFFORDABLE_UNASKED):
            too_large.append(size)
        elif not (instances := list(grid.instances(size))):
            continue
        elif proofs := _contradiction(grid, instances, result):
            yield from proofs
            return
        else:
            yield (result := replace(result, finished=(*result.finished, size)))
    if not (result.finished or too_large):
        raise InputError(f"no instance of the {demand.domain.name} domain is on the grid; give other values")
    if too_large:
        refusal = f"{too_large[0]} on this grid needs about {grid.cost(too_large[0]):,} constraints"
        advice = (
            "ask for fewer values, agents or items"
            if grid.cost(too_large[0]) > AFFORDABLE
            else "ask for that size to have it tried"
        )
        result = replace(result, reason=f"{refusal}; {advice}")
    if result.finished and not (too_large and asked):
        result = replace(result, verdict=Verdict.POSSIBLE, scope=Scope(*result.finished[-1]))
    yield result


def _on_data(grid: Grid, utilities: Matrix, names: Names, result: Result) -> Iterator[Result] | None:
    """A proof on the fewest of the user's agents and items that one can be cut down to."""
    size = size_of(utilities)
    if cost_of_one(grid.demand, size, Fraction(size.agents)) * size.items > AFFORDABLE_UNASKED:
        raise TooLarge(f"the data, at {size}, is too large to ask this of all mechanisms; take a part")

    def proofs_on(parts: list[tuple[str, int]]) -> Iterator[Result] | None:
        agents, items = ([index for kind, index in parts if kind == wanted] for wanted in ("agent", "item"))
        if len(agents) < 2 or not items:
            return None
        kept = names.only(agents, items)
        told = replace(
            result, values=None, explanation=f"in the data, these are {joined(kept.agents)}, and {joined(kept.items)}"
        )
        part = tuple(tuple(utilities[agent][item] for item in items) for agent in agents)
        return _contradiction(grid, [part], told, with_lies=False)

    everything = [*product(["agent"], range(size.agents)), *product(["item"], range(size.items))]
    if proofs_on(everything) is None:
        return None
    return proofs_on(irreducible(everything, lambda parts: None if proofs_on(parts) is None else parts))


def _contradiction(
    grid: Grid, instances: Iterable[Bids], result: Result, *, with_lies: bool = True
) -> Iterator[Result] | None:
    unknowns = grid.demand.unknowns()
    constraints = system(grid.demand, unknowns, instances, grid.lies if with_lies else lambda bids: ())
    core = conflict(constraints)
    return None if core is None else impossibilities(grid.demand, result, unknowns, constraints, core)


def _by_built_in(demand: Demand, options: Options, result: Result) -> Result | None:
    """One that is proved for any number of items; or else one that survives a wider search."""
    bounded = []
    for mechanism in built_ins_for(demand.domain):
        if scope := scope_of_all(mechanism, demand, options):
            named = replace(result, mechanism=mechanism.name, built_in=True, verdict=Verdict.POSSIBLE, scope=scope)
            if scope.items == "any":
                return named
            bounded.append((mechanism, named))
    for mechanism, named in bounded:
        if all(vetted(question, options.alone()).verdict is Verdict.PROVED for question in demand.questions(mechanism)):
            return named
    return None


def scope_of_all(mechanism: Mechanism, demand: Demand, options: Options) -> Scope | None:
    """How far the mechanism is proved to meet the demand, or None if it is not."""
    bound, proofs = options.proof_size, list[Proof]()
    for size in (Size(2, min(2, bound.items)), bound):  # most fail something at once
        proofs.clear()
        for question in demand.questions(mechanism):
            proofs.append(quick_proof(question, size, options))
            if not proofs[-1].holds:
                return None
    return Scope(bound.agents, "any" if all(proof.any_items for proof in proofs) else bound.items)
