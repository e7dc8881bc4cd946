"""A bounded proof is never used as if it were general, and a headline names its class."""

from unittest.mock import patch

import pytest

from fairprover import exists, mechanism
from fairprover.claims import allocations_of, has, implies, impossible, possible, returns_every
from mechanisms.catalogue import BUILT_IN
from search.options import Options

PROVE = Options(engine="z3")


@mechanism
def slips_late(r):
    return r.bidders if r.item < 4 else r.bidders[0]


@mechanism
def evens_out(r):
    """EFA, but it reads the owners, so no proof covers any number of items."""
    return r.bidders if len(r.owners) >= 0 else []


@pytest.mark.slow
def test_has_looks_beyond_the_proof():
    assert has("balanced-like", "PROP1")(PROVE).status == "refuted"
    assert has(slips_late, "EFA")(PROVE).status == "refuted"


def test_implies_tries_its_candidates_before_it_confirms():
    finding = implies(allocations_of("balanced-like"), "PROP1", candidates=["balanced-like"])(PROVE)
    assert finding.status == "refuted" and len(finding.instances[0][0]) > 3


@pytest.mark.slow
def test_a_built_in_that_fails_later_is_not_named():
    assert exists("PROP1", agents=2).mechanism is None
    assert possible("PROP1")(PROVE).status != "confirmed"


@pytest.mark.slow
def test_only_a_proof_for_any_number_of_items_refutes_impossible():
    assert impossible("EFA")(PROVE).status == "refuted"
    with patch.dict(BUILT_IN, {"evens-out": evens_out}, clear=True):  # monkeypatch would restore them in reverse
        finding = impossible("EFA", domain="identical")(PROVE)
    assert (finding.status, finding.evidence[0].mechanism) == ("open", "evens_out")


@pytest.mark.slow
def test_the_atlas_names_no_built_in_that_fails_later(cli):
    atlas = cli("atlas --property PROP1,OSP --agents 2 --json").json
    assert [each["properties"] for each in atlas["possible"]] == [["OSP"]]


def test_a_table_does_not_read_as_a_yes(cli):
    ask = "counterexample --property EFA --no-built-ins --agents 2 --items 1"
    assert cli(ask).out.startswith("EFA: not ruled out")
    assert cli(ask, "--json").result["verdict"] == "possible"


@pytest.mark.parametrize(
    ("statement", "headline"),
    [
        ('implies("PEA,EFA", "PROP")', "it: confirmed, among non-wasteful mechanisms; vacuously"),
        ('implies("STEP", "NONWASTEFUL")', "it: confirmed, among non-wasteful mechanisms\n"),
        ('implies("STEP", "NONWASTEFUL", wasteful=True)', "it: refuted, among mechanisms, wasteful or not\n"),
    ],
)
def test_the_headline_names_the_class(cli, user_file, statement, headline):
    file = user_file(f'from fairprover.claims import Claim, implies\nit = Claim("it", "So.", {statement})', "mine.py")
    assert headline in cli("theorems --agents 2 --items 2", file).out


def test_the_atlas_names_the_class(cli):
    assert cli("atlas --property EFP --agents 2 --items 1").out.startswith("Among non-wasteful mechanisms")


def test_returns_every_covers_instances_with_an_unwanted_item():
    def skip_turn(r):
        return r.bidders[0] if r.owners[-1:] == (None,) else r.bidders

    assert returns_every(skip_turn, "PEP")(PROVE).instances == (((0, 1), (0, 1)),)
