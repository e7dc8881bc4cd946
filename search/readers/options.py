"""What a user can say about a table that the reader would otherwise have to recognise."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from mechanisms.errors import InputError
from search.readers.numerals import MARKS
from search.readers.wording import quote

LAYOUTS = ("matrix", "transposed", "long")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
COLUMN_OPTIONS = {
    "agent_column": "the agents' names; several columns make one name",
    "item_column": "the items' names; several columns make one name",
    "bid_column": "bids, where more is better",
    "rank_column": "ranks, where 1 is best",
    "choice_columns": "names of items, best first",
    "skip_columns": "what to leave out",
}

Columns = str | int | Sequence[str | int]


@dataclass(frozen=True)
class TableOptions:
    """None leaves a matter to the reader."""

    layout: str | None = None
    header: bool | None = None
    row_names: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    agent_column: tuple[str, ...] = ()
    item_column: tuple[str, ...] = ()
    bid_column: tuple[str, ...] = ()
    rank_column: tuple[str, ...] = ()
    choice_columns: tuple[str, ...] = ()
    skip_columns: tuple[str, ...] = ()


def table_options(
    layout: str | None,
    header: bool | None,
    row_names: bool | None,
    delimiter: str | None,
    decimal: str | None,
    sheet: str | int | None,
    **columns: Columns | None,
) -> TableOptions:
    """Check the options. A delimiter or a decimal mark may be a character or its name."""
    if layout is not None:
        check_choice("--layout", layout, LAYOUTS)
    if decimal is not None:
        decimal = next((name for name, mark in MARKS.items() if mark == decimal), decimal)
        check_choice("--decimal", decimal, MARKS)
    if delimiter is not None:
        delimiter = "\t" if delimiter == r"\t" else DELIMITERS.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n\0' or delimiter.isalnum():
            check_choice("--delimiter", delimiter, [*DELIMITERS, "a punctuation mark"])
    for option, value in (("header", header), ("row_names", row_names)):
        if value not in (None, True, False):
            raise InputError(f"{option}={value!r} is not known; use True, False or None")
    given = {option: _entries(value) for option, value in columns.items() if value is not None}
    if sum(bool(given.get(option)) for option in ("bid_column", "rank_column", "choice_columns")) > 1:
        raise InputError("--bid-column, --rank-column and --choice-columns exclude each other; give one")
    if given.get("choice_columns") and (given.get("item_column") or layout in ("long", "transposed")):
        raise InputError("--choice-columns needs a row for each agent; leave out --item-column and --layout")
    if (layout == "matrix" and given.get("item_column")) or (layout == "transposed" and given.get("agent_column")):
        raise InputError(f"--layout {layout} contradicts --agent-column or --item-column; leave one out")
    return TableOptions(layout, header, row_names, delimiter, decimal, None if sheet is None else str(sheet), **given)


def _entries(columns: Columns) -> tuple[str, ...]:
    return (
        tuple(map(str, columns)) if isinstance(columns, Iterable) and not isinstance(columns, str) else (str(columns),)
    )


def check_choice(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{option} {quote(value)} is not known; use one of {', '.join(choices)}")
