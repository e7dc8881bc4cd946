"""From each agent's cells to utilities: are they bids, where more is better, or ranks, where 1 is best?"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import chain

from mechanisms.errors import InputError
from search.readers.cells import find_decimal_mark, is_placeholder, utilities_by_text
from search.readers.headings import Label, rank_in_words
from search.readers.names import spelling_key
from search.readers.numerals import whole_number
from search.readers.tables.roles import Roles, skip_advice
from search.readers.tables.table import Table, columns_in_words, numbers_of
from search.readers.wording import ask, quote

Cells = Sequence[Sequence[str]]
Utilities = tuple[tuple[Fraction, ...], ...]

_NO_COINCIDENCE = 12  # fewer numbers than this are often a small example whose bids happen to be 1 to k


def utilities_of(cells: Cells, table: Table, roles: Roles, notes: list[str]) -> Utilities:
    if not _are_ranks(cells, table, roles, notes):
        return parse_bids(cells, table, roles, notes)
    if roles.layout != "choices":
        notes.append(f"Took {columns_in_words(roles.values)} as ranks, where 1 is best; --bid-column overrides this.")
    return _score_ranks(cells, table, roles)


def parse_bids(cells: Cells, table: Table, roles: Roles, notes: list[str]) -> Utilities:
    locate = partial(_locate, table, roles)
    distinct = dict.fromkeys(chain.from_iterable(cells))
    decimal = table.options.decimal
    if decimal is None and table.delimiter:
        decimal = find_decimal_mark(distinct, table.delimiter, locate, notes)
    utilities = utilities_by_text(distinct, table.scoring, locate, decimal, lambda: _other_readings(table, roles))
    return tuple(tuple(map(utilities.__getitem__, row)) for row in cells)


def _locate(table: Table, roles: Roles, text: str) -> str:
    columns = [column for column in (*roles.values, *roles.totals) if text in column.cells]
    if not columns:  # a rank that stands for a place in a list
        return table.heading_place(roles.values[0])
    column = min(columns, key=lambda column: column.cells.index(text))
    return table.place(column.cells.index(text), column)


def _other_readings(table: Table, roles: Roles) -> str:
    """What else a word that has no score may be."""
    texts = [column for column in roles.values if column.is_text]
    if roles.layout == "long":
        return ""
    if len(texts) == len(roles.values):
        return f"; if the cells name items, best first, give --choice-columns {numbers_of(texts)}"
    if not texts or table.options.bid_column:
        return "; if it is a name or a remark, delete it or see --header, --row-names and --layout"
    advice = f"; if the column holds no bids, give {skip_advice(table, texts)}"
    if not roles.items:
        advice += f"; if it holds names, give --agent-column {numbers_of([*roles.agents, texts[0]])}"
    return advice


def _are_ranks(cells: Cells, table: Table, roles: Roles, notes: list[str]) -> bool:
    if roles.layout == "choices" or table.options.rank_column or table.options.bid_column:
        return not table.options.bid_column
    labels = {column.label for column in roles.values}
    rows = [row for row in ([cell for cell in row if cell and cell != "conflict"] for row in cells[:200]) if row]
    texts = set(chain.from_iterable(rows))
    if not texts or all(map(table.scoring.knows, texts)):
        return False
    rankings = _ranking_lengths(rows)
    # In a form, "Rank each slot from 1 to 5" may ask for marks, and then the rows have ties.
    fits_ranks = roles.layout == "long" or rankings or all(len(set(row)) == len(row) for row in rows)
    if (labels == {Label.RANK} and fits_ranks) or (rankings and table.scoring.given_ranks):
        return True
    if all(map(rank_in_words, texts)):
        return True
    columns = numbers_of(roles.values)
    heading_doubts = labels in ({Label.PRIORITY}, {Label.RANK}) and all(map(_rank_of, texts - {"0"}))
    is_preference = len(roles.values) == 1 and "pref" in roles.values[0].heading.casefold()
    is_small_example = len(rankings) < 2 or not table.header or (max(rankings) == 2 and not is_preference)
    cells_doubt = sum(rankings) >= _NO_COINCIDENCE or not is_small_example
    if heading_doubts or (cells_doubt and labels != {Label.BID}):
        raise ask(
            f"{table.heading_place(roles.values[0])}: these numbers could be ranks, where 1 is best, or bids, where "
            "more is better",
            f"--rank-column {columns}",
            f"--bid-column {columns}",
        )
    if rankings:
        notes.append(f"Took more to be better, though the bids look like ranks; --rank-column {columns} makes 1 best.")
    return False


def _ranking_lengths(rows: Cells) -> list[int]:
    """The lengths of the rows that are orders of 1 to k, if nearly all are: real rankings have a few slips and ties."""
    zero_is_blank = any(row.count("0") > 1 for row in rows)
    rank_of = cache(_rank_of)
    ranked = [sorted(rank_of(cell) or 0 for cell in row if cell != "0" or not zero_is_blank) for row in rows]
    ranked = [ranks for ranks in ranked if ranks not in ([], [1])]
    strict = [len(ranks) for ranks in ranked if ranks == list(range(1, len(ranks) + 1))]
    with_ties = sum(all(rank == bisect_left(ranks, rank) + 1 for rank in ranks) for ranks in ranked)  # as in 1, 1, 3
    return strict if 2 * len(strict) >= len(ranked) and 4 * with_ties >= 3 * len(ranked) else []


def _rank_of(cell: str) -> int | None:
    return whole_number(spelling_key(cell)) or rank_in_words(cell)


def _score_ranks(cells: Cells, table: Table, roles: Roles) -> Utilities:
    scoring = table.scoring
    # A single 0 in a row could be the best rank, counted from 0.
    zero_is_blank = bool(table.options.rank_column) and any(row.count("0") > 1 for row in cells)
    rank_of = {text: _rank_of(text) for text in dict.fromkeys(chain.from_iterable(cells))}
    unranked = {}
    for text in (text for text, rank in rank_of.items() if not rank):
        if scoring.knows(text) and text.casefold() not in ("yes", "maybe"):
            unranked[text] = scoring.word(text)
        elif not text or is_placeholder(text) or (text == "0" and zero_is_blank):
            unranked[text] = scoring.absent
        else:
            raise InputError(
                f"{_locate(table, roles, text)}: {quote(text)} is not a rank; write 1 for the best and a blank for "
                f"none, or if more is better give --bid-column {numbers_of(roles.values)}"
            )
    utilities = []
    for row in cells:
        ranks = sorted(filter(None, map(rank_of.__getitem__, row)))
        scores = {
            text: scoring.rank(rank, len(row) - bisect_right(ranks, rank))
            if (rank := rank_of[text])
            else unranked[text]
            for text in set(row)
        }
        utilities.append(tuple(map(scores.__getitem__, row)))
    return tuple(utilities)
