"""Each proof rule, on rules that it should pass and on rules that are built to slip through it."""

import operator
import random
from collections import Counter
from functools import cache, partial
from itertools import combinations, permutations, product

import pytest

from fairprover import audit, check, lottery, probabilities
from mechanisms import find_mechanism
from mechanisms.running.lookup import find_domain
from properties.axioms import Equivalence
from properties.catalogue import PAPERS_NINE, find_axiom
from properties.question import Question
from search.any_agents.proof import AnyAgentsProof, prove_for_any_agents
from search.suites.paper import TABLE_1
from tests import reference
from tests.search.any_agents.generated_rules import generated_rule, instance
from tests.search.any_agents.test_reading import source


def proof_of(mechanism, name, domain="general"):
    proof = prove_for_any_agents(Question(find_mechanism(mechanism), find_axiom(name), find_domain(domain)))
    return proof if isinstance(proof, AnyAgentsProof) else None


def test_the_ticks_of_table_1_hold_for_any_agents_and_no_cross_does():
    ticks = {(*row, name) for row, names in TABLE_1.items() for name in names.split()}
    proved = {(d, m, name) for d, m in TABLE_1 for name in PAPERS_NINE if proof_of(m, name, d)}
    assert proved == ticks - {("binary", "balanced-like", "EFA")}


BY_COUNT = "[i for i in r.bidders if r.count(i) == min(r.count(k) for k in r.bidders)]"
HIGHEST = "[i for i in r.bidders if r.bids[i] == max(r.bids)]"
KEEPS_EFFICIENT = "[i for i in r.agents if r.stays_efficient(i)]"


@pytest.mark.parametrize(
    ("name", "domain", "proof_rule", "good", "bad"),
    [
        ("OSP", "general", "lies", BY_COUNT, HIGHEST),
        ("OSP", "binary", "lies", BY_COUNT, HIGHEST),
        ("OSP", "general", "lies", "r.bidders", "[i for i in r.bidders if r.count(i) < 50]"),
        ("OSP", "positive", "lies", "r.bidders", "[i for i in r.agents if not r.bids[i]] or r.bidders"),
        ("STEP", "general", "lies", "[i for i in r.bidders if r.count(i) < 2] or {}", "r.agents"),
        ("SP", "general", "lies", "min(r.bidders, key=lambda i: (i - r.item) % len(r.agents))", BY_COUNT),
        ("SP", "general", "lies", "r.bidders", "min(r.bidders, key=r.total)"),
        ("MEMORYLESS", "general", "lies", HIGHEST, BY_COUNT),
        ("MEMORYLESS", "general", "lies", HIGHEST, "min(r.bidders, key=r.least)"),
        ("SP", "chores", "lies", BY_COUNT, "min(r.agents, key=r.total)"),
        ("OSP", "chores", "lies", "min(r.agents, key=r.total)", "[i for i in r.agents if r.bids[i]] or r.agents"),
        ("OSP", "chores", "lies", "r.agents", "[i for i in r.agents if r.count(i) < 50] or {}"),
        ("NONWASTEFUL", "general", "no-waste", HIGHEST, "r.agents"),
        ("COMPLETE", "general", "no-waste", "r.agents", "{}"),
        ("EFA", "general", "symmetry", "r.draw.first(r.bidders)", "[i for i in r.bidders if i != 9] or r.bidders"),
        ("EFA", "general", "symmetry", "r.agents", BY_COUNT),
        ("EFA", "general", "symmetry", "r.bidders", "[i for i in r.agents if not r.bids[i]] or r.bidders"),
        ("EFA", "general", "symmetry", "r.bidders", HIGHEST),
        ("EFA", "binary", "symmetry", HIGHEST, "min(r.bidders, key=lambda i: (r.total(i), r.draw.index(i)))"),
        ("EFA", "identical", "symmetry", BY_COUNT, "min(r.bidders, key=r.count)"),
        ("EFA", "chores", "symmetry", BY_COUNT, "[i for i in r.agents if r.bids[i]] or r.agents"),
        ("SEFA", "general", "symmetry", "r.bidders", "r.agents"),
        ("PROP", "general", "symmetry", "r.bidders", "r.bidders if r.item < 50 else {}"),
        ("ETE", "general", "symmetry", HIGHEST, "max(r.bidders, key=lambda i: r.bids[i])"),
        ("PEA", "general", "highest-bidder", HIGHEST, "max(r.bidders, key=lambda i: min(r.bids[i], 50))"),
        ("PEA", "binary", "highest-bidder", BY_COUNT, "r.agents"),
        ("WELFARE", "general", "highest-bidder", HIGHEST, "max(r.bidders, key=lambda i: r.bids[i] + (i == 9))"),
        ("WELFARE", "general", "highest-bidder", HIGHEST, "{}"),
        ("WELFARE", "chores", "highest-bidder", "min(r.agents, key=lambda i: r.bids[i])", HIGHEST),
        ("PEA", "general", "priority", "r.bidders[-1]", "r.draw.first(r.bidders)"),
        ("PEP", "general", "priority", "r.bidders[0]", "r.bidders[0] if r.item < 50 else r.bidders[-1]"),
        ("PEP", "general", "priority", "r.draw.first(r.bidders)", "r.draw.first(r.agents)"),
        ("PEP", "general", "efficient-by-construction", KEEPS_EFFICIENT, f"{KEEPS_EFFICIENT} or r.bidders"),
        ("PEP", "general", "efficient-by-construction", KEEPS_EFFICIENT, f"{KEEPS_EFFICIENT} or {{}}"),
    ],
)
def test_a_rule_that_fails_only_with_nine_agents_gets_no_proof(rule, name, domain, proof_rule, good, bad):
    assert proof_of(rule(source(f"return {good}", options="draw=orders")), name, domain).rule == proof_rule
    late = source("if len(r.agents) >= 9:", f"    return {bad}", f"return {good}", options="draw=orders")
    assert proof_of(rule(late), name, domain) is None


