"""Writing the solver's queries as SMT-LIB files, for `--emit-smt2`."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from mechanisms.algebra.solver import recording
from search.files import content_name, write_atomically


def emitting(folder: Path | None, *labels: str) -> AbstractContextManager[None]:
    """Inside the block, each query goes to a file of its own in the folder, if there is one."""
    if folder is None:
        return nullcontext()
    return recording(lambda query: write_atomically(folder / content_name(labels, query, ".smt2"), query))
