"""One-line assertions for pytest."""

from search.testing import assert_impossible, assert_proved, assert_refuted, claim_tests

__all__ = ["assert_impossible", "assert_proved", "assert_refuted", "claim_tests"]
