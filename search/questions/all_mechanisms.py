"""Can any mechanism have these properties? What is quick comes first: the game, small grids, the built-ins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mechanisms.algebra.effort import SECOND
from mechanisms.catalogue import built_ins_for
from mechanisms.errors import InputError, TooLarge, Undecided
from mechanisms.model.instances import Matrix, Size
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom
from properties.catalogue import AXIOMS
from properties.specification import Specification
from properties.verdicts import Result, Scope, Verdict
from search.any_agents.more_agents import holds_with_more_agents
from search.any_agents.proof import AnyAgentsProof, prove_for_any_agents
from search.evidence.queries import emitting
from search.linear_program.grid import Grid
from search.options import Options
from search.prove.emptiness import insist_on_instances
from search.prove.model_checking import Proof, quick_proof
from search.prove.vacuity import cannot_fail, is_vacuous
from search.questions.by_adversary import Adversary
from search.questions.by_synthesis import Synthesis
from search.questions.by_tables import QUICK, Tables
from search.questions.one_mechanism import Start
from search.questions.vetting import possible_by, vetted
from search.workers import progress
from search.workers.limits import run_limited

QUICK_GAME = SECOND / 10


def possibility(axioms: Sequence[Axiom], options: Options, start: Start | None = None) -> Result:
    """`start` is an instance to try before any search."""
    return possibility_of(options.specification(axioms), options, start)


def possibility_of(spec: Specification, options: Options, start: Start | None = None) -> Result:
    if made_to_order := [axiom.name for axiom in spec.axioms if axiom.made_to_order]:
        raise InputError(f"{made_to_order[0]!r} can be asked of one mechanism only; choose from {', '.join(AXIOMS)}")
    options = options.but(lookahead=0)  # the domain has it, and a mechanism that sees less will do
    grid, names = Grid(spec, options.values), ",".join(axiom.name for axiom in spec.axioms)
    blank = replace(spec.blank(options.proof_size), values=grid.values)

    def show(result: Result) -> None:
        progress.show(f"{names}: searching" + "".join(f", {size} done" for size in result.finished[-1:]))

    show(blank)
    result, cut_short = run_limited(partial(_attempts, grid, options, start, blank), options.timeout, show)
    result = blank if result is None else result
    if result.verdict is Verdict.IMPOSSIBLE:
        return replace(result, any_agents=holds_with_more_agents(spec))
    return replace(result, reason=cut_short or result.reason) if result.verdict is Verdict.UNKNOWN else result


def _attempts(grid: Grid, options: Options, start: Start | None, result: Result) -> Iterator[Result]:
    try:
        with emitting(options.emit_smt2, *result.properties):
            for result in _search(grid, options, start, result):  # noqa: B020
                yield _without_false_comfort(result, grid.spec)
    except (Undecided, TooLarge) as doubt:
        if result.verdict is not Verdict.IMPOSSIBLE:
            yield replace(result, verdict=Verdict.UNKNOWN, reason=str(doubt))


def _without_false_comfort(result: Result, spec: Specification) -> Result:
    """Marks a possibility at sizes where every mechanism has the axioms, and otherwise lists no such size."""
    if result.proof or not spec.axioms:
        return result
    if all(is_vacuous(axiom, spec.domain, result.scope, spec.lies) for axiom in spec.axioms):
        return replace(result, vacuous=result.verdict is Verdict.POSSIBLE)
    safe = [size for size in result.finished if all(cannot_fail(a, spec.domain, size, spec.lies) for a in spec.axioms)]
    return replace(result, finished=tuple(size for size in result.finished if size not in safe))


def _search(grid: Grid, options: Options, start: Start | None, blank: Result) -> Iterator[Result]:
    """Each stage yields what it knows as it goes. One that ends on an impossibility or a mechanism ends the search."""
    spec = grid.spec
    insist_on_instances(spec.domain, [Size(max(options.proof_size.agents, 2), options.items or 6)])
    tables, adversary = Tables(grid, options, blank), Adversary(grid, options, blank)
    built_ins = _BuiltIns(spec, options, blank)
    synthesis = Synthesis(adversary, options, blank)
    stages = [
        tables.on_data(start),
        adversary.play(QUICK_GAME, briefly=True),
        tables.size_by_size(QUICK) if not adversary.decides_all else iter(()),
        built_ins.for_any_items(),
        tables.on_counterexamples(built_ins.fell_on),
        synthesis.search(),
        adversary.play_on(unless=built_ins.has_ex_post_part),
        synthesis.verdict(fewest_agents=options.proof_size.agents),
        built_ins.that_survive(),
        synthesis.verdict(fewest_agents=2),
        adversary.verdict() if adversary.decides_all else tables.verdict(),
    ]
    for stage in stages:
        result = blank
        for result in stage:
            yield result
        if result.proof or result.mechanism:
            return


class _BuiltIns:
    def __init__(self, spec: Specification, options: Options, blank: Result) -> None:
        self.spec, self.options, self.blank = spec, options, blank
        self.mechanisms = built_ins_for(spec.domain) if options.built_ins else []
        self.fell_on: list[Matrix] = []
        """The instances that refuted those that were proved for the usual sizes."""

    def for_any_items(self) -> Iterator[Result]:
        """By preference, one that is proved for any number of agents too."""
        for is_proved in (holds_for_any_size, _holds_for_any_items):
            for mechanism in list(self.mechanisms):
                if is_proved(mechanism, self.spec, self.options) and (result := self._vetted(mechanism)) is not None:
                    yield result
                    return

    def that_survive(self) -> Iterator[Result]:
        for mechanism in list(self.mechanisms):
            if scope_of_all(mechanism, self.spec, self.options) and (result := self._vetted(mechanism)) is not None:
                yield result
                return

    def _vetted(self, mechanism: Mechanism) -> Result | None:
        self.mechanisms.remove(mechanism)
        results = []
        for question in self.spec.questions(mechanism):
            results.append(result := vetted(question, self.options.alone()))
            if result.verdict is not Verdict.PROVED:
                self.fell_on += [result.witness.utilities] if result.witness else []
                return None
        return possible_by(mechanism.name, results, self.blank)

    def has_ex_post_part(self) -> bool:
        """Whether one has the ex post axioms for any number of items, so that no adversary can win."""
        part = replace(self.spec, axioms=self.spec.ex_post)
        return any(_holds_for_any_items(mechanism, part, self.options) for mechanism in built_ins_for(part.domain))


def holds_for_any_size(mechanism: Mechanism, spec: Specification, options: Options) -> bool:
    proofs = map(prove_for_any_agents, spec.questions(mechanism))
    return options.any_items and all(isinstance(p, AnyAgentsProof) and not p.only_where_defined for p in proofs)


def _holds_for_any_items(mechanism: Mechanism, spec: Specification, options: Options) -> bool:
    for agents in dict.fromkeys((spec.domain.fewest_agents, options.proof_size.agents)):  # most fail something at once
        if not all(quick_proof(each, Size(agents, 1), options).any_items for each in spec.questions(mechanism)):
            return False
    return True


def scope_of_all(mechanism: Mechanism, spec: Specification, options: Options) -> Scope | None:
    """How far the mechanism is proved to meet the specification, or None if it is not."""
    bound, proofs = options.proof_size, list[Proof]()
    for size in (Size(spec.domain.fewest_agents, min(2, bound.items)), bound):  # most fail something at once
        proofs.clear()
        for question in spec.questions(mechanism):
            proofs.append(quick_proof(question, size, options))
            if not proofs[-1].holds:
                return None
    return Scope(bound.agents, "any" if all(proof.any_items for proof in proofs) else bound.items)
