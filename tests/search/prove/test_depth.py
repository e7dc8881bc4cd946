"""With no size given, a pass goes past 3 × 3, and says how far."""

import pytest

from fairprover import check
from mechanisms.model.instances import Size

pytestmark = pytest.mark.deep


def slips(agents, item):
    return lambda r: r.bidders[0] if len(r.agents) == agents and r.item == item else r.bidders


@pytest.mark.parametrize(("agents", "items"), [(2, 8), (3, 5), (4, 2), (6, 1)])
@pytest.mark.slow
def test_the_proof_itself_finds_what_first_fails_past_3_by_3(agents, items):
    result = check(slips(agents, items - 1), "EFA", engine="z3")
    assert (len(result.witness.utilities), len(result.witness.utilities[0]), result.minimal) == (agents, items, True)


def test_a_rule_without_history_goes_to_6_agents():
    assert check("like", "SP", engine="z3").scope == (6, "any")


@pytest.mark.slow
def test_the_scope_is_a_rectangle_and_every_size_is_given(cli):
    ask = "counterexample --mechanism uneven-like --property EFA --engine z3"
    assert "up to 3 agents and up to 5 items; also 2 × 6, 4 × 4 and 6 × 3" in cli(ask).words


@pytest.mark.slow
def test_work_is_counted_so_that_less_of_it_stops_sooner(monkeypatch):
    monkeypatch.setattr("search.prove.model_checking.DEEPER_UNITS", 100_000)
    one, other = (check("adaptive-sd", "SP", engine="z3") for _ in range(2))
    assert one == other and one.verdict == "proved" and Size(3, 3) in one.finished and Size(2, 8) not in one.finished


@pytest.mark.slow
def test_verify_refutes_a_greedy_rule_with_no_option(cli, user_file):
    source = """
        @mechanism(claims="PROP1")
        def greedy(r):
            def score(i):
                best = max([b[i] for b, o in zip(r.past_bids, r.owners) if o != i] + [r.bids[i]])
                return (r.utility(i) + best) / (sum(b[i] for b in r.past_bids) + r.bids[i])
            return min(r.bidders, key=score)
    """
    run = cli("verify", user_file(source, "rules.py"))
    assert run.status == 1 and "greedy general PROP1 refuted" in run.words


@pytest.mark.parametrize(("claim", "told"), [("OSP", "reads r.owners, which lists"), ("EFA", "reads r.owners, and no")])
def test_what_prevents_a_proof_for_any_number_is_named_with_its_line(cli, user_file, claim, told):
    file = user_file(
        f'@mechanism(claims="{claim}")\ndef rule(r):\n    return r.bidders if r.owners else r.bidders', "rules.py"
    )
    assert f"rules.py:4: the rule {told}" in cli("verify --agents 2 --items 2", file).words