@pytest.mark.parametrize(
    ("ex_post", "domain", "proof_rule", "good", "bad"),
    [
        (True, "identical", "same-choices", HIGHEST, BY_COUNT),
        (True, "identical", "same-choices", KEEPS_EFFICIENT, "r.draw.first(r.bidders)"),
        (True, "binary", "same-choices", KEEPS_EFFICIENT, "r.agents"),
        (True, "general", "same-choices", "r.bidders", HIGHEST),
        (True, "general", "same-choices", "r.bidders", f"{KEEPS_EFFICIENT} or r.bidders"),
        (True, "general", "same-choices", "r.bidders", "[i for i in r.bidders if r.count(i) < 50]"),
        (True, "identical,chores", "same-choices", "r.agents", "r.agents[0]"),
        (False, "general", "symmetry", "r.draw.first(r.bidders)", BY_COUNT),
        (False, "general", "symmetry", "r.draw.first(r.bidders)", "r.agents"),
        (False, "general", "symmetry", "r.draw.first(r.bidders)", "r.bidders if r.item < 50 else {}"),
        (False, "positive", "symmetry", BY_COUNT, HIGHEST),
        (False, "positive", "symmetry", BY_COUNT, "min(r.bidders, key=lambda i: (r.utility(i), r.draw.index(i)))"),
        (False, "identical", "symmetry", BY_COUNT, "min(r.bidders, key=r.count)"),
        (False, "binary", "symmetry", "r.draw.first(r.bidders)", BY_COUNT),
    ],
)
def test_a_rule_that_leaves_like_only_with_nine_agents_is_not_equivalent(rule, ex_post, domain, proof_rule, good, bad):
    like = find_mechanism("like")
    for late, expected in ((good, proof_rule), (bad, None)):
        mine = rule(source("if len(r.agents) >= 9:", f"    return {late}", f"return {good}", options="draw=orders"))
        for one, other in ((mine, like), (like, mine)):
            proof = proof_of(one, Equivalence.to(other, ex_post=ex_post), domain)
            assert (proof and proof.rule) == expected


def test_two_rules_with_the_same_dead_ends_are_not_proved_equivalent():
    assert proof_of("pareto-like", Equivalence.to(find_mechanism("pareto-like"), ex_post=True)) is None


