"""Tables, from text or from a workbook: rows, then columns, their roles, a cell for each pair, and utilities."""

from __future__ import annotations

from collections.abc import Iterator

from search.readers.bids import Bids
from search.readers.delimited import Row
from search.readers.options import TableOptions
from search.readers.scoring import Scoring
from search.readers.tables.layouts import arrange
from search.readers.tables.roles import assign_roles
from search.readers.tables.table import Table
from search.readers.tables.values import utilities_of


def read_table(
    rows: Iterator[Row], delimiter: str | None, options: TableOptions, scoring: Scoring, notes: list[str]
) -> Bids:
    """`delimiter` is None for a workbook."""
    table = Table(rows, delimiter, options, scoring, notes)
    roles = assign_roles(table)
    while not table.complete:
        arrange(table, roles, [])  # refuses the file as soon as the rows so far are past a limit
        table.read_on()
    notes += roles.describe(table)
    answers = arrange(table, roles, notes)
    return Bids(answers.agents, answers.items, utilities_of(answers.cells, table, roles, notes))
