"""A table as columns under their headings."""

from __future__ import annotations

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from mechanisms.errors import InputError
from search.readers.cells import is_text, looks_like_bid, mostly_text
from search.readers.delimited import Row
from search.readers.headings import Label, choice_number, label_of
from search.readers.limits import MAX_AGENTS
from search.readers.names import tidy
from search.readers.numerals import whole_number
from search.readers.options import TableOptions
from search.readers.scoring import Scoring
from search.readers.tables.header import has_header, survey_header_rows
from search.readers.tables.titles import without_titles
from search.readers.wording import counted, listing, quote

_FIRST_ROWS = MAX_AGENTS + 100  # more than any matrix has, with its titles and totals
_BATCH = 200  # rows that are dropped this soon cost the garbage collector little


@dataclass(eq=False)
class Column:
    number: int  # in the file, from 1
    heading: str
    name: str  # of its item or agent in a matrix
    code: str  # its cell in the first row, which in a survey stands above the heading
    scoring: Scoring
    cells: list[str] = field(default_factory=list)

    @cached_property
    def label(self) -> Label | None:
        return label_of(self.heading) or (label_of(self.code) if self.code != self.heading else None)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        return list(islice(filter(None, self.cells), 200))

    @cached_property
    def is_text(self) -> bool:
        return mostly_text(self.sample, self.scoring)

    @cached_property
    def is_words(self) -> bool:
        """Whether it holds only words that have a score, such as yes and no."""
        return bool(self.sample) and all(map(self.scoring.knows, self.sample))

    @cached_property
    def repeats(self) -> bool:
        return len(set(self.cells)) < len(self.cells)

    def titles(self) -> set[str]:
        """What an option may call it."""
        return {tidy(title).casefold() for title in (self.heading, self.name, self.code)}

    def __str__(self) -> str:
        return quote(self.heading) if self.heading else f"column {self.number}"


