"""CSV and its relatives."""

from __future__ import annotations

from search.readers.bids import Bids
from search.readers.delimited import split_rows
from search.readers.grid import make_grid
from search.readers.long_form import find_long_form, read_long_form
from search.readers.matrix import read_matrix
from search.readers.options import TableOptions
from search.readers.scoring import Scoring
from search.readers.titles import without_titles


def read_table(text: str, options: TableOptions, scoring: Scoring, notes: list[str]) -> Bids:
    rows, delimiter = split_rows(text, options, scoring, notes)
    grid = make_grid(without_titles(rows, scoring, notes), delimiter, options, scoring, notes)
    form = find_long_form(grid)
    return read_matrix(grid, notes) if form is None else read_long_form(grid, form, notes)
