"""Best factors: each end against brute force, and the words that keep the two apart."""

import json
from fractions import Fraction

import pytest

from fairprover import InputError, axiom, bound, like
from fairprover.claims import best_factor
from search.bounds.bracket import Bracket, Miss
from search.options import Options
from tests import reference


@pytest.mark.parametrize(
    ("name", "within", "values", "items"),
    [
        ("EF1", "general", (1, 2, 5), 3),
        ("MMS", "identical", (1, 2, 3), 4),
        ("MMS", "chores", (1, 3), 4),
        ("EFX", "identical,chores", (2, 3, 7), 3),
    ],
)
def test_on_a_grid_the_factor_is_that_of_plain_minimax(name, within, values, items):
    found = bound(name, domain=within, values=values, items=items)
    better = found.low + Fraction(-1 if "chores" in within else 1, 10**6)
    assert found.low == found.high != 1
    assert not reference.adversary_wins([f"{found.low}-{name}"], 2, items, values, within)
    assert reference.adversary_wins([f"{better}-{name}"], 2, items, values, within)


@pytest.mark.parametrize("truth", ["0", "1/3", "0.61803398", "0.999", "1", "3/2", "2.71828", "700"])
@pytest.mark.parametrize("attained", [False, True])
def test_a_bracket_always_holds_the_truth(truth, attained):
    truth = Fraction(truth)
    bracket = Bracket(chores=truth > 1, precision=Fraction(1, 1000))

    def probe(factor, beyond):
        missed = bracket.is_worse(truth, than=factor) or (beyond and attained and factor == truth)
        return Miss(factor, beyond, None) if missed else True

    for _ in bracket.narrow(probe, most_doubts=1):
        low, high = bracket.ends
        assert low <= truth and (high is None or truth <= high)
    assert bracket.is_narrow
    assert bracket.is_exact == (truth == 1 or (attained and truth.denominator < 10))


def test_a_factor_that_is_only_approached_gets_a_bracket():
    found = bound("WELFARE", like)
    assert (found.low, found.scope.items) == (Fraction(1, 2), "any") and 0 < found.high - found.low <= Fraction(1, 1000)
    assert not reference.lottery_is(
        f"{found.high + Fraction(1, 10**9)}-WELFARE",
        found.witness.utilities,
        reference.SIX["like"](found.witness.utilities),
    )


def test_a_mechanism_can_be_bounded_on_some_values():
    found = bound("WELFARE", like, values="1,3", items=2)
    assert found.low == found.high == Fraction(2, 3)


def test_a_users_axiom_is_bounded_too():
    @axiom
    def envy(o, factor):
        return all(
            o.utility(i) + max(o.utilities[i]) >= factor * o.utility(i, of=k) + 1 for i in o.agents for k in o.agents
        )

    @axiom(ex_ante=True)
    def more(o, factor):
        return all(2 * o.utility(i) >= 3 * factor * sum(o.utilities[i]) / 2 for i in o.agents)

    assert bound(envy, values="1,2", items=3, precision="1/20").high - Fraction(1, 2) <= Fraction(1, 20)
    for mechanism in (None, like):
        found = bound(more, mechanism, items=1, precision="1/100")
        assert found.low <= Fraction(2, 3) < found.high <= found.low + Fraction(1, 100)


def test_a_table_on_a_grid_keeps_no_factor_for_all_reals():
    found = bound("WELFARE", given="EFA", items=1, precision="1/50")
    assert found.low == Fraction(1, 2) < found.high  # Like's factor, and the default grid's


def test_on_chores_no_factor_may_be_known_to_be_kept(cli):
    result = cli("bound --property EF1 --domain chores --items 3 --json").result
    assert result["high"] is None and Fraction(result["low"]) >= 1000


def test_a_time_limit_keeps_the_bracket():
    found = bound("MMS", domain="normalized", items=8, timeout=4)
    assert found.reason == "the time limit was reached" and found.low == 0 < found.high < 1


@pytest.mark.parametrize("ask", ["", "--mechanism balanced-like", "--given PROP --values 1,2"])
def test_the_end_that_is_a_theorem_is_saved_and_told_apart(cli, tmp_path, ask):
    name = "WELFARE --domain chores" if "given" in ask else "MMS --domain identical,chores"
    run = cli("bound --items 3 --property", name, ask, "--save", tmp_path)
    assert "A theorem, which holds at every larger size too" in run.words
    assert ("For 2 agents and any number of items" if "like" in ask else "At this size only") in run.words
    (saved,) = tmp_path.iterdir()
    assert cli("replay", saved).status == 0
    record = json.loads(saved.read_text())
    record["properties"][0] = f"better-than-3-{name.split()[0]}"
    saved.write_text(json.dumps(record))
    assert cli("replay", saved).status == 1


def test_the_levels_show_the_fall():
    assert [(level.size.items, level.low) for level in bound("MMS", values="1,5", items=5).levels][::4] == [
        (1, 1),
        (5, Fraction(1, 3)),
    ]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("SP", {}, "takes no factor"),
        ("1/2-MMS", {}, "has a factor already"),
        ("MMS,EF1", {}, "one property takes the factor"),
        ("MMS", {"precision": 0}, "between 0 and 1"),
        ("MMS", {"given": "EFP", "items": 2}, "no mechanism is EFP"),
        ("MMS", {"given": "EF1", "mechanism": like}, "for all mechanisms"),
        ("MMS", {"domain": "normalized", "values": "2,3"}, "no instance"),
    ],
)
def test_bad_questions_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        bound(name, **options)


@pytest.mark.parametrize(
    ("claimed", "status"), [(["1/2"], "confirmed"), (["0.4", "0.6"], "confirmed"), (["2/3"], "refuted")]
)
def test_a_conjecture_about_a_factor(claimed, status):
    assert best_factor("MMS", *claimed, domain="identical", items=3)(Options()).status == status


def test_a_bracket_confirms_no_single_value():
    assert best_factor("EF1", 0, items=3)(Options()).status == "open"


def test_with_no_items_a_claim_speaks_of_any_number():
    assert best_factor("EF1", 1, given="SP", values="1,3")(Options()).status == "refuted"
    assert best_factor("MMS", "1/2", domain="identical", values="1,2")(Options()).status == "open"


def test_it_says_why_it_stopped_and_keeps_a_miss_from_there():
    found = bound("WELFARE", given="EFA", built_ins=False, precision="1/10")
    assert found.low == 0 < found.high < 1 and "only a table" in found.reason and found.evidence.verdict == "impossible"


@axiom
def envy_at_most(o, factor):
    return all(o.utility(i, of=k) - o.utility(i) <= factor for i in o.agents for k in o.agents)


@pytest.mark.parametrize(
    "question",
    [
        {"property": "WELFARE", "given": "EFP", "values": "0,1", "items": 2},
        {"property": "EFP", "given": "EF1", "values": "2,5,9", "items": 4, "complete": True},
        {"property": envy_at_most, "values": "1,2", "items": 2},
        {"property": envy_at_most, "mechanism": like, "items": 2},
    ],
)
def test_0_is_no_answer_where_not_even_0_is_kept(question):
    with pytest.raises(InputError, match=r"no mechanism is|runs the other way"):
        bound(**question)


def test_a_domain_may_have_no_instance_of_the_smallest_sizes():
    assert bound("PROP", like, domain="normalized", values="1/4,1/2,3/4", items=3).low == 1
