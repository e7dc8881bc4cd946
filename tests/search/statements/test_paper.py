"""Every claim of the paper, computed afresh; and claims that are wrong on purpose, to show that each kind can fail."""

import re
from collections import Counter

import pytest

from mechanisms import InputError, mechanism
from mechanisms.model.instances import Size
from properties.axioms import Coverage
from properties.catalogue import AXIOMS
from properties.findings import Status
from search.claims import (
    Claim,
    a_serial_dictator,
    allocation_is,
    allocations_of,
    chances_of,
    equivalent,
    has,
    iff,
    implies,
    impossible,
    lacks,
    lottery_has,
    lottery_of,
    possible,
    returns,
    returns_every,
    returns_lottery,
)
from search.fuzz import campaign
from search.options import Options
from search.suites.paper import CLAIMS
from tests import reference
from tests.conftest import ROOT

OPTIONS = Options(engine="z3")
FALLEN = {"theorem-4-wasteful", "theorem-6", "theorem-7", "theorem-8", "corollary-2", "example-4"}
SLOW = {"theorem-1", "theorem-7", "theorem-8", "corollary-2", "theorem-4-identical", "example-2"}
SLOW |= {"prose/efficient-by-domain", "prose/pea-implies-pep"}
SLOW |= {"theorem-2", "theorem-3", "theorem-6", "proposition-1", "prose/shared-envy-on-positive"}
AUDIT = ROOT / "reports" / "paper-audit.md"


