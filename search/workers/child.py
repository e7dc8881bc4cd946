"""A child process that reports as it goes. Only a process can be stopped while Z3 or a user's loop is running."""

from __future__ import annotations

import gc
import os
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, TypeAlias

from mechanisms.errors import InputError

MEMORY = 1800 * 2**20
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""numpy, which HiGHS imports, would map tens of megabytes for every core, and on a large machine pass the limit."""
DIED, OUT_OF_MEMORY = "a worker process died", "memory ran out"

Task: TypeAlias = Callable[[], Iterable[object]]
"""It may be packed and sent, so it relies only on what it holds: not on the `with` blocks around its start."""


class Stopped(NamedTuple):
    """A task's last report. `why` is empty if the task finished."""

    why: str


class Child(ABC):
    """It runs one task, never hears Ctrl-C, and never outlives its parent."""

    connection: Connection
    has_finished = False
    peak_bytes = 0

    def receive(self) -> object:
        """The next value, or a Stopped. An exception in the child is raised here."""
        try:
            report = self.connection.recv()
        except (EOFError, OSError):
            self.close()  # GMP and Z3 may abort where Python would raise MemoryError
            return Stopped(OUT_OF_MEMORY if sys.platform == "linux" and self.peak_bytes > 0.8 * MEMORY else DIED)
        if isinstance(report, Exception):
            raise report
        self.has_finished = isinstance(report, Stopped) and not report.why
        return report

    @abstractmethod
    def close(self) -> None:
        """Ends the task, if it is still running."""


def become_child() -> None:
    sys.stdout = sys.stderr  # what a rule prints must not land in the JSON
    os.dup2(2, 1)
    os.environ.update(ONE_THREAD)
    gc.set_threshold(100_000)  # searches make many objects and few cycles
    with suppress(ImportError, OSError, ValueError):  # only Linux can say how much is mapped already
        import resource

        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + MEMORY, resource.getrlimit(resource.RLIMIT_AS)[1]))


def report_on(task: Task, send: Callable[[object], None]) -> None:
    try:
        for value in task():
            send(value)
        sys.stderr.flush()
        send(Stopped(""))
    except MemoryError:
        send(Stopped(OUT_OF_MEMORY))
    except InputError as error:
        send(error)
    except Exception:
        send(RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))