def test_efficiency_is_known_only_while_the_rule_wastes_nothing(rule):
    """After a discard no owner keeps the allocation efficient, so the second rule meets a dead end."""
    or_the_first = f"{KEEPS_EFFICIENT} or [i for i in r.agents if i == 0]"
    assert proof_of(rule(source(f"return {or_the_first}")), "PEA", "identical")
    assert not proof_of(rule(source(f"return {{}} if r.item == 0 else {KEEPS_EFFICIENT}")), "EFA", "identical")
    assert proof_of("pareto-like", "EFA", "binary") and not proof_of("pareto-like", "EFA", "positive")


def test_brute_force_refutes_no_equivalence_of_two_built_ins():
    rng, proved = random.Random(0), 0
    names = ["like", "balanced-like", "maximum-like", "pareto-like", "online-rp", "online-sd"]
    for pair in combinations(map(find_mechanism, names), 2):
        for domain, ex_post in product(["general", "identical", "binary", "positive"], [False, True]):
            if proof_of(pair[0], Equivalence.to(pair[1], ex_post=ex_post), domain):
                u, proved = instance(rng, 4, 3, domain), proved + 1
                assert operator.eq(*((lottery if ex_post else probabilities)(each, u) for each in pair))
    assert proved > 20


def test_a_factor_in_n_must_be_a_loosening_for_every_n():
    assert proof_of("like", "1/n-EFA") and not proof_of("like", "n/200-EFA")


def test_a_dictator_of_chores_is_not_efficient():
    assert proof_of("online-sd", "PEP", "chores") is None


NAMES = ["SP", "OSP", "STEP", "MEMORYLESS", "EFA", "SEFA", "PROP", "ETE", "PEA", "PEP", "NONWASTEFUL", "WELFARE"]


@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 200), marks=pytest.mark.slow)])
def test_brute_force_refutes_no_proof_of_a_generated_rule(seeds):
    seen = Counter()
    for rng in map(random.Random, seeds):
        mechanism, text = generated_rule(rng)
        domain = rng.choice(["general", "general", "identical", "binary", "positive", "chores"])
        chores = domain == "chores"
        for name in (name for name in NAMES if not chores or find_axiom(name).on_chores is not None):
            if (proof := proof_of(mechanism, name, domain)) and not proof.only_where_defined:
                seen[proof.rule] += 1
                for agents, items in ((2, 2), (3, 2)):
                    draws = list(map(reference.PlainOrder, permutations(range(agents))))
                    run = cache(partial(reference.run, mechanism.rule, draws=draws, chores=chores))
                    u = instance(rng, agents, items, domain)
                    assert not reference.violated(name, run, u, (0, 3), "chores" * chores or "general"), (name, text)
    assert {"lies", "symmetry", "highest-bidder"} <= seen.keys()


def test_the_options_keep_their_meaning():
    def reach(**options):
        result = check("like", "EFA", **options)
        return result.verdict, result.scope, result.any_agents

    assert reach() == ("proved", (6, "any"), True)
    assert reach(agents=2, items=2) == ("proved", (2, "any"), True)
    assert reach(agents=2, items=2, any_items=False) == ("proved", (2, 2), False)
    assert reach(agents=2, items=2, engine="fuzz") == ("tested", (2, 2), False)


def test_a_rule_with_dead_ends_is_efficient_only_where_it_is_defined():
    result = check("pareto-like", "PEP", agents=2, items=3)
    assert (result.verdict, result.any_agents, result.holds) == ("undefined", True, False)
    assert not check("pareto-like", "PEP", agents=2, items=2).any_agents


def test_the_output_says_so(cli):
    command = "counterexample --mechanism like --property SP"
    assert "Proved for any number of agents and items" in cli(command).words
    assert "∞ for any number of agents and items" in cli(f"{command},EFA").words
    form = cli(command, "--json").result
    assert form["any_agents"] is True and form["scope"] == {"agents": 6, "items": "any"}


def test_data_with_one_agent_is_outside_these_proofs(rule):
    lonely = rule(source("return r.bidders if len(r.agents) > 1 else {}"))
    assert audit([[1, 2]], lonely, "NONWASTEFUL").results[0].checks["NONWASTEFUL"].verdict == "violated"
