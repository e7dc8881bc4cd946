"""Lookahead, numbers known in advance and divisible items, for one rule."""

import json
from fractions import Fraction
from itertools import product

import pytest

from fairprover import Allocator, InputError, audit, check, domain, find_mechanism, lottery, mechanism, probabilities
from tests.conftest import ROOT

EXAMPLES = ROOT / "examples"


def example(file, name):
    return find_mechanism(f"{EXAMPLES / file}.py:{name}")


@pytest.fixture(scope="module")
def pairs():
    return example("pairs", "pairs")


def first_unfair_length(rule, utilities, removed):
    """EFk after every item, by the definition."""
    (owners,) = lottery(rule, utilities)
    for length, i in product(range(1, len(owners) + 1), (0, 1)):
        own, other = ([u for u, o in zip(utilities[i], owners[:length]) if o == k] for k in (i, 1 - i))
        if sum(own) < sum(sorted(other, reverse=True)[removed:]):
            return length
    return None


def test_pairs_is_ef2_for_all_pairs_of_values_and_any_number_of_items(pairs):
    result = check(pairs, "EF2", domain="two-valued")
    assert (result.verdict, result.scope, result.lookahead) == ("proved", (2, "any"), 1)


def test_pairs_fails_ef1_between_the_items_of_a_pair(pairs):
    result = check(pairs, "EF1", domain="two-valued")
    witness = result.witness
    assert result.verdict == "refuted"
    assert first_unfair_length(pairs, witness.utilities, 1) == witness.judged == 3
    assert all(set(row) <= {*own} for row, own in zip(witness.utilities, zip(*witness.known.values())))
    assert "with 1 item of lookahead" in str(result)


@pytest.mark.slow
def test_the_invariant_of_pairs_proves_nothing_with_three_values(pairs):
    result = check(pairs, "EF2", domain="1-or-2-or-9", items=8)
    assert result.verdict == "refuted"
    assert first_unfair_length(pairs, result.witness.utilities, 2)


@pytest.mark.parametrize("items", [4, pytest.param(5, marks=pytest.mark.slow)])
def test_envy_balancing_is_ef1_with_a_known_future(items):
    result = check(example("envy_balancing", "envy_balancing"), "EF1", items=items)
    assert (result.verdict, result.scope, result.lookahead) == ("proved", (2, items), "all")


@pytest.mark.parametrize("engine", ["z3", "fuzz"])
@pytest.mark.parametrize("utilities", ["general", "binary", "two-valued"])
@pytest.mark.parametrize("lookahead", [1, 2, "all"])
def test_a_rule_that_is_fair_only_at_the_end_is_refuted(lookahead, utilities, engine):
    @mechanism(agents=2, lookahead=lookahead)
    def mends_at_the_end(r):
        return r.bidders[-1] if not r.upcoming else r.bidders[0]

    result = check(mends_at_the_end, "EF1", domain=utilities, items=3, engine=engine)
    assert (result.verdict, result.witness.judged, len(result.witness.utilities[0])) == ("refuted", 2, 3)


@pytest.mark.parametrize("prop", ["NONWASTEFUL", "EFA", "PEP", "PEA", "WELFARE"])
@pytest.mark.parametrize("in_view", [0, 1, 2])
def test_a_fault_that_needs_a_certain_view_is_not_proved_away(prop, in_view):
    @mechanism(lookahead=2)
    def careless(r):
        if len(r.upcoming) == in_view:
            return 0
        return [i for i in r.bidders if prop == "EFA" or r.bids[i] == max(r.bids)]

    assert check(careless, prop, agents=2, items=3, engine="z3").verdict == "refuted"


def test_a_fault_past_the_size_searched_gets_no_proof_for_any_number_of_items():
    @mechanism(agents=2, lookahead=1)
    def late(r):
        if r.item > 6 and r.upcoming and r.upcoming[0][0] > r.bids[0]:
            return 0
        return min(r.agents, key=r.utility)

    result = check(late, "EF1", domain="identical", items=3, engine="z3")
    assert result.verdict == "refuted" or result.scope == (2, 3)


def test_axioms_about_lies_are_refused_by_name(pairs):
    with pytest.raises(InputError, match="OSP"):
        check(pairs, "OSP")


def test_a_live_rule_is_held_to_the_items_that_it_was_shown(pairs):
    items = [[5, 5], [1, 1], [5, 5]]
    live = Allocator(pairs, 2)
    assert live.offer(items[0], items[1:]) == 0
    with pytest.raises(InputError, match="differ from the upcoming"):
        live.offer([2, 2], items[2:])
    live.offer(items[1], items[2:]), live.offer(items[2])
    assert {live.owners: 1} == lottery(pairs, list(zip(*items)))


def test_an_audit_judges_after_every_item(pairs):
    (result,) = audit([[1, 2, 2, 1], [1, 2, 2, 2]], pairs, "EF1,EF2,SP").results
    verdicts = {name: each.verdict for name, each in result.checks.items()}
    assert verdicts == {"EF1": "violated", "EF2": "holds", "SP": "unknown"}


@pytest.mark.parametrize("prop", ["EFA", "PROP", "EFP", "EGALITARIAN", "MMS"])
def test_an_audit_does_not_forgive_a_rule_that_is_fair_only_at_the_end(prop):
    @mechanism(agents=2, lookahead=1)
    def halves(r):
        return int(r.item >= 7)

    (result,) = audit([[1] * 14] * 2, halves, prop).results
    assert result.checks[prop].verdict == "violated"


