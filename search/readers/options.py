"""What a user can say about a table that the reader would otherwise have to recognise."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from mechanisms.errors import InputError
from search.readers.numerals import MARKS
from search.readers.wording import quote

LAYOUTS = ("matrix", "transposed", "long")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


@dataclass(frozen=True)
class TableOptions:
    """None leaves a matter to the reader."""

    layout: str | None = None
    header: bool | None = None
    row_names: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None


def table_options(
    layout: str | None, header: bool | None, row_names: bool | None, delimiter: str | None, decimal: str | None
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
    return TableOptions(layout, header, row_names, delimiter, decimal)


def check_choice(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{option} {quote(value)} is not known; use one of {', '.join(choices)}")
