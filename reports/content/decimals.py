"""The one number format of an audit: two decimal places, and more only where two would hide something."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from properties.findings import Figure

PLACES = 2
MOST_PLACES = 12
SMALLEST, LARGEST = Decimal("1e-6"), Decimal("1e12")
AMOUNT = r"(?<![\w/.:])\d+(?:/[1-9]\d*)?(?![\w/]|[.,-]\w| (?:items?|times)\b)"
"""A number in a sentence that is no count, factor or line number."""


def decimal(value: Fraction | float, places: int = PLACES) -> str:
    """An amount above 0 is never shown as 0."""
    exact = Fraction(value)
    number = Decimal(exact.numerator) / exact.denominator  # a float would overflow on the largest bids
    if number and not SMALLEST <= abs(number) < LARGEST:
        return f"{number:.{places}e}"
    return f"{number:,.{max(places, -number.adjusted())}f}"


def figure(number: Figure | None) -> str:
    if number is None:
        return "–"
    if number.interval is None:
        return decimal(number.value)
    return f"≈{decimal(number.value)} ± {decimal(number.interval[1] - float(number.value))}"


def as_written(bid: Fraction) -> str:
    """Without any rounding, to be held against the file."""
    number = Decimal(bid.numerator) / bid.denominator
    if Fraction(number) != bid:
        return str(bid)
    return f"{number.normalize():{'f' if not number or SMALLEST <= number < LARGEST else 'e'}}"


def in_decimals(sentence: str, names: Iterable[str]) -> str:
    """With its amounts as decimals, to as many places as tell them apart. Digits within the names are left alone."""
    kept = sorted((name for name in names if name in sentence), key=len, reverse=True)
    pattern = re.compile("|".join([*(rf"(?<![\w/]){re.escape(name)}(?![\w/])" for name in kept), f"({AMOUNT})"]))
    amounts = {Fraction(found) for found in pattern.findall(sentence) if found}
    enough = (n for n in range(PLACES, MOST_PLACES) if len({decimal(each, n) for each in amounts}) == len(amounts))
    if (places := next(enough, None)) is None:
        return sentence
    return pattern.sub(lambda found: decimal(Fraction(found[1]), places) if found[1] else found[0], sentence)
