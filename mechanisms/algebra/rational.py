"""Exact numbers: the fast kind used inside, and how other numbers become one."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, SupportsFloat

if TYPE_CHECKING:
    Rational = Fraction
else:
    from gmpy2 import mpq as Rational  # as exact as Fraction, and ten times as fast

__all__ = ["ONE", "ZERO", "Rational", "as_float", "is_typed", "simple_fraction", "simplest_between", "to_fraction"]

ZERO, ONE = Rational(0), Rational(1)
TYPED_DIGITS = 12
ROUNDING = Fraction(1, 2**48)


def to_fraction(value: Rational | int) -> Fraction:
    """The standard library's form of a number, which is what users are given."""
    return value if type(value) is Fraction else Fraction(int(value.numerator), int(value.denominator))


def as_float(value: SupportsFloat) -> float:
    """Any kind of float, by the digits that it prints: numpy's float32(0.1) is 0.1."""
    return float(value if isinstance(value, float) else str(value))


@lru_cache(maxsize=4096)
def is_typed(value: float) -> bool:
    """Whether a finite float is a short decimal or a whole number, and so has lost nothing to rounding."""
    digits = Decimal(repr(float(value))).normalize().as_tuple().digits
    return len(digits) <= TYPED_DIGITS or float(value).is_integer()


@lru_cache(maxsize=4096)
def simple_fraction(value: float) -> Fraction:
    """The fraction that a finite float rounds from.

    A short decimal is taken as typed. Anything else is the result of arithmetic, and means the
    simplest fraction within a few roundings of it.

    >>> [str(simple_fraction(x)) for x in (0.1, 1 / 3, 1 - 1 / 3, 0.1 + 0.2, 1e-9)]
    ['1/10', '1/3', '2/3', '3/10', '1/1000000000']
    """
    if is_typed(value):
        return Fraction(Decimal(repr(float(value))))
    size = abs(Fraction(value))
    simplest = simplest_between(size * (1 - ROUNDING), size * (1 + ROUNDING))
    return simplest if value > 0 else -simplest


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from one to the other, both 0 or more."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
