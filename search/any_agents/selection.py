"""A rule that was read, with what is known of it in every round, whatever the number of agents."""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property

from mechanisms.algebra.formulas import negate
from mechanisms.algebra.rational import Rational
from mechanisms.model.domains import Domain
from mechanisms.rules.choices import Shares, read_choice
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.orders import orders
from mechanisms.rules.round import Round
from mechanisms.running.guard import Guard
from mechanisms.system.column import Column
from mechanisms.system.history import History, Start
from search.any_agents.cutoff import AgentSample
from search.any_agents.language import (
    EACH,
    EFFICIENCY,
    WANTS,
    Expression,
    Selection,
    apply,
    both,
    evaluator,
    negation,
    with_measure,
)
from search.any_agents.reader import read_rule
from search.any_agents.values import NotUnderstood

WITHOUT_BEARING = {"rule", "name", "claims", "summary", "predicates", "home", "declared_name", "invariants"}
"""The fields of a Mechanism that may have any value. Whatever else is set changes what the rule is asked or told."""
AGENTS_FOR_COMPARISON = (2, 3, 3, 4, 7)


@dataclass(frozen=True)
class SelectingRule:
    mechanism: Mechanism
    domain: Domain
    selection: Selection

    @classmethod
    def of(cls, mechanism: Mechanism, domain: Domain) -> SelectingRule:
        """Raises NotUnderstood, unless the rule is in the language and raises no error on bids of the domain's form."""
        guard = Guard(mechanism)
        if doubt := guard.inspection.doubt:
            raise NotUnderstood(*doubt.split(": ", 1)[::-1])
        for name in (field.name for field in fields(mechanism) if field.name not in WITHOUT_BEARING):
            if getattr(mechanism, name) and getattr(mechanism, name) is not orders:
                raise NotUnderstood(f"it is declared with {name}=", guard.definition())
        try:
            selection = read_rule(mechanism, chores=domain.chores)
        except NotUnderstood as error:
            raise NotUnderstood(error.what or "it is no plain function", error.place or guard.definition()) from None
        for condition, place, otherwise in selection.preconditions:
            sample = AgentSample(domain, 0)
            agents = {variable: sample.another() for variable in sorted(condition.variables)}
            if sample.find(negate(sample.holds(condition, agents))) is not None:
                raise NotUnderstood(otherwise, place)
        (rule := cls(mechanism, domain, selection))._compare_with_the_code()
        return rule

    def may(self, condition: Expression) -> bool:
        """False if the condition holds of no agent in any round."""
        sample = AgentSample(self.domain, 1)
        return sample.find(sample.holds(condition)) is not None

    @cached_property
    def gives_every_item(self) -> bool:
        return not self.may(negation(apply("some", self.selection.chosen)))

    @cached_property
    def is_defined(self) -> bool:
        """Whether it meets no dead end, and discards no chore."""
        if self.gives_every_item or self.domain.chores:
            return self.gives_every_item
        return not self.may(both(negation(apply("some", self.selection.chosen)), negation(self.selection.discards)))

    @cached_property
    def picks_only_bidders(self) -> bool:
        return self.domain.chores or not self.may(both(self.selection.chosen, negation(WANTS)))

    def with_efficiency_known(self) -> SelectingRule:
        """On identical or 0/1 goods, `stays_efficient` is true of exactly the bidders, until an item is wasted.

        An allocation without waste has the greatest sum of utilities there. So if the rule wastes nothing when it is
        given those answers, then by induction over the items they are the true ones.
        """
        domain = self.domain
        if domain.chores or not (domain.identical or domain.binary) or not self.selection.reads(*EFFICIENCY):
            return self
        chosen = with_measure(self.selection.chosen, EFFICIENCY, "wants")
        plainer = replace(self, selection=self.selection._replace(chosen=chosen))
        return plainer if plainer.gives_every_item and plainer.picks_only_bidders else self

    def _compare_with_the_code(self) -> None:
        """The proofs do not rest on this. It is a second line of defence against a fault in the reader."""
        rng = random.Random(0)
        for agents in AGENTS_FOR_COMPARISON:
            r = random_round(rng, agents, self.domain, items=rng.randrange(4))
            shares = None
            with suppress(Exception):
                shares = read_choice(self.mechanism.rule(r), agents)
            if shares != shares_by(self.selection, r):
                raise NotUnderstood("it does not do what its source was read to mean", self.selection.place)


def shares_by(selection: Selection, r: Round) -> Shares:
    """What the reading says that the rule does in this round."""
    evaluate = evaluator(r)
    chosen = [agent for agent in r.agents if evaluate(selection.chosen, {EACH: agent})]
    if not chosen and evaluate(selection.discards, {}):
        return {None: Rational(1)}
    return {agent: Rational(1, len(chosen)) for agent in chosen}


def random_round(rng: random.Random, agents: int, domain: Domain, items: int) -> Round:
    """After that many items, with bids of the domain's form, and many ties."""

    def column() -> Column:
        values = [0] * (not domain.positive) + [1] + [2, 3] * (not domain.binary)
        bids = [rng.choice(values) for _ in range(agents)]
        bids[rng.randrange(agents)] = values[-1]
        return Column.of([Rational(max(bids) if domain.identical else bid) for bid in bids])

    history = History(Start(agents, orders(agents).sample(rng)))
    for _ in range(items):
        history = history.after(column(), rng.randrange(agents))
    return Round(history, column(), domain.chores)
