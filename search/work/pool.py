"""Spreading independent tasks over local processes or a cluster, with results in the order of the tasks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import wait
from typing import TypeVar, cast

from search.options import Options
from search.work import progress
from search.work.child import Child

T = TypeVar("T")

TRIES = 2


def spread(tasks: Sequence[Callable[[], T]], options: Options, seconds: float | None = None) -> list[T | None]:
    """Each task's result, or None for one whose worker died every time. On a cluster a task ends after `seconds`."""
    if options.scheduler is not None:
        from search.work.cluster import run_on_cluster

        return run_on_cluster(tasks, options.scheduler, seconds)
    if options.jobs == 1 or len(tasks) < 2:
        return [task() for task in tasks]
    results: list[T | None] = [None] * len(tasks)
    waiting = deque((index, 1) for index in range(len(tasks)))
    running: dict[Child, tuple[int, int]] = {}
    try:
        while waiting or running:
            progress.show(f"{len(tasks) - len(waiting) - len(running)} of {len(tasks)} done")
            while waiting and len(running) < options.jobs:
                index, attempt = waiting.popleft()
                running[Child(partial(_once, tasks[index]))] = index, attempt
            ready = wait([child.connection for child in running])
            for child in [child for child in running if child.connection in ready]:
                kind, value = child.receive()
                index, attempt = running.pop(child)
                child.stop()
                if kind == "value":
                    results[index] = cast("T", value)
                elif attempt < TRIES:
                    waiting.append((index, attempt + 1))
    finally:
        for child in running:
            child.stop()
    return results


def _once(task: Callable[[], T]) -> list[T]:
    return [task()]


def workers(options: Options) -> int:
    """Into how many parts one large piece of work is cut."""
    return options.jobs if options.scheduler is None or options.jobs > 1 else 4
