"""An allocation as a table for a spreadsheet."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path

from search.files import write_atomically

# A spreadsheet that splits at semicolons or tabs starts a new cell in the middle of a name.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@＝＋－＠])')


def write_allocation(
    path: str | os.PathLike[str], agents: Sequence[str], items: Sequence[str], owners: Sequence[int | None]
) -> None:
    """Write the columns item and agent. `owners` has an index into `agents` for each item, or None if discarded."""
    text = io.StringIO()
    text.write("\ufeff")  # without the mark, Excel assumes the system's code page
    writer = csv.writer(text)
    writer.writerow(["item", "agent"])
    for item, owner in zip(items, owners, strict=True):
        writer.writerow([_as_text(item), "" if owner is None else _as_text(agents[owner])])
    write_atomically(Path(path), text.getvalue())


def _as_text(name: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return _FORMULA_START.sub("'", name)
