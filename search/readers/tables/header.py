"""Whether a table's first row holds headings or bids."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from search.readers.cells import is_text, mostly_text
from search.readers.delimited import Row
from search.readers.headings import NAMES_AGENTS, Label, key_of, label_of
from search.readers.numerals import whole_number
from search.readers.options import TableOptions
from search.readers.scoring import Scoring
from search.readers.wording import ask


def has_header(rows: Sequence[Row], columns: Sequence[int], options: TableOptions, scoring: Scoring) -> bool:
    if options.header is not None:
        return options.header
    first = [rows[0].cells[column] for column in columns]
    corner, *others = first
    if not others:
        return is_text(corner, scoring)
    side = [row.cells[columns[0]] for row in rows[1:]]
    inner = [row.cells[column] for row in rows[1:51] for column in columns[1:]]
    labels = [label_of(cell) if is_text(cell, scoring) else None for cell in first[:200]]
    if sum(label is not None for label in labels) >= 2 and mostly_text(first, scoring):
        return True
    if len(first) == 3 and (options.layout == "long" or mostly_text(inner[::2], scoring)):
        # A first row whose names recur below is a bid with an unknown word, and must get that message.
        recurs = any(row.cells[column] == cell for row in rows[1:] for column, cell in zip(columns, first) if cell)
        if corner and (recurs or not is_text(first[2], scoring)):
            return False
    if labels[0] in (*NAMES_AGENTS, Label.ITEM):
        return True
    if mostly_text(others, scoring) and (corner == "#" or mostly_text(first, scoring)):
        return not (side and _is_like_the_next(first, [rows[1].cells[column] for column in columns], inner, scoring))
    if options.layout == "long" and len(first) == 3:
        return True
    if not side or not all(others):
        return False
    # What remains is a first row of numbers: either an agent's bids, or numbered items.
    if corner == "#" or (not corner and mostly_text(side, scoring)):
        return True
    if is_text(corner, scoring) and not any(is_text(cell, scoring) for cell in side) and mostly_text(first, scoring):
        return True
    only_words = any(inner) and all(map(scoring.knows, set(filter(None, inner))))
    if all(map(str.isdecimal, others)) and len(others) > 1 and only_words:
        return True
    numbers = _rising_numbers(others)
    if not corner and numbers and (side_numbers := _rising_numbers(side)):
        if counts_up(others) and counts_up(side) and max(numbers[0], side_numbers[0]) <= 1:
            return True  # as pandas writes a matrix with no names
    elif not _unlike_the_bids(_rising_numbers(first) or numbers, inner):
        return False
    raise ask(
        f"row {rows[0].number}: these numbers could be bids or the names of the items", "--header yes", "--header no"
    )


def _is_like_the_next(first: Sequence[str], second: Sequence[str], inner: Sequence[str], scoring: Scoring) -> bool:
    """Whether a first row with much text is data all the same: a name in parts with a bid, or a list of choices."""
    texts = [is_text(cell, scoring) for cell in first]
    if first[0] and texts == [is_text(cell, scoring) for cell in second] and first[-1] and not texts[-1]:
        return True
    return mostly_text(inner, scoring) and any(cell in inner for cell in first[1:200] if cell)


def survey_header_rows(rows: Sequence[Row]) -> int:
    """How many rows the header takes. Qualtrics repeats it in words, and then as {"ImportId": ...}."""
    count = 1
    for row in rows[1:3]:
        restated = any(
            key_of(cell) == key_of(above) and (label_of(above) is Label.SURVEY or key_of(above) == "responseid")
            for above, cell in zip(rows[0].cells[:20], row.cells)
            if key_of(above) != "finished"  # which could also be an answer
        )
        if not restated and not row.filled()[0].startswith('{"ImportId"'):
            break
        count += 1
    return count


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, each one more than the last."""
    numbers = _rising_numbers(cells)
    return bool(numbers) and numbers[-1] - numbers[0] == len(numbers) - 1


def _rising_numbers(cells: Sequence[str]) -> list[int]:
    """The cells as whole numbers if there are several and each exceeds the last, else an empty list."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    return numbers if len(numbers) == len(cells) > 1 and all(a < b for a, b in pairwise(numbers)) else []


def _unlike_the_bids(numbers: Sequence[int], bids: Sequence[str]) -> bool:
    """Whether a rising first row stands out from the bids below it, as 101,102 or 1,2,3,4,5,6 above 0s and 1s do."""
    if not numbers:
        return False
    consecutive = numbers[-1] - numbers[0] == len(numbers) - 1
    largest = max((whole_number(bid.replace(",", ".").partition(".")[0]) or 0 for bid in set(bids)), default=0)
    if numbers[0] >= 100 and numbers[0] > 5 * largest:
        return consecutive or len(numbers) >= 3
    return consecutive and len(numbers) >= 5 and numbers[-2] > largest
