"""What a release offered keeps working, at the path that its manual gave."""

import inspect
from dataclasses import fields
from importlib import import_module

import pytest

import fairprover
from search.options import Options

RELEASED = {
    "mechanisms": "Allocator DeadEnd InputError Mechanism Round TooLarge balanced_like find_mechanism like lottery "
    "maximum_like mechanism online_rp online_sd orders pareto_like probabilities sample serial_dictator",
    "properties": "Result Verdict Witness",
    "reports.text": "describe",
    "search": "check exists",
    "search.readers": "read_bids",
    "search.testing": "assert_impossible assert_proved assert_refuted claim_tests",
    "search.strategies": "instances lies",
    "search.claims": "Claim a_serial_dictator all_of allocation_is allocations_of chances_of equivalent has iff "
    "implies impossible lacks lottery_has lottery_of possible returns returns_every returns_lottery",
}
ATTRIBUTES = {
    "Round": "agents bidders bids item past_bids owners count utility stays_efficient draw",
    "Allocator": "offer owners",
    "Result": "mechanism properties domain lies verdict scope witness instances explanation reason minimal "
    "smallest_numbers",
    "Witness": "utilities agent other report value alternative allocation better trade envy probabilities "
    "other_probabilities",
}
KEYWORDS = {
    "mechanisms.mechanism": "claims draw name",
    "mechanisms.sample": "mechanism utilities seed",
    "mechanisms.Allocator": "mechanism agents seed",
    "search.check": "mechanism property",
    "search.exists": "properties",
    "search.testing.assert_proved": "mechanism properties allow_tested",
    "search.testing.claim_tests": "allow_tested",
    "search.strategies.instances": "agents items domain",
    "search.strategies.lies": "utilities agent domain every_item",
    "search.claims.Claim": "name text statement expect",
    "search.claims.has": "domain where_defined",
    "search.claims.lacks": "domain",
    "search.claims.equivalent": "ex_post domain",
    "search.claims.returns_every": "property domain",
    "search.claims.impossible": "domain wasteful",
    "search.claims.possible": "domain wasteful",
    "search.claims.implies": "premises conclusions domain wasteful agents candidates",
    "search.claims.iff": "left right given domain wasteful agents candidates",
    "search.claims.returns": "ever",
    "search.claims.lottery_has": "holds",
    "search.claims.a_serial_dictator": "random_order",
}
OPTIONS = "domain lies agents items engine any_items values wasteful built_ins timeout seed jobs scheduler emit_smt2"


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_stays_at_its_path_and_is_the_same_in_fairprover(path):
    room = path.removeprefix("search.")
    new = import_module(f"fairprover.{room}") if room in ("testing", "strategies", "claims") else fairprover
    for name in RELEASED[path].split():
        old = getattr(import_module(path), name)
        assert name == "describe" or (name in new.__all__ and getattr(new, name) is old)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_a_released_class_keeps_its_attributes(name):
    kind = getattr(fairprover, name)
    assert set(ATTRIBUTES[name].split()) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}


@pytest.mark.parametrize("path", KEYWORDS)
def test_a_released_function_keeps_its_keywords(path):
    module, _, name = path.rpartition(".")
    assert set(KEYWORDS[path].split()) <= set(inspect.signature(getattr(import_module(module), name)).parameters)


def test_the_released_options_stay():
    assert set(OPTIONS.split()) <= {field.name for field in fields(Options)}
