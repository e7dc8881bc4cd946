"""What the result of a user's code does not show: the exceptions that it meets, and the seeds that it gives."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from mechanisms.algebra.path import Raised

_ENDS_A_LOOP = (StopIteration, GeneratorExit)
"""Python reports these only when it has not optimised them away, and no number causes one."""


@contextmanager
def _tracing(on_call: Callable[[FrameType, str, Any], Any]) -> Iterator[None]:
    previous = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(previous)


@contextmanager
def noting_exceptions(files: Collection[str], raised: list[Raised]) -> Iterator[None]:
    """Note each exception that reaches code in these files, whatever then becomes of it."""

    def on_event(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and argument[0] not in _ENDS_A_LOOP:
            raised.append(Raised(argument[0], frame.f_code.co_filename, frame.f_lineno))
        return on_event

    with _tracing(lambda frame, event, argument: on_event if frame.f_code.co_filename in files else None):
        yield


@contextmanager
def noting_unseeded() -> Iterator[list[tuple[str, int]]]:
    """The calls, innermost first, that led a random.Random to take its seed from the system."""
    calls: list[tuple[str, int]] = []

    def on_call(frame: FrameType | None, event: str, argument: Any) -> None:
        if frame and frame.f_code is random.Random.seed.__code__:
            seed = frame.f_locals["a"]
            while frame and (seed is None or seed != seed):  # a NaN is hashed by its address
                calls.append((frame.f_code.co_filename, frame.f_lineno))
                frame = frame.f_back

    with _tracing(on_call):
        yield calls
