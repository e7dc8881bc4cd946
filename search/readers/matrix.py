"""Tables with a cell for each pair of an agent and an item."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from mechanisms.errors import InputError
from search.readers.bids import Bids
from search.readers.grid import Grid, column_of
from search.readers.labels import Label, label_of
from search.readers.limits import check_size
from search.readers.matrix_frame import Frame, find_frame
from search.readers.names import distinct_names, numbered_agents, numbered_items
from search.readers.wording import listing, quote

_ROUNDING = Fraction(1, 100)


def read_matrix(grid: Grid, notes: list[str]) -> Bids:
    frame = find_frame(grid)
    first, body, columns = grid.rows[0], grid.rows[frame.header :], frame.bid_columns
    if not body or not columns:
        raise InputError(f"row {first.number}: there are names but no bids; add bids, or check the --delimiter")
    check_size(*((len(columns), len(body)) if frame.transposed else (len(body), len(columns))))
    _describe(grid, frame, notes)
    hint = "; if it is a name or a remark, delete it or see --header, --row-names and --layout"
    utilities = grid.utilities(body, columns, notes, hint)

    name_column = frame.name_column
    if name_column is not None and len(body) > 1 and label_of(body[-1].cells[name_column]) is Label.TOTAL:
        _check_totals(list(zip(*utilities)), body[-1].place(name_column))
        notes.append(f"Skipped the totals in row {body[-1].number}.")
        body, utilities = body[:-1], utilities[:-1]
    if frame.header and len(columns) > 1 and label_of(first.cells[columns[-1]]) is Label.TOTAL:
        _check_totals(utilities, first.place(columns[-1]))
        notes.append(f"Skipped the totals in column {columns[-1] + 1}.")
        columns, utilities = columns[:-1], [row[:-1] for row in utilities]

    row_kind, column_kind = ("item", "agent") if frame.transposed else ("agent", "item")
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    if frame.header:
        headings = (first.cells[column] for column in columns)
        column_names = distinct_names(headings, column_kind, lambda index: first.place(columns[index]))
    if name_column is not None:
        hint = ", or give --layout long if each row is one bid" if len(grid.columns) == 3 else ""
        names = column_of(body, name_column)
        row_names = distinct_names(names, row_kind, lambda index: body[index].place(name_column), hint)
    if frame.transposed:
        row_names, column_names, utilities = column_names, row_names, list(zip(*utilities))
    return Bids(
        row_names or numbered_agents(len(utilities)),
        column_names or numbered_items(len(utilities[0])),
        tuple(utilities),
    )


def _describe(grid: Grid, frame: Frame, notes: list[str]) -> None:
    first = grid.rows[0]
    rows, columns = ("item", "agent") if frame.transposed else ("agent", "item")
    header = f"{columns} names in row {first.number}" if frame.header else "no header"
    side = f"no {rows} names" if frame.name_column is None else f"{rows} names in column {frame.name_column + 1}"
    notes.append(f"Read as a matrix with a row for each {rows}: {header}, {side}.")
    used = {frame.name_column, *frame.bid_columns}
    if ignored := [quote(first.cells[column]) for column in grid.columns if column not in used]:
        notes.append(f"Ignored columns: {listing(ignored)}.")


def _check_totals(lines: Sequence[Sequence[Fraction]], place: str) -> None:
    """Check that each line ends in its sum or in a blank. If not, "Total" may be somebody's name."""
    for *bids, total in lines:
        if total and abs(sum(filter(None, bids)) - total) > total * _ROUNDING:
            raise InputError(
                f"{place}: this is named as a total, but is not the sum of the other bids; delete or rename it"
            )