@pytest.mark.slow
def test_saved_results_keep_the_model(cli, tmp_path, user_file):
    saved = tmp_path / "saved"
    name = f"{EXAMPLES}/pairs.py:pairs"
    assert cli("counterexample --mechanism", name, "--property EF1 --domain two-valued --save", saved).status == 0
    assert cli("verify", EXAMPLES / "pairs.py", "--save", saved).status == 0
    assert [json.loads(path.read_text())["lookahead"] for path in saved.glob("*.json")] == [1, 1]
    assert cli("replay", saved, "--code", EXAMPLES / "pairs.py").status == 0
    farther = user_file((EXAMPLES / "pairs.py").read_text().replace("lookahead=1", "lookahead=2"))
    assert "another lookahead" in cli("replay", saved, "--code", farther).words


def test_a_known_maximum_is_any_number(cli):
    assert cli("verify", EXAMPLES / "known_maximum.py", "--require any-items").status == 0


@pytest.mark.parametrize("engine", ["z3", "fuzz"])
def test_a_rule_that_fails_for_some_known_numbers_is_refuted_with_them(engine):
    @domain(known="top")
    def capped(bids, known):
        return all(bid <= top for bid, top in zip(bids, known.top))

    @mechanism(agents=2)
    def trusts_small_tops(r):
        return 0 if r.known.top[0] > 2 else min(r.agents, key=r.utility)

    witness = check(trusts_small_tops, "EF1", domain=["identical", capped], engine=engine).witness
    assert witness.known["top"][0] > 2
    assert lottery(trusts_small_tops, witness.utilities, known=witness.known) == {(0, 0): 1}


TRUSTS_SMALL_TOPS = """
from fairprover import domain

@domain(known="top")
def capped(bids, known):
    return all(bid <= top for bid, top in zip(bids, known.top))

@mechanism(claims={"identical,capped": "EF1", "binary": "EFA"})
def rule(r):
    return 0 if max(getattr(r.known, "top", [3])) > 2 else min(r.agents, key=r.utility)
"""


def test_verify_tries_a_saved_instance_with_its_known_numbers_and_passes_over_one_with_none(cli, user_file, tmp_path):
    words = "verify --json --agents 2 --items 2", user_file(TRUSTS_SMALL_TOPS), "--save", tmp_path / "saved"
    first, again = (cli(*words).json["results"] for _ in range(2))
    assert [each["verdict"] for each in again] == ["refuted", "refuted"]
    assert again[0]["witness"]["known"] == first[0]["witness"]["known"]


def test_an_audit_cuts_the_known_numbers_down_with_the_agents(user_file):
    path = user_file(TRUSTS_SMALL_TOPS)
    found = audit([[1, 1, 1]] * 3, f"{path}:rule", "EF1", domain=f"{path}:capped", known={"top": [5, 6, 7]})
    witness = found.results[0].checks["EF1"].counterexample.witness
    assert (len(witness.utilities), len(witness.known["top"]), witness.known["top"][0]) == (2, 2, 5)


def test_two_values_cover_every_ratio():
    @mechanism(agents=2)
    def fails_at_one_ratio(r):
        return 0 if 7 * r.known.high[0] == 1003 * r.known.low[0] else min(r.agents, key=r.utility)

    known = check(fails_at_one_ratio, "EF1", domain="identical,two-valued").witness.known
    assert known["high"][0] / known["low"][0] == Fraction(1003, 7)


def test_a_divisible_rule_reads_the_parts_received():
    def behind_gets_more(r):
        if r.utility(0) == r.utility(1):
            return [0, 1]
        behind = min(r.agents, key=r.utility)
        return {behind: Fraction(3, 4), 1 - behind: Fraction(1, 4)}

    divides, draws = (mechanism(behind_gets_more, agents=2, divisible=each) for each in (True, False))
    assert [row[1] for row in probabilities(divides, [[1, 1], [3, 1]])] == [Fraction(3, 4), Fraction(1, 4)]
    assert [row[1] for row in probabilities(draws, [[1, 1], [3, 1]])] == [Fraction(1, 2), Fraction(1, 2)]
    live = Allocator(divides, 2)
    assert [live.divide(bids)[0] for bids in ([1, 3], [1, 1])] == [Fraction(1, 2), Fraction(3, 4)]


def test_ex_ante_axioms_judge_the_parts_and_ex_post_ones_are_refused():
    rule = example("poorest_share", "poorest_share")
    result = check(rule, "EFA")
    assert (result.verdict, result.divisible) == ("refuted", True)
    assert "with divisible items" in str(result)
    with pytest.raises(InputError, match="EF1 speaks of whole items"):
        check(rule, "EF1")


def test_a_rule_that_would_be_fair_if_it_drew_lots_is_not_proved_when_it_divides():
    """When lots are drawn the utilities differ after one item, and the unfair branch is never taken."""

    def unfair_on_a_tie(r):
        return 0 if r.item == 1 and r.utility(0) == r.utility(1) else [0, 1]

    for divisible, verdict in ((False, "proved"), (True, "refuted")):
        rule = mechanism(unfair_on_a_tie, agents=2, divisible=divisible)
        assert check(rule, "EFA", domain="identical,positive", items=3, engine="z3").verdict == verdict


@pytest.mark.slow
def test_where_parts_make_the_proof_nonlinear_the_output_says_so():
    @mechanism(divisible=True, agents=2)
    def by_need(r):
        weights = {i: r.bids[i] / (1 + r.utility(i)) for i in r.bidders}
        return {i: weight / sum(weights.values()) for i, weight in weights.items()}

    result = check(by_need, "1/2-PROP", domain="normalized", timeout=20)
    assert result.verdict == "tested" and "nonlinear" in result.reason
