"""The definitions can be met and can be missed, so no theorem holds for want of a meaning."""

import re
from pathlib import Path

import pytest

from properties.catalogue import AXIOMS
from search.coq import theory
from search.coq.statement import COUNTERPARTS, counterpart_of

MECHANISMS, OUTCOMES = ((Path(__file__).parent / name).read_text() for name in ("Mechanisms.v", "Outcomes.v"))


@pytest.mark.coq
def test_each_class_has_a_mechanism_and_each_axiom_can_go_either_way(coq):
    assert coq.failures({"mechanisms": MECHANISMS, "outcomes": OUTCOMES}) == {}


@pytest.mark.parametrize("name", [*COUNTERPARTS, "EF"])
def test_no_axiom_is_left_out_of_that(name):
    assert re.search(rf"^Goal {name} |Theorem like_is_{name} ", OUTCOMES + MECHANISMS, re.MULTILINE)
    assert re.search(rf"~ {name} ", OUTCOMES + MECHANISMS)


def test_every_built_in_axiom_is_covered():
    assert len({counterpart_of(axiom).tag for axiom in AXIOMS.values()}) == len(AXIOMS)


def test_nothing_is_assumed():
    shared = theory.text_of(path.stem for path in Path(theory.__file__).parent.glob("*.v"))
    assert not re.search(r"\b(Axioms?|Parameters?|Conjecture|Admitted|admit|Abort|Unset)\b(?!\.v)", code_of(shared))
    assert not re.search(r"\b(Admitted|admit|Abort|Axiom)\b", OUTCOMES + MECHANISMS)


def code_of(text):
    return re.sub(r"\(\*.*?\*\)", "", text, flags=re.DOTALL)
