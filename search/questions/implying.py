"""Settling one implication: by a proof for all mechanisms, or by one mechanism that refutes it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import NamedTuple, TypeAlias

from mechanisms.algebra.solver import prepare_for_forks
from mechanisms.catalogue import BUILT_IN
from mechanisms.errors import DeadEnd, TooLarge, Undecided, show_matrix
from mechanisms.model.instances import Size, largest
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom, Dictatorial
from properties.catalogue.incentives import MEMORYLESS, STEP
from properties.findings import Finding, Status
from properties.question import Question
from properties.specification import Specification
from properties.verdicts import Result, Scope, Verdict
from reports.wording import grounds_of, joined, limit_of, on_domain, scope_of, sizes_in_words
from search.evidence.queries import emitting
from search.implications.dictators import unmatched_instances
from search.implications.proof import follows, follows_on_grid
from search.options import Options
from search.prove.emptiness import insist_on_instances
from search.prove.vacuity import is_vacuous, telling
from search.questions.all_mechanisms import possibility_of
from search.questions.candidates import (
    is_met_by_a_built_in,
    late_refutations,
    left_to_show,
    seeming_to_have,
)
from search.questions.sharing import shared, sharing_answers
from search.questions.vetting import answered, early_refutation, vetted
from search.workers.limits import run_limited

SIZES = (Size(2, 3), Size(3, 2))
THOROUGH = (Size(3, 3),)
ON_GRID = Size(2, 2)

Search: TypeAlias = Callable[[Question, Options], Result | None]


class _Progress(NamedTuple):
    bounds: tuple[Size, ...]
    vacuous: bool = False
    """Whether the bounds are too small for the conclusion to fail."""
    proved: tuple[Size, ...] = ()


@dataclass(frozen=True)
class Implies:
    premises: Specification
    conclusion: Axiom
    agents: int | None = None
    candidates: Sequence[Mechanism] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "conclusion", self.conclusion.on(self.premises.domain))

    def __str__(self) -> str:
        premises = joined(axiom.name for axiom in self.premises.axioms) or "nothing more"
        return f"{premises} ⇒ {self.conclusion.name}{on_domain(self.premises.domain.name, ', ')}"

    @sharing_answers()
    def settle(self, options: Options) -> Finding:
        prepare_for_forks()
        finding = self._vacuous(options) or self._settle(options)
        return replace(finding, caveats=(f"among {self.premises.mechanisms}", *finding.caveats))

    def _settle(self, options: Options) -> Finding:
        usual = THOROUGH if options.thorough else SIZES
        bounds = largest([Size(options.agents or size.agents, options.items or size.items) for size in usual])
        progress, cut_short = run_limited(partial(self._proofs, bounds, options), options.timeout)
        if not self.premises.domain.itemwise:
            cut_short = "implications are not proved on a domain that ties the items together"
        bounds, vacuous, proved = progress or _Progress(bounds)
        utilities = "all real utilities" if self.premises.domain.name == "general" else "all such utilities"
        reach = f"for all {self.premises.mechanisms} and {utilities}, up to {sizes_in_words(proved)}"
        standing = [f"It does hold {reach}."] if proved else []
        about_lotteries = self.conclusion.made_to_order and self.conclusion.needs_lotteries
        if about_lotteries and not cut_short and ON_GRID not in proved and self._holds_on_grid(options):
            standing += [
                f"It does hold at {ON_GRID} on the bids 0, 1 and 2, with the premises assumed on one more item."
            ]
        is_proved, wider = all(size in proved for size in bounds), options.but(agents=options.agents or self.agents)
        for candidate, search in self._searches(is_proved):
            if finding := self._refuted_by(candidate, wider, search=search):
                return replace(finding, notes=(" ".join((*finding.notes, *standing)),))
        if is_proved:
            return Finding(Status.CONFIRMED, (f"{self}: proved {reach}.",), sizes=largest(proved))
        found = f"no mechanism can fail {self.conclusion.name}" if vacuous else "no proof was found"
        why = cut_short or f"{found} up to {sizes_in_words(bounds)}"
        note = f"{self}: open, as {why} and no known mechanism refutes it."
        return Finding(Status.OPEN, (" ".join((note, *standing)),))

    def _vacuous(self, options: Options) -> Finding | None:
        spec = self.premises
        named = tuple(axiom for axiom in spec.axioms if not axiom.made_to_order)
        if not named or is_met_by_a_built_in(spec := replace(spec, axioms=named), options):
            return None
        result = possibility_of(spec, options.but(agents=options.agents or self.agents))
        if result.verdict is not Verdict.IMPOSSIBLE:
            return None
        note = f"{self}: vacuously, as no mechanism has the premises {grounds_of(result)}."
        caveat = f"vacuously: nothing has its premises {limit_of(result)}"
        return Finding(Status.CONFIRMED, (note,), (result,), caveats=(caveat,))

    def _start(self, bounds: tuple[Size, ...], options: Options) -> _Progress:
        """A proof counts only where the conclusion can fail, unless the very claim is that it never does."""
        larger = telling(self.conclusion, self.premises.domain, Size(2, bounds[0].items))
        if any(map(self._can_fail, bounds)):
            return _Progress(tuple(filter(self._can_fail, bounds)))
        if options.items is None and self._can_fail(larger):
            return _Progress((larger,))
        return _Progress(bounds, vacuous=bool(self.premises.axioms) or self._can_fail(larger))

    def _can_fail(self, size: Size) -> bool:
        return not is_vacuous(self.conclusion, self.premises.domain, Scope(*size), self.premises.lies)

    def _proofs(self, bounds: tuple[Size, ...], options: Options) -> Iterator[_Progress]:
        proved: list[Size] = []
        insist_on_instances(self.premises.domain, bounds)
        yield (state := self._start(bounds, options))
        if state.vacuous:
            return
        with emitting(options.emit_smt2, str(self)):
            for size in dict.fromkeys(size for bound in state.bounds for size in bound.sizes_within()):
                with suppress(Undecided, TooLarge):
                    ready = all(smaller in proved for smaller in size.sizes_within()[:-1])
                    if ready and follows(self.premises, self.conclusion, size):
                        proved.append(size)
                        if size in state.bounds or self._can_fail(size):
                            yield (state := state._replace(proved=(*state.proved, size)))

    def _holds_on_grid(self, options: Options) -> bool:
        """On a grid, SP allows a slight dependence on the past that large utilities rule out.

        So what the premises are proved to imply for all real utilities takes the place of those about lies.
        """
        lemmas = _lemmas(replace(self.premises, axioms=tuple(a for a in self.premises.axioms if a.about_lies)), options)
        others = [axiom for axiom in self.premises.axioms if not (lemmas and axiom.about_lies)]

        def prove() -> Iterator[bool]:
            with emitting(options.emit_smt2, str(self)), suppress(Undecided, TooLarge):
                yield follows_on_grid(replace(self.premises, axioms=(*lemmas, *others)), self.conclusion, ON_GRID)

        return bool(run_limited(prove, options.timeout)[0])

    def _searches(self, is_proved: bool) -> Iterator[tuple[Mechanism, Search]]:
        """The quick ones first. Candidates are tried after a proof too, since that stops at a few items."""
        if not (is_proved or isinstance(self.conclusion, Dictatorial)):
            yield from ((candidate, early_refutation) for candidate in self.candidates)
        for candidate in self.candidates:
            yield candidate, partial(self._about_a_built_in, is_proved) if candidate in self._built_ins else vetted

    @property
    def _built_ins(self) -> tuple[Mechanism, ...]:
        return tuple(each for each in self.candidates if each in BUILT_IN.values())

    def _seeming(self, candidate: Mechanism, options: Options) -> list[Mechanism]:
        """The built-ins are sifted together. A user's rule may be faulty, so it is not run before its turn."""
        together = self._built_ins if candidate in self._built_ins else (candidate,)
        return seeming_to_have(self.premises, tuple(c for c in together if c not in self.conclusion.others), options)

    def _about_a_built_in(self, is_proved: bool, question: Question, options: Options) -> Result | None:
        """Its larger sizes need no proof. After a proof few are refuted, so all are then searched at once."""
        if not is_proved and (bounded := answered(question, options.to_prove_only())).verdict is Verdict.REFUTED:
            return bounded
        together = self._seeming(question.mechanism, options) if is_proved else [question.mechanism]
        questions = [replace(question, mechanism=each) for each in together]
        return late_refutations(questions, options).get(question.mechanism)

    def _refuted_by(self, candidate: Mechanism, options: Options, *, search: Search) -> Finding | None:
        """It must be proved to have the premises, survive a wider search on them, and lack the conclusion."""
        if candidate not in self._seeming(candidate, options):
            return None
        if (lack := self._lack(candidate, options, search)) is None:
            return None
        if (agents := len(lack.instances[0])) > options.proof_size.agents:  # the premises must be proved for as many
            options = options.but(agents=agents)
        premises = [
            vetted(question, options, deeper=candidate not in self._built_ins)
            for question in left_to_show(self.premises, candidate)
        ]
        if any(result.verdict is not Verdict.PROVED or result.vacuous for result in premises):
            return None
        weakest = min(premises, key=lambda result: (result.scope.items == "any", result.any_agents), default=None)
        having = f" has the premises (proved for {scope_of(weakest)}), yet" if weakest is not None else ":"
        note = f"{self}: fails as stated. {candidate.name}{having} {lack.notes[0]}."
        return replace(lack, notes=(note,), evidence=(*premises, *lack.evidence))

    def _lack(self, candidate: Mechanism, options: Options, search: Search) -> Finding | None:
        if isinstance(self.conclusion, Dictatorial):
            return run_limited(partial(self._unmatched, candidate, self.conclusion, options), options.timeout)[0]
        if not self.conclusion.checkable:
            return None
        question = Question(candidate, self.conclusion, self.premises.domain)
        result = search(question, options)
        if result is None or result.verdict is not Verdict.REFUTED or result.witness is None:
            return None
        note = f"on {show_matrix(result.witness.utilities)}, {result.explanation}"
        return Finding(Status.REFUTED, (note,), (result,), (result.witness.utilities,))

    def _unmatched(self, candidate: Mechanism, conclusion: Dictatorial, options: Options) -> Iterator[Finding]:
        for agents in range(2, options.proof_size.agents + 1):
            with suppress(Undecided, TooLarge, DeadEnd):
                if instances := unmatched_instances(candidate, conclusion, self.premises.domain, agents):
                    orders = "lottery over orders" if conclusion.mixed else "order"
                    note = (
                        f"no one {orders} matches it on {' and '.join(map(show_matrix, instances))} "
                        f"(if the {orders} may depend on the instance, this is no counterexample)"
                    )
                    yield Finding(Status.REFUTED, (note,), instances=tuple(instances))
                    return


@shared
def _lemmas(about_lies: Specification, options: Options) -> list[Axiom]:
    sizes = Size(ON_GRID.agents, ON_GRID.items + 1).sizes_within()
    wanted = () if about_lies.domain.chores else (STEP, MEMORYLESS)

    def prove() -> Iterator[list[bool]]:
        with emitting(options.emit_smt2, "lemmas"), suppress(Undecided, TooLarge):
            yield [all(follows(about_lies, lemma, size) for size in sizes) for lemma in wanted]

    return list(compress(wanted, run_limited(prove, options.timeout)[0] or ()))