class Table:
    """Holds the first rows, which are enough to tell what the columns mean; `read_on` adds more."""

    def __init__(
        self, rows: Iterator[Row], delimiter: str | None, options: TableOptions, scoring: Scoring, notes: list[str]
    ) -> None:
        self.delimiter, self.options, self.scoring = delimiter, options, scoring
        self._unread = rows
        head = list(islice(rows, _FIRST_ROWS))
        if not head:
            raise InputError("the table has no cells; it needs at least one agent's bids")
        self.complete = len(head) < _FIRST_ROWS
        head = without_titles(head, scoring, notes)
        if _header_lacks_its_corner(head, scoring):
            notes.append("The header is one cell short: took it to start above the second column.")
            head[0] = Row(head[0].number, ["", *head[0].cells])
        self.first = head[0]
        # Lists of choices may differ in length. Among bids, a short row is a mistake.
        self._ragged = bool(options.choice_columns) or any(map(choice_number, self.first.cells[:200]))
        self._width = max(map(Row.used_width, head))
        if not options.choice_columns:
            self._width = min(self._width, len(self.first.cells))
        self._check_widths(head)
        used = self._used_columns(head, notes)
        self.header = has_header(head, used, options, scoring)
        above = survey_header_rows(head) if self.header else 0
        self.columns = [self._column(index, head[:above]) for index in used]
        if above > 1:
            notes.append(f"Took rows {self.first.number} to {head[above - 1].number} as a survey's header.")
        self.row_numbers = array("L")
        self._add(head[above:])

    def read_on(self) -> None:
        """Add three times as many rows as there are, or all that remain."""
        for _ in range(3 * len(self.row_numbers) // _BATCH + 1):
            if not (rows := list(islice(self._unread, _BATCH))):
                self.complete = True
                return
            self._check_widths(rows)
            self._add(rows)

    def place(self, index: int, column: Column) -> str:
        """Where a column's cell stands in the file."""
        return f"row {self.row_numbers[index]}, column {column.number}"

    def heading_place(self, column: Column) -> str:
        return self.first.place(column.number - 1)

    def find(self, option: str) -> list[Column]:
        """The columns that an option names: by heading, by number, or as a range such as 2-5."""
        found: dict[Column, None] = {}
        for entry in getattr(self.options, option):
            for part in [entry] if self._headed(entry) else entry.split(","):
                found |= dict.fromkeys(self._find_part(part.strip(), "--" + option.replace("_", "-")))
        return list(found)

    def _find_part(self, part: str, flag: str) -> list[Column]:
        if span := re.fullmatch(r"(\d+)(?:-(\d+))?", part):
            low, high = whole_number(span[1]) or 0, whole_number(span[2] or span[1]) or 0
            numbered = [column for column in self.columns if low <= column.number <= high]
            if numbered and low and high <= self._width:
                return numbered
        columns = self._headed(part)
        if len(columns) == 1:
            return columns
        known = listing(f"{column.number} {column}" if column.heading else column.number for column in self.columns)
        problem = "heads several columns" if columns else "names no column with cells"
        raise InputError(f"{flag} {quote(part)} {problem}; give the heading or the number of one of {known}")

    def _headed(self, text: str) -> list[Column]:
        key = tidy(text).casefold()
        return [column for column in self.columns if key and key in column.titles()]

    def _column(self, index: int, header: Sequence[Row]) -> Column:
        code = header[0].cells[index] if header else ""
        if len(header) == 1 or not header or header[1].cells[index].startswith('{"'):
            return Column(index + 1, code, code, code, self.scoring)
        # A survey's second row spells out each question, as "Rate the slots - Monday".
        heading = header[1].cells[index] or code
        name = _last_part(heading)
        is_shared = sum(_last_part(cell) == name for cell in header[1].cells) > 1
        return Column(index + 1, heading, code if is_shared else name, code, self.scoring)

    def _add(self, rows: Sequence[Row]) -> None:
        self.row_numbers.extend([row.number for row in rows])
        by_position = dict(enumerate(zip(*[row.cells for row in rows]), 1))
        for column in self.columns:
            column.cells += map(sys.intern, by_position.get(column.number, ()))

    def _check_widths(self, rows: Iterable[Row]) -> None:
        width = self._width
        for row in rows:
            if len(row.cells) < width and self._ragged:
                row.cells.extend([""] * (width - len(row.cells)))
            elif len(row.cells) != width and (len(row.cells) < width or row.used_width() > width):
                length = max(row.used_width(), min(len(row.cells), width))
                raise InputError(
                    f"{row.place(min(length, width))}: the row has {counted(length, 'cell')}, but row "
                    f"{self.first.number} has {width}; give every row the same number, and quote a cell that holds "
                    "the delimiter"
                )

    def _used_columns(self, rows: Sequence[Row], notes: list[str]) -> list[int]:
        """Among bare numbers an empty column is an item that nobody bids for. Beside names it is a margin."""
        if not all(looks_like_bid(cell, self.scoring) for cell in self.first.filled()[:200] + rows[-1].filled()[:1]):
            return [index for index in range(self._width) if any(row.cells[index] for row in rows)]
        if len(self.first.cells) > self._width:
            notes.append(f"Ignored the empty columns after column {self._width}; if they are items, write a 0 in them.")
        return list(range(self._width))


def _last_part(heading: str) -> str:
    return re.split(" [-–] ", heading)[-1]


def numbers_of(columns: Iterable[Column]) -> str:
    """The columns as an option names them, such as 2-5,7."""
    runs: list[list[int]] = []
    for column in columns:
        if runs and runs[-1][-1] == column.number - 1:
            runs[-1][1:] = [column.number]
        else:
            runs.append([column.number])
    return ",".join("-".join(map(str, run)) for run in runs)


def columns_in_words(columns: Sequence[Column]) -> str:
    return f"column{'s' if columns[1:] else ''} {numbers_of(columns)}"


def _header_lacks_its_corner(rows: list[Row], scoring: Scoring) -> bool:
    """R's write.table and printed data frames give the column of names no heading at all."""
    header, body = rows[0], rows[1:]
    return (
        all(len(row.cells) == len(header.cells) + 1 for row in body)
        and any(row.cells[-1] for row in body)
        and label_of(header.cells[0]) in (None, Label.CHOICE, Label.ATTRIBUTE, Label.SURVEY, Label.PRIORITY)
        and all(is_text(cell, scoring) for cell in header.cells + [row.cells[0] for row in body])
    )
