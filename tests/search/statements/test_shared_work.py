"""Sharing work between questions changes no answer."""

import os
import time

from mechanisms import balanced_like, find_mechanism, like, mechanism
from mechanisms.model.instances import instance
from mechanisms.running.executor import Execution
from properties.catalogue import find_axiom
from properties.question import Question
from search.claims import implies
from search.options import Options
from search.questions.sharing import in_one_worker, sharing_answers
from search.statements.statement import settle_all
from search.suites.paper import CLAIMS


def test_claims_that_are_answered_ahead_get_the_findings_that_each_gets_alone():
    claims = [claim for claim in CLAIMS if claim.name.startswith("table-1/general/maximum-like")]
    options = Options(engine="z3")
    assert settle_all(claims, options) == [claim.settle(options) for claim in claims]


def test_a_faulty_candidate_is_not_run_once_an_earlier_one_refutes_the_claim():
    candidates = [mechanism(lambda r: r.bidders[0]), mechanism(lambda r: r.bidders[1])]
    assert implies("PEP", "EFA", candidates=candidates)(Options(engine="z3")).status == "refuted"


def worker_unless_endless(question, options):
    if question.mechanism is balanced_like:
        time.sleep(60)
    return os.getpid()


@sharing_answers()
def test_a_question_that_never_ends_costs_the_others_in_its_worker_nothing():
    names = ["like", "online-sd", "balanced-like", "online-rp"]
    questions = [Question(find_mechanism(name), find_axiom("SP")) for name in names]
    first, second, endless, last = in_one_worker(worker_unless_endless, questions, Options(timeout=1))
    assert first == second != last and endless is None and last
    assert in_one_worker(worker_unless_endless, questions[::-1], Options(timeout=1)) == [last, None, second, first]


def test_instances_that_begin_alike_keep_their_own_chances():
    shared = Execution(balanced_like, ((), ())).sharing_beginnings()
    for rows in ([[1, 1], [1, 1]], [[1, 1, 1], [1, 0, 1]], [[1, 1, 1], [1, 1, 0]], [[0, 1], [1, 1]], [[1], [1]]):
        run, alone = shared.on(instance(rows)), Execution(balanced_like, instance(rows))
        assert (run.chances(), run.lottery()) == (alone.chances(), alone.lottery())
        assert run.of(like).lottery() == alone.of(like).lottery()
