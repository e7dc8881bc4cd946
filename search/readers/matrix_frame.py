"""Which cells of a matrix are names, and which are bids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from mechanisms.errors import InputError
from search.readers.grid import Grid, column_of
from search.readers.labels import NAMES_AGENTS, Label, label_of, surely_lists_items
from search.readers.numerals import whole_number


class Frame(NamedTuple):
    header: bool
    name_column: int | None
    bid_columns: list[int]
    transposed: bool  # a row for each item


def find_frame(grid: Grid) -> Frame:
    header = _has_header(grid) if grid.options.header is None else grid.options.header
    name_column = _find_name_column(grid, header)
    bid_columns = [
        column for column in grid.columns if column != name_column and not (header and _describes_the_row(grid, column))
    ]
    if grid.options.layout is None:
        transposed = header and name_column is not None and label_of(grid.rows[0].cells[name_column]) is Label.ITEM
    else:
        transposed = grid.options.layout == "transposed"
    return Frame(header, name_column, bid_columns, transposed)


def _has_header(grid: Grid) -> bool:
    first, body = grid.rows[0], grid.rows[1:]
    corner, *others = (first.cells[column] for column in grid.columns)
    if not others:
        return grid.is_text(corner)
    if grid.is_text(corner) and label_of(corner) in (*NAMES_AGENTS, Label.ITEM):
        return True
    if grid.mostly_text(others) and (corner == "#" or grid.mostly_text([corner, *others])):
        return True
    if not body or not all(others):
        return False
    # What remains is a first row of numbers: either an agent's bids, or numbered items.
    side = column_of(body, grid.columns[0])
    if corner == "#" or (not corner and grid.mostly_text(side)):
        return True
    if grid.is_text(corner) and not any(map(grid.is_text, side)) and grid.mostly_text([corner, *others]):
        return True
    numbers = _rising_numbers(others)
    inner = [row.cells[column] for row in body[:50] for column in grid.columns[1:]]
    if all(map(str.isdecimal, others)) and len(others) > 1 and grid.only_words(inner):
        return True
    if not corner and numbers and (side_numbers := _rising_numbers(side)):
        if _counts_up(numbers) and _counts_up(side_numbers) and max(numbers[0], side_numbers[0]) <= 1:
            return True  # as pandas writes a matrix with no names
    elif not _unlike_the_bids(_rising_numbers([corner, *others]) or numbers, inner):
        return False
    raise InputError(
        f"row {first.number}: these numbers could be bids or the names of the items; "
        "say which with --header yes or --header no"
    )


def _rising_numbers(cells: Sequence[str]) -> list[int]:
    """The cells as whole numbers if there are several and each exceeds the last, else an empty list."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    return numbers if len(numbers) == len(cells) > 1 and all(a < b for a, b in pairwise(numbers)) else []


def _counts_up(numbers: Sequence[int]) -> bool:
    return numbers[-1] - numbers[0] == len(numbers) - 1


def _unlike_the_bids(numbers: Sequence[int], bids: Sequence[str]) -> bool:
    """Whether a rising first row stands out from the bids below it, as 101,102 or 1,2,3,4,5,6 above 0s and 1s do."""
    if not numbers:
        return False
    largest = max((whole_number(bid.replace(",", ".").partition(".")[0]) or 0 for bid in set(bids)), default=0)
    if numbers[0] >= 100 and numbers[0] > 5 * largest:
        return _counts_up(numbers) or len(numbers) >= 3
    return _counts_up(numbers) and len(numbers) >= 5 and numbers[-2] > largest


def _find_name_column(grid: Grid, header: bool) -> int | None:
    first_column = grid.columns[0]
    if grid.options.row_names is not None:
        return first_column if grid.options.row_names else None
    if len(grid.columns) == 1:
        return None
    body = grid.rows[header:]
    side = column_of(body, first_column)
    if header:
        headings = grid.rows[0].cells
        for column in grid.columns:
            labelled = label_of(headings[column]) in (Label.AGENT, Label.NAME)
            if labelled and grid.mostly_text(column_of(body, column)):
                return column
        corner = headings[first_column]
        if not corner or label_of(corner) in NAMES_AGENTS or surely_lists_items(corner):
            return first_column
    if grid.mostly_text(side):
        return first_column
    inner = (row.cells[column] for row in body[:50] for column in grid.columns[1:])
    return first_column if all(map(str.isdecimal, side)) and grid.only_words(inner) else None


def _describes_the_row(grid: Grid, column: int) -> bool:
    """Whether a column holds an id, an address or a comment. A column of numbers headed "date" is an item."""
    label = label_of(grid.rows[0].cells[column])
    if label not in (*NAMES_AGENTS, Label.REMARK):
        return False
    cells = column_of(grid.rows[1:], column)
    if label is Label.ID and column in grid.columns[:3] and len(set(cells)) == len(cells):
        return grid.options.row_names is not False
    return grid.mostly_text(cells) or not any(cells)
