"""A table as a rectangle of cells."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from mechanisms.errors import InputError
from search.readers.cells import find_decimal_mark, looks_like_bid, utilities_by_text
from search.readers.delimited import Row
from search.readers.labels import label_of
from search.readers.options import TableOptions
from search.readers.scoring import Scoring
from search.readers.wording import counted


@dataclass(frozen=True)
class Grid:
    """Rows that all have a cell in each of `columns`. Columns keep their numbers in the file, for messages."""

    rows: list[Row]
    columns: list[int]
    delimiter: str
    options: TableOptions
    scoring: Scoring

    def is_text(self, cell: str) -> bool:
        """Whether the cell is a name or a heading, as opposed to a bid or a blank."""
        return bool(cell) and not looks_like_bid(cell, self.scoring)

    def mostly_text(self, cells: Iterable[str]) -> bool:
        """A majority decides, so that a mistyped bid is not taken for a name, nor an agent called 7 for a bid."""
        filled = [cell for cell in cells if cell][:200]
        return 2 * sum(map(self.is_text, filled)) > len(filled)

    def only_words(self, cells: Iterable[str]) -> bool:
        filled = set(cells) - {""}
        return bool(filled) and all(map(self.scoring.knows, filled))

    def utilities(
        self, rows: Sequence[Row], columns: Sequence[int], notes: list[str], hint: str = ""
    ) -> list[tuple[Fraction, ...]]:
        """The bids in some rows and columns."""

        def locate(text: str) -> str:
            return next(row.place(column) for row in rows for column in columns if row.cells[column] == text)

        texts = [[row.cells[column] for column in columns] for row in rows]
        distinct = dict.fromkeys(chain.from_iterable(texts))
        decimal = self.options.decimal or find_decimal_mark(distinct, self.delimiter, locate, notes)
        utilities = utilities_by_text(distinct, self.scoring, locate, decimal, hint)
        return [tuple(map(utilities.__getitem__, cells)) for cells in texts]


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] for row in rows]


def make_grid(rows: list[Row], delimiter: str, options: TableOptions, scoring: Scoring, notes: list[str]) -> Grid:
    """Check that no row is ragged, and leave out the empty columns."""
    if _header_lacks_its_corner(rows, scoring):
        notes.append("The header is one cell short: took it to start above the second column.")
        rows = [Row(rows[0].number, ["", *rows[0].cells]), *rows[1:]]
    first = rows[0]
    width = min(len(first.cells), max(map(Row.used_width, rows)))
    for row in rows:
        if len(row.cells) != width and (len(row.cells) < width or row.used_width() > width):
            length = max(row.used_width(), min(len(row.cells), width))
            raise InputError(
                f"{row.place(min(length, width))}: the row has {counted(length, 'cell')}, but row {first.number} has "
                f"{width}; give every row the same number, and quote a cell that holds the delimiter"
            )
    columns = list(range(width))
    # Among bare numbers an empty column is an item that nobody bids for. Beside names it is a margin.
    if not all(looks_like_bid(cell, scoring) for cell in first.filled()[:200] + rows[-1].filled()[:1]):
        columns = [column for column in columns if any(row.cells[column] for row in rows)]
    elif len(first.cells) > width:
        notes.append(f"Ignored the empty columns after column {width}; if they are items, write a 0 in them.")
    return Grid(rows, columns, delimiter, options, scoring)


def _header_lacks_its_corner(rows: list[Row], scoring: Scoring) -> bool:
    """R's write.table and printed data frames give the column of names no heading at all."""
    header, body = rows[0], rows[1:]
    return (
        all(len(row.cells) == len(header.cells) + 1 for row in body)
        and any(row.cells[-1] for row in body)
        and label_of(header.cells[0]) is None
        and all(cell and not looks_like_bid(cell, scoring) for cell in header.cells + column_of(body, 0))
    )
