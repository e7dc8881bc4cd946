"""Where a table starts, below its titles and export details."""

from __future__ import annotations

from itertools import pairwise

from search.readers.cells import looks_like_bid
from search.readers.delimited import Row
from search.readers.headings import NAMES_AGENTS, Label, label_of
from search.readers.scoring import Scoring
from search.readers.wording import listing, quote

_MOST_TITLES = 30


def without_titles(rows: list[Row], scoring: Scoring, notes: list[str]) -> list[Row]:
    """Drop the titles. A row that could hold an agent's bids is dropped only if a header follows it."""
    sample = rows[:200]
    if all(row.used_width() == 1 for row in sample):
        start = _texts_above_a_column(rows, scoring)
    else:
        # A title with commas can be wider than the table, so only rows with bids count.
        width = max((row.used_width() for row in sample if _bids_in(row.filled()[:20], scoring)), default=2)
        start = _rows_above_a_header(rows, width, scoring) or _plain_titles(rows, scoring)
    if start:
        titles = listing((f"row {row.number} {quote(row.filled()[0])}" for row in rows[:start]), most=3)
        notes.append(f"Skipped above the table: {titles}.")
    return rows[start:]


def _bids_in(cells: list[str], scoring: Scoring) -> int:
    return sum(looks_like_bid(cell, scoring) for cell in cells if cell)


def _is_labelled(row: Row) -> bool:
    return label_of(row.filled()[0]) in (*NAMES_AGENTS, Label.ITEM)


def _texts_above_a_column(rows: list[Row], scoring: Scoring) -> int:
    first_bid = next((index for index, row in enumerate(rows[:_MOST_TITLES]) if _bids_in(row.cells, scoring)), 0)
    return max(first_bid - 1, 0)


def _rows_above_a_header(rows: list[Row], width: int, scoring: Scoring) -> int:
    """How many rows lie above the header, or 0 if no header is found."""
    for index, (row, below) in enumerate(pairwise(rows[: _MOST_TITLES + 1])):
        filled = row.filled()
        bids = _bids_in(filled, scoring)
        reaches_the_edge = row.used_width() >= width
        if not bids and not _is_labelled(row) and _is_heading_of_headings(row, below, width, scoring):
            continue
        if reaches_the_edge and len(filled) >= 2:
            numbered = _is_labelled(row) or (not row.cells[0] and not _bids_in(below.cells[:1], scoring))
            return index if not bids or numbered else 0
        if bids and len(filled) > 2:
            return 0
        if not bids and len(filled) >= 2 and _bids_in(below.cells, scoring) > 1:
            return index  # a header that is too short, which the check for ragged rows will explain
    return 0


def _is_heading_of_headings(row: Row, below: Row, width: int, scoring: Scoring) -> bool:
    """Whether a wide row of text stands above the real header, as a title with commas or names of groups do."""
    if below.used_width() < width or _bids_in(below.cells, scoring):
        return False
    return _is_labelled(below) or not below.cells[0]


def _plain_titles(rows: list[Row], scoring: Scoring) -> int:
    """How many of the first rows are titles even if no header follows."""
    count = 0
    for row, below in pairwise(rows[: _MOST_TITLES + 1]):
        filled = row.filled()
        if len(filled) > 1 or _bids_in(filled, scoring) or not row.cells[0]:
            break
        # "Ann,," right above "Bob,1,2" is an agent who bids for nothing.
        could_be_an_agent = len(row.cells) == len(below.cells) and not _bids_in(below.cells[:1], scoring)
        if could_be_an_agent and below.number == row.number + 1:
            break
        count += 1
    return count