@pytest.fixture(autouse=True)
def little_fuzzing(monkeypatch):
    """Each claim fuzzes many built-ins. That this search finds things is tested in test_evidence_named.py."""
    monkeypatch.setattr(campaign, "CALLS", campaign.CALLS // 10)
    monkeypatch.setattr(campaign, "EXAMPLES", campaign.EXAMPLES // 4)
    monkeypatch.setattr(campaign, "HUNTING", {2: campaign.HUNTING[2] // 10})


def status_in_audit(claim):
    text = AUDIT.read_text(encoding="utf-8")
    if not claim.startswith("table-1/"):
        return re.search(rf"^\| {claim} \| (\w+) \|", text, re.MULTILINE)[1]
    _, domain, rule, name = claim.split("/")
    where = "" if domain == "general" else f", on {domain} utilities"
    return re.search(rf"^- \*\*{rule}, {name}{where}: (\w+)", text, re.MULTILINE)[1]


@pytest.mark.theorems
@pytest.mark.parametrize(
    "claim", [pytest.param(each, id=each.name, marks=[pytest.mark.slow] * (each.name in SLOW)) for each in CLAIMS]
)
def test_claim(claim):
    finding = claim.settle(OPTIONS)
    assert finding.status == ("refuted" if claim.name in FALLEN else "confirmed"), finding.notes
    assert finding.as_expected
    cell = finding.evidence[0] if claim.name.startswith("table-1/") else None
    assert status_in_audit(claim.name) == (finding.status if cell is None else cell.verdict), "run `make report`"
    if cell is not None and cell.verdict == "refuted":
        assert reference.confirms(cell.properties[0], reference.SIX[cell.mechanism], cell.witness)
        needs_more = claim.name == "table-1/binary/balanced-like/SP"
        assert Size(len(cell.witness.utilities), len(cell.witness.utilities[0])).within(Size(2, 2)) != needs_more
    elif cell is not None:
        assert Size(3, 3) in cell.finished
    elif claim.name in FALLEN:
        assert finding.instances
    elif re.match("theorem-[1-5]|proposition|corollary", claim.name):
        assert finding.sizes == ((2, 3), (3, 2))


@pytest.mark.theorems
def test_the_whole_paper_is_there():
    kinds = Counter(re.match("[a-z]+", claim.name)[0] for claim in CLAIMS if claim.name != "theorem-4-wasteful")
    assert kinds == {"theorem": 10, "proposition": 2, "corollary": 2, "example": 4, "table": 90, "prose": 11}
    assert sum(" not " in claim.text for claim in CLAIMS if claim.name.startswith("table")) == 51


U = [[1, 2], [2, 1]]
WRONG = {
    "has": has("like", "PEP"),
    "equivalent": equivalent("balanced-like", "like", ex_post=False),
    "equivalent ex post": equivalent("balanced-like", "like", ex_post=True, domain="identical"),
    "returns every": returns_every("maximum-like", "PEP"),
    "impossible": impossible("SP,EFA"),
    "possible": possible("SEFA,PEA"),
    "theorem 1 without steps": implies("MEMORYLESS", "SP"),
    "theorem 1 without memory": implies("STEP", "SP"),
    "theorem 3 without SP": implies("EFA", chances_of("like")),
    "theorem 3 without EFA": implies("SP", chances_of("like")),
    "theorem 5 ex post": implies("SEFA", lottery_of("like")),
    "theorem 8 without PEA": implies("SP,PEP", a_serial_dictator()),
    "PEP implies PEA": iff("PEA", "PEP"),
    "a kind that has no constraints": implies("SP", Coverage.of(AXIOMS["PEP"])),
    "corollary 1 for Like": implies(allocations_of("like"), "BEFP", domain="binary"),
    "a lottery": returns_lottery("like", U, {(0, 1): 1}),
    "an allocation": returns("maximum-like", U, (0, 1)),
    "an efficient allocation": allocation_is(U, (0, 1), "PEP"),
    "an efficient lottery": lottery_has(U, {(0, 0): "1/2", (1, 1): "1/2"}, "PEA"),
}


@pytest.mark.parametrize(
    "statement",
    [pytest.param(each, id=name, marks=[pytest.mark.slow] * ("theorem 8" in name)) for name, each in WRONG.items()],
)
def test_a_wrong_claim_is_refuted(statement):
    assert statement(OPTIONS).status is Status.REFUTED


@pytest.mark.slow
def test_what_is_neither_proved_nor_refuted_by_a_mechanism_stays_open():
    assert lacks("like", "SP")(OPTIONS).status is Status.OPEN
    assert possible("BEFP,SEFA", domain="binary")(OPTIONS).status is Status.OPEN


def test_a_users_mechanism_can_refute_an_implication():
    @mechanism
    def half(r):
        return {i: 0.5 / len(r.bidders) for i in r.bidders}

    finding = implies("STEP,EFA", "NONWASTEFUL", wasteful=True, candidates=[half])(OPTIONS)
    assert finding.status is Status.REFUTED and finding.evidence[0].mechanism == "half"


def test_a_claim_needs_a_statement_and_a_known_status():
    with pytest.raises(InputError, match="needs a statement"):
        Claim("mine", "text", "SP")
    with pytest.raises(InputError, match="did you mean confirmed"):
        Claim("mine", "text", has("like", "SP"), expect="confirm")


def test_conjectures_in_a_users_file(cli, user_file):
    source = """
        from fairprover.claims import Claim, implies
        good = Claim("good", "EFA implies PROP.", implies("EFA", "PROP"))
        more = [Claim("bad", "OSP implies SP.", implies("OSP", "SP"), expect=EXPECT)]
    """
    run = cli("theorems --json", user_file(source.replace("EXPECT", "'refuted'")))
    assert (run.status, [r["status"] for r in run.json["results"]]) == (0, ["confirmed", "refuted"])
    run = cli("theorems --claim bad", user_file(source.replace("EXPECT", "'confirmed'")))
    assert run.status == 1 and "bad is refuted, but is recorded as confirmed" in run.out


@pytest.mark.slow
@pytest.mark.theorems
def test_the_atlas_of_the_papers_properties(cli):
    atlas = cli("atlas --json").json

    def sets(key):
        return {",".join(entry["properties"]): entry["mechanism"] for entry in atlas[key]}

    assert set(sets("impossible")) == {"EFP", "SEFP", "BEFP", "EFA,PEA", "SEFA,PEA"}
    assert sets("possible") == {"SP,OSP,EFA,SEFA,PEP": "online-rp", "SP,OSP,PEA,PEP": "online-sd"}
    assert (atlas["open"], atlas["searches"]) == ([], 5)
    implications = {f"{each['premise']}>{each['conclusion']}": each["status"] for each in atlas["implications"]}
    assert implications == dict.fromkeys(["SP>OSP", "SEFA>SP", "SEFA>OSP", "SEFA>EFA", "PEA>PEP"], "confirmed")


@pytest.mark.slow
def test_the_atlas_leaves_open_what_has_only_a_table(cli):
    atlas = cli("atlas --json --domain binary --property SP,SEFA,BEFP").json
    assert [entry["properties"] for entry in atlas["open"]] == [["SP", "BEFP"], ["SEFA", "BEFP"]]


def test_an_implication_is_settled_at_the_sizes_asked_for():
    finding = implies("PROP", "EFA")(OPTIONS.but(agents=2))
    assert (finding.status, finding.sizes) == (Status.CONFIRMED, ((2, 3),))
    assert implies("PROP", "EFA")(OPTIONS).status is Status.OPEN


def test_impossible_premises_imply_anything_and_say_so():
    finding = implies("EFP", "PEA")(OPTIONS)
    assert finding.status is Status.CONFIRMED and "vacuously" in finding.notes[0]
