"""Exit statuses."""

from __future__ import annotations

from collections.abc import Iterable

from properties.verdicts import Result, Verdict

ANSWERED, GATE_FAILED, BAD_INPUT, NO_ANSWER, CRASHED, INTERRUPTED = 0, 1, 2, 3, 70, 130


def status_of(failing: Iterable[Result]) -> int:
    """For the results that did not pass. A definite failure outranks doubt."""
    verdicts = {result.verdict for result in failing}
    return GATE_FAILED if verdicts - {Verdict.UNKNOWN} else NO_ANSWER if verdicts else ANSWERED


def status_given(expected: Verdict | None, results: Iterable[Result]) -> int:
    """With no verdict expected, any answer will do."""
    return status_of(
        r for r in results if (r.verdict is Verdict.UNKNOWN if expected is None else r.verdict is not expected)
    )
