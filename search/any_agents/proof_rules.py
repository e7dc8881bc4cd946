"""The proof rules that need no invariant. docs/proofs.md, "Any number of agents", gives each one's argument.

Each takes a rule that meets no dead end, unless it says otherwise. Each is sufficient and none is necessary.
"""

from __future__ import annotations

from mechanisms.algebra.formulas import Formula, all_of, any_of, greater, negate, positive
from mechanisms.algebra.rational import ONE, ZERO
from mechanisms.algebra.terms import Positive, Term, Unknown, known, never_negative, term_for
from mechanisms.system.variables import VARIABLES
from properties.axioms import Additive, Axiom, ExPost, Incentive, Lie, NoTrade
from properties.axioms.additive import Item
from properties.catalogue.pareto import PEP
from search.any_agents.cutoff import AgentSample
from search.any_agents.language import EACH, EFFICIENCY, OF_THE_STATE, apply, both, measure, negation
from search.any_agents.selection import SelectingRule

SIZES_OF_BIDS = ("bid", *EFFICIENCY)
PAST_BIDS = (*(name for name in OF_THE_STATE if VARIABLES[name].valued), *EFFICIENCY)
HISTORY = (*OF_THE_STATE, *EFFICIENCY)
"""All of it but the item's index, which is the same for everyone and under every lie."""
WINNER, RIVAL = range(2)


def no_lie_pays(axiom: Axiom, rule: SelectingRule) -> bool:
    """The rule must have been read for all the bids that a liar may make."""
    if not isinstance(axiom, Incentive):
        return False
    reads = rule.selection.reads
    if rule.domain.chores and not reads("wants", *SIZES_OF_BIDS):  # a lie can reach the rule only as a past bid
        return axiom.lies_about == "last" or not reads(*PAST_BIDS)
    if axiom.lies_about != "last" and reads(*HISTORY):
        return False
    if axiom.lies_about == "earlier":
        return True
    if rule.domain.chores or reads(*SIZES_OF_BIDS) or not rule.picks_only_bidders:
        return False
    # A lie changes its own item alone. There, a bid of 0 gets nothing, and all other bids get the same.
    margins = (known(axiom.margin(Lie(truth, bid, truth, bid))) for truth in (ZERO, ONE) for bid in (ZERO, ONE))
    return all(margin == 0 if axiom.equal else margin >= 0 for margin in margins)


def serves_a_bidder(axiom: Axiom, rule: SelectingRule) -> bool:
    if not isinstance(axiom, NoTrade) or axiom.cycles:
        return False
    return rule.gives_every_item and (axiom.only_discards or rule.picks_only_bidders)


def serves_a_highest_bidder(axiom: Axiom, rule: SelectingRule) -> bool:
    """On chores, a lowest."""
    sample = AgentSample(rule.domain, 2)
    own, other = sample.bid(WINNER), sample.bid(RIVAL)
    is_outbid = greater(own, other) if rule.domain.chores else greater(other, own)
    return axiom.met_by_best_welfare and rule.gives_every_item and _never(rule, sample, is_outbid)


def serves_in_a_fixed_order(axiom: Axiom, rule: SelectingRule) -> bool:
    """By index, up or down; or by the drawn order, for an axiom that does not mix the draws."""
    if not (axiom.met_by_dictators and rule.gives_every_item and rule.picks_only_bidders) or rule.domain.chores:
        return False
    sample = AgentSample(rule.domain, 2)
    for order in ("index", "rank") if axiom.about_allocations else ("index",):
        is_behind = greater(sample.measured(order, WINNER), sample.measured(order, RIVAL))
        if any(_never(rule, sample, positive(sample.bid(RIVAL)), side) for side in (is_behind, negate(is_behind))):
            return True
    return False


def _never(rule: SelectingRule, sample: AgentSample, *conditions: Formula) -> bool:
    return sample.find(sample.holds(rule.selection.chosen, WINNER), *conditions) is None


def treats_agents_alike(axiom: Axiom, rule: SelectingRule) -> bool:
    """Agents that the rule cannot tell apart have equal chances of an item, so no item puts one of them behind."""
    domain = rule.domain
    if not isinstance(axiom, Additive) or rule.selection.reads("index"):
        return False
    equal_chance, more = term_for(Positive("1/n")), term_for(Unknown("more"))
    items: list[Item]
    if axiom.among_equals or _sees_all_alike(rule):
        chance: Term = equal_chance if rule.gives_every_item and not axiom.among_equals else more
        columns = [(bid, bid) for bid in domain.cases("u")] if axiom.among_equals else domain.split_columns(2, 0)
        items = [Item(mine, chance, theirs, chance, equal_chance) for mine, theirs in columns]
    elif _sees_bidders_alike(rule):
        chance = equal_chance + more if rule.gives_every_item else more
        columns = domain.split_columns(2, 0)
        items = [Item(u, chance if u else ZERO, v, chance if v else ZERO, equal_chance) for u, v in columns]
    else:
        return False
    return all(never_negative(axiom.plain().factor.margin(axiom.has(item), axiom.due(item))) for item in items)


def _sees_all_alike(rule: SelectingRule) -> bool:
    """Whether the bids that it reads are the same for everyone."""
    reads, domain = rule.selection.reads, rule.domain
    return domain.identical or not (reads(*SIZES_OF_BIDS, *PAST_BIDS) or (reads("wants") and not domain.positive))


def _sees_bidders_alike(rule: SelectingRule) -> bool:
    """Whether it chooses only bidders, and reads nothing in which two of them differ."""
    reads, domain = rule.selection.reads, rule.domain
    return not (domain.chores or reads(*HISTORY) or (reads("bid") and not domain.binary)) and rule.picks_only_bidders


def shares_among_bidders(rule: SelectingRule) -> bool:
    """Whether an item's bidders have equal chances of it, which sum to 1. The rule may meet dead ends."""
    is_symmetric = not rule.selection.reads("index") and (_sees_all_alike(rule) or _sees_bidders_alike(rule))
    return is_symmetric and rule.gives_every_item and rule.picks_only_bidders


def choose_alike(rule: SelectingRule, other: SelectingRule) -> bool:
    """Whether both choose the same agents, and some, in every state and order. Either may meet dead ends."""
    sample = AgentSample(rule.domain, 1)
    ours, theirs = (sample.holds(each.selection.chosen) for each in (rule, other))
    differ = any_of((all_of((ours, negate(theirs))), all_of((theirs, negate(ours)))))
    return rule.gives_every_item and sample.find(differ) is None


def stays_efficient(axiom: Axiom, rule: SelectingRule) -> bool:
    """The rule may meet dead ends."""
    if not (isinstance(axiom, ExPost) and axiom.definition is PEP.definition):
        return False
    chosen, discards = rule.selection.chosen, rule.selection.discards
    is_checked = any(not rule.may(both(chosen, negation(measure(name, EACH)))) for name in EFFICIENCY)
    return is_checked and not rule.may(both(negation(apply("some", chosen)), discards))
