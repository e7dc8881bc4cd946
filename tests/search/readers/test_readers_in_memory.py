"""Bids from Python's own values, and the corner that the commands show."""

from decimal import Decimal
from fractions import Fraction

import pytest

from mechanisms.errors import InputError
from search.readers import Bids, bids_from
from tests.search.readers.test_readers_tables import shown


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ([[1, 0.1], (Fraction(1, 3), Decimal("2.5"))], "#1,#2 | o1,o2 | 1 1/10, 1/3 5/2"),
        ([[None, float("nan"), True, "yes", "1/2"]], "#1 | o1,o2,o3,o4,o5 | 0 0 1 2 1/2"),
        ({"Ann": {"cake": 1}, 7: {2: 3, "cake": 4}}, "Ann,7 | cake,2 | 1 0, 4 3"),
        ({"bids": [1, 2], "Bob": range(2)}, "bids,Bob | o1,o2 | 1 2, 0 1"),
    ],
)
def test_lists_and_mappings(data, expected):
    assert shown(bids_from(data)) == expected


def test_an_array():
    numpy = pytest.importorskip("numpy")
    assert shown(bids_from(numpy.array([[0.1, numpy.nan], [2, 3]], dtype="float32"))) == "#1,#2 | o1,o2 | 1/10 0, 2 3"
    with pytest.raises(InputError, match="past the limit"):
        bids_from(numpy.broadcast_to(1, (90_000, 90_000)))


def test_a_data_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"cake": [0.1, None], 7: pandas.array([None, 2**60 + 1], "Int64")}, index=["Ann", "Bob"])
    assert shown(bids_from(frame)) == f"Ann,Bob | cake,7 | 1/10 0, 0 {2**60 + 1}"
    with pytest.raises(InputError, match="'Ann' repeats"):
        bids_from(frame.set_axis(["Ann", "Ann"]))
    with pytest.raises(InputError, match="'agent' seems to name agents"):
        bids_from(pandas.DataFrame({"agent": [1], "item": [2], "bid": [3]}))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("bids.csv", "use read_bids for a file"),
        ([], "no list or object of agents"),
        ([1, 2], "row 1: .* all lists or all objects"),
        (["12", "34"], "row 1: .* all lists or all objects"),
        ([[1, 2], [3]], "row 2, column 2: the list has 1 bid"),
        ([[1, [2]]], "row 1, column 2: a nested list"),
        ({"Ann": {"cake": -1}}, "agent 'Ann', item 'cake': '-1' is negative"),
        ([[float("inf")]], "not a finite number"),
        ({1: [1], "1": [2]}, "'1' repeats"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(InputError, match=message):
        bids_from(data)


def test_the_corner_is_the_first_few_agents_and_items():
    bids = bids_from({f"A{i}": {f"g{g}": 10 * i + g for g in range(9)} for i in range(9)})
    assert bids.corner(2, 3) == Bids(("A0", "A1"), ("g0", "g1", "g2"), ((0, 1, 2), (10, 11, 12)))
    assert (len(bids.corner().agents), len(bids.corner().items)) == (4, 5)
    assert bids.corner(20, 20) == bids
