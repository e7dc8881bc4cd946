"""Hypothesis strategies for instances and lies."""

from search.strategies import instances, lies

__all__ = ["instances", "lies"]
