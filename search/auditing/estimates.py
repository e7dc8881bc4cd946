"""Figures with intervals, from samples. Floats appear only here, and decide no verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import NormalDist

from mechanisms.algebra.rational import Rational
from properties.findings import Figure

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


def proportion_interval(hits: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's, which covers at least as often as it says, whatever the probability."""
    return math.floor(_lower(hits, samples) * 10**4) / 10**4, math.ceil(
        (1 - _lower(samples - hits, samples)) * 10**4
    ) / 10**4


def _lower(hits: int, samples: int) -> float:
    """The probability at which this many hits or more would be as rare as the tail."""
    ways = {k: math.lgamma(samples + 1) - math.lgamma(k + 1) - math.lgamma(samples - k + 1) for k in range(samples + 1)}
    spread = range(hits, min(samples, hits + 5 * math.isqrt(samples) + 10) + 1)  # beyond it the terms vanish
    low, high = 0.0, hits / samples
    while high - low > 1e-6:
        p = (low + high) / 2
        tail = sum(math.exp(ways[k] + k * math.log(p) + (samples - k) * math.log1p(-p)) for k in spread)
        low, high = (p, high) if tail < _TAIL else (low, p)
    return low


def mean_of(values: Sequence[Rational], jump: Rational) -> Figure:
    """A normal interval, widened for a change of `jump` that is too rare to have been sampled."""
    count = len(values)
    mean = sum(values, Rational(0)) / count
    unit = jump or Rational(1)  # the square of a very large bid is no float
    variance = float(sum((value - mean) ** 2 for value in values) / max(1, count - 1) / unit**2)
    error = math.sqrt(variance / count) * float(unit)
    half = NormalDist().inv_cdf(1 - _TAIL) * error - math.log(_TAIL) * float(jump) / count
    return Figure(Fraction(int(mean.numerator), int(mean.denominator)), (float(mean) - half, float(mean) + half))
