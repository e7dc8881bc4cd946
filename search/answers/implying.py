"""Settling one implication: by a proof for all mechanisms, or by one mechanism that refutes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from mechanisms.errors import DeadEnd, TooLarge, Undecided, show_matrix
from mechanisms.model.instances import Size, largest
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom, Dictatorial
from properties.catalogue.incentives import MEMORYLESS, STEP
from properties.findings import Finding, Status
from properties.question import Question
from properties.verdicts import Result, Verdict
from reports.wording import joined, scope_of, sizes_in_words
from search.answers.all_mechanisms import possibility, scope_of_all
from search.answers.one_mechanism import answer_all
from search.evidence.queries import emitting
from search.options import Options
from search.prove.ladder import quick_proof
from search.universal.grid import Demand
from search.universal.implication import follows, follows_on_grid
from search.universal.orders import unmatched_instances
from search.work.limits import run_limited

SIZES = (Size(2, 3), Size(3, 2))
ON_GRID = Size(2, 2)


@dataclass(frozen=True)
class Implies:
    premises: Demand
    conclusion: Axiom
    agents: int = 3
    candidates: Sequence[Mechanism] = ()

    def __str__(self) -> str:
        premises = joined(axiom.name for axiom in self.premises.axioms) or "non-wasteful"
        setting = "" if self.premises.domain.name == "general" else f", on {self.premises.domain.name} utilities"
        return f"{premises} ⇒ {self.conclusion.name}{setting}{', even if wasteful' * self.premises.wasteful}"

    def settle(self, options: Options) -> Finding:
        bounds = largest([Size(options.agents or size.agents, options.items or size.items) for size in SIZES])
        progress, cut_short = run_limited(partial(self._proofs, bounds, options), options.timeout)
        proved, on_grid = progress or ((), False)
        utilities = "all real utilities" if self.premises.domain.name == "general" else "all such utilities"
        reach = f"for all mechanisms and {utilities}, up to {sizes_in_words(proved)}"
        if all(size in proved for size in bounds):
            return Finding(Status.CONFIRMED, (f"{self}: proved {reach}.",), sizes=largest(proved))
        standing = [f"It does hold {reach}."] if proved else []
        if on_grid:
            standing += [
                f"It does hold at {ON_GRID} on the bids 0, 1 and 2, with the premises assumed on one more item."
            ]
        for candidate in self.candidates:
            if finding := self._refuted_by(candidate, options.but(agents=options.agents or self.agents)):
                return replace(finding, notes=(" ".join((*finding.notes, *standing)),))
        if vacuous := self._vacuous(options):
            return vacuous
        why = cut_short or f"no proof was found up to {sizes_in_words(bounds)}"
        note = f"{self}: open, as {why} and no known mechanism refutes it."
        return Finding(Status.OPEN, (" ".join((note, *standing)),))

    def _vacuous(self, options: Options) -> Finding | None:
        demand = self.premises
        named = [axiom for axiom in demand.axioms if not axiom.made_to_order]
        if not named:
            return None
        result = possibility(named, options.but(domain=demand.domain.name, lies=demand.lies, wasteful=demand.wasteful))
        if result.verdict is not Verdict.IMPOSSIBLE:
            return None
        note = f"{self}: vacuously, as no mechanism has the premises on {joined(map(show_matrix, result.instances))}."
        return Finding(Status.CONFIRMED, (note,), (result,))

    def _proofs(self, bounds: Sequence[Size], options: Options) -> Iterator[tuple[tuple[Size, ...], bool]]:
        proved: list[Size] = []
        with emitting(options.emit_smt2, str(self)):
            for size in dict.fromkeys(size for bound in bounds for size in bound.ladder()):
                with suppress(Undecided, TooLarge):
                    ready = all(smaller in proved for smaller in size.ladder()[:-1])
                    if ready and follows(self.premises, self.conclusion, size):
                        proved.append(size)
                        yield tuple(proved), False
            if ON_GRID not in proved and self.conclusion.made_to_order and self.conclusion.needs_lotteries:
                with suppress(Undecided, TooLarge):
                    yield tuple(proved), follows_on_grid(self._with_lemmas(), self.conclusion, ON_GRID)

    def _with_lemmas(self) -> Demand:
        """On a grid, SP allows a slight dependence on the past that large utilities rule out.

        So what the premises are proved to imply for all real utilities takes the place of those about lies.
        """
        sizes = Size(ON_GRID.agents, ON_GRID.items + 1).ladder()
        about_lies = replace(self.premises, axioms=tuple(a for a in self.premises.axioms if a.about_lies))
        lemmas = [lemma for lemma in (STEP, MEMORYLESS) if all(follows(about_lies, lemma, size) for size in sizes)]
        others = [axiom for axiom in self.premises.axioms if not (lemmas and axiom in about_lies.axioms)]
        return replace(self.premises, axioms=(*lemmas, *others))

    def _refuted_by(self, candidate: Mechanism, options: Options) -> Finding | None:
        """It must be proved to have the premises, survive fuzzing on them too, and be shown to lack the conclusion."""
        if not all(axiom.checkable for axiom in self.premises.axioms):
            return None
        lack, _ = run_limited(partial(self._lack, candidate, options), options.timeout)
        if lack is None:
            return None
        premises = answer_all([(each, ()) for each in self.premises.questions(candidate)], options.but(engine="auto"))
        if any(result.verdict is not Verdict.PROVED for result in premises):
            return None
        evidence: list[Result] = list(premises)
        if not lack.notes:
            evidence += answer_all([(self._ask(candidate, self.conclusion), ())], options.but(engine="z3"))
            if (witness := evidence[-1].witness) is None or evidence[-1].verdict is not Verdict.REFUTED:
                return None
            note = f"on {show_matrix(witness.utilities)}, {evidence[-1].explanation}"
            lack = replace(lack, notes=(note,), instances=(witness.utilities,))
        weakest = min(premises, key=lambda result: result.scope.items == "any", default=None)
        having = f" has the premises (proved for {scope_of(weakest)}), yet" if weakest else ":"
        note = f"{self}: fails as stated. {candidate.name}{having} {lack.notes[0]}."
        return replace(lack, notes=(note,), evidence=tuple(evidence))

    def _ask(self, mechanism: Mechanism, axiom: Axiom) -> Question:
        return Question(mechanism, axiom, self.premises.domain)

    def _lack(self, candidate: Mechanism, options: Options) -> Iterator[Finding]:
        """A first sifting. It yields only if the candidate seems to refute the statement."""
        small = options.but(agents=2, items=2, any_items=False)
        if candidate in self.conclusion.others or not scope_of_all(candidate, self.premises, small):
            return
        if not isinstance(self.conclusion, Dictatorial):
            if (
                self.conclusion.checkable
                and quick_proof(self._ask(candidate, self.conclusion), options.proof_size, options).violation
            ):
                yield Finding(Status.REFUTED)
            return
        for agents in range(2, options.proof_size.agents + 1):
            with suppress(Undecided, TooLarge, DeadEnd):
                if instances := unmatched_instances(candidate, self.conclusion, self.premises.domain, agents):
                    orders = "lottery over orders" if self.conclusion.mixed else "order"
                    note = (
                        f"no one {orders} matches it on {' and '.join(map(show_matrix, instances))} "
                        f"(if the {orders} may depend on the instance, this is no counterexample)"
                    )
                    yield Finding(Status.REFUTED, (note,), instances=tuple(instances))
                    return
