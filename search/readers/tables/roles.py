"""The one place that decides what each column is: by the user's options, then its heading, then its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from mechanisms.errors import InputError
from search.readers.headings import (
    FIRST_NAMES,
    LAST_NAMES,
    NAMES_AGENTS,
    Label,
    is_identifier,
    key_of,
    label_of,
    question_of,
    surely_lists_items,
)
from search.readers.options import COLUMN_OPTIONS
from search.readers.tables.choices import choice_columns, names_items
from search.readers.tables.header import counts_up
from search.readers.tables.table import Column, Table, columns_in_words, numbers_of
from search.readers.wording import ask, listing

_DATE_OR_ADDRESS = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}(?:[ ,T].*)?|[^@\s]+@[^@\s]+\.\w+|https?://\S+")


@dataclass(frozen=True)
class Roles:
    """In a matrix each of `values` is an item, or an agent if transposed. Among choices each is a rank."""

    layout: Literal["matrix", "transposed", "long", "choices"]
    agents: list[Column]  # several make one name
    items: list[Column]
    values: list[Column]
    totals: list[Column] = field(default_factory=list)
    conflicts: list[Column] = field(default_factory=list)

    def ignored(self, table: Table) -> list[Column]:
        return _without(table.columns, self.agents, self.items, self.values, self.totals, self.conflicts)

    def describe(self, table: Table) -> list[str]:
        agents, items, values = map(columns_in_words, (self.agents, self.items, self.values))
        header = "with a header" if table.header else "with no header"
        rows, columns = ("item", "agent") if self.layout == "transposed" else ("agent", "item")
        side = (
            f"{rows} names in {agents if self.agents else items}" if self.agents or self.items else f"no {rows} names"
        )
        if self.layout == "long":
            reading = f"one row a bid, {header}: agents in {agents}, items in {items}, bids in {values}"
        elif self.layout == "choices":
            reading = f"lists of choices, {header}: {side}, choices in {values}, best first"
        else:
            top = f"{columns} names in row {table.first.number}" if table.header else "no header"
            reading = f"a matrix with a row for each {rows}: {top}, {side}"
        ignored = self.ignored(table)
        return [f"Read as {reading}."] + ([f"Ignored columns: {listing(ignored, most=20)}."] if ignored else [])


def assign_roles(table: Table) -> Roles:
    if not table.row_numbers:
        raise _no_bids(table)
    given = {option: table.find(option) for option in COLUMN_OPTIONS}
    for column, count in Counter(column for columns in given.values() for column in columns).items():
        if count > 1:
            raise InputError(f"the options give {column} two roles; name it in only one")
    agents, items, bids, ranks, choices, _ = given.values()
    free = _without(table.columns, *given.values())
    if not (choices or items or bids or ranks or table.options.layout):
        choices = choice_columns(table, free)
    elif ranks[1:] and not items and all(map(names_items, ranks)):
        choices = ranks  # a column for each rank, with the items in its cells
    if choices:
        return Roles("choices", agents or _row_names(table, _without(free, choices)), [], choices)
    roles = _long_form(table, free, agents, items, bids or ranks) or _matrix(table, free, agents, items, bids or ranks)
    if not roles.values:
        raise _no_bids(table)
    return roles


def skip_advice(table: Table, columns: Sequence[Column]) -> str:
    """An option that skips these columns too. Given again, it would replace the earlier one."""
    skipped = {*table.find("skip_columns"), *columns}
    return f"--skip-columns {numbers_of(column for column in table.columns if column in skipped)}"


def _no_bids(table: Table) -> InputError:
    return InputError(f"row {table.first.number}: there are names but no bids; add bids, or check the --delimiter")


def _without(columns: Sequence[Column], *others: Sequence[Column]) -> list[Column]:
    taken = {column for group in others for column in group}
    return [column for column in columns if column not in taken]


def _labelled(columns: Sequence[Column], *labels: Label | None) -> list[Column]:
    return [column for column in columns if column.label in labels]


def _full_name(columns: Sequence[Column]) -> list[Column]:
    """A column of first names and one of last names, if there are both."""
    first = [column for column in columns if key_of(column.heading) in FIRST_NAMES and column.is_text]
    last = [column for column in columns if key_of(column.heading) in LAST_NAMES and column.is_text]
    last.sort(key=lambda column: key_of(column.heading) == "name")
    return [first[0], last[0]] if first and last else []


def _is_survey(table: Table) -> bool:
    return sum(column.label is Label.SURVEY or key_of(column.code) == "responseid" for column in table.columns) >= 2


def _is_date_or_address(column: Column) -> bool:
    return bool(column.sample) and all(map(_DATE_OR_ADDRESS.fullmatch, column.sample))


def _is_moment(column: Column) -> bool:
    """Whether the cells are dates with a time of day, which a form adds under a heading in any language."""
    return _is_date_or_address(column) and all(":" in cell and cell[0].isdecimal() for cell in column.sample)


def _bookkeeping(table: Table, columns: Sequence[Column]) -> list[Column]:
    """The columns of ids, addresses, times and comments. A column of numbers headed "date" is an item."""
    survey = _is_survey(table)

    def keeps_books(column: Column) -> bool:
        if _is_date_or_address(column) or (survey and column.label is Label.SURVEY):
            return True
        may_number_rows = column in table.columns[:3] or key_of(column.heading) == "id"
        if column.label is Label.ID and may_number_rows and not column.repeats:
            return table.options.row_names is not False
        if column.label in (Label.AGENT, Label.ID) and is_identifier(column.heading):
            return table.options.row_names is not False
        described = column.label in (*NAMES_AGENTS, Label.EMAIL, Label.REMARK, Label.SURVEY)
        return described and (column.is_text or not column.sample)

    return list(filter(keeps_books, columns))


def _kind_of_names(names: Sequence[str]) -> Label | None:
    """ITEM for paper1, paper2, ...: such names say as much as a heading."""
    stems = Counter(re.sub(r"[\W_]*\d+$", "", name[:50]) for name in names)
    return next((label_of(stem) for stem, count in stems.items() if 2 * count > len(names)), None)


# A row for each bid.


def _long_form(
    table: Table, free: list[Column], agents: list[Column], items: list[Column], values: list[Column]
) -> Roles | None:
    options = table.options
    insisted = options.layout == "long" or bool(agents and items)
    if not insisted and (options.layout or options.row_names is not None or len(values) > 1):
        return None
    names_recur = any(map(_several_repeat, agents + items))  # in a column that the user named
    agents = agents or _agents_of_bids(free)
    items = items or _labelled(free, Label.ITEM)[:1]
    values = values or _labelled(free, Label.BID, Label.SCORE, Label.RANK) or _labelled(free, Label.PRIORITY)
    spare = _without(free, agents, items, values)
    parts = [agents, items, values]
    missing = parts.count([])
    if len(spare) > missing or (items and any(key_of(column.heading) == "title" for column in spare)):
        unused = _without(spare, _bookkeeping(table, spare), _labelled(spare, Label.CONFLICT))
        names = [column for column in _labelled(spare, Label.NAME, Label.ID) if column.repeats]  # such as "Shift id"
        spare = unused or (names if values else [])
    if missing and len(spare) == missing and len(values) <= 1:
        if missing == 3 and [_kind_of_names(column.sample) for column in spare[:2]] == [Label.ITEM, Label.AGENT]:
            spare[:2] = spare[1], spare[0]
        agents, items, values = (part or [spare.pop(0)] for part in parts)
        if not (insisted or names_recur or _reads_as_long(table, agents, items[0], values[0])):
            return None
    elif missing == 1 and spare and (insisted or _repeat(agents or items)):
        flag = ("--agent-column", "--item-column", "--bid-column")[parts.index([])]
        fitting = [column for column in spare if column.is_text == bool(values)] or spare
        if values or len(fitting) > 1:
            problem = f"row {table.first.number}: each row seems to be one bid, but a column is in doubt"
            flags = [f"{flag} {column.number} (for {column})" for column in fitting[:8]]
            could_be_a_matrix = not insisted and not any(column.is_text for column in items + spare)
            raise ask(problem, *flags, *(["--layout matrix"] if could_be_a_matrix else []))
        values = fitting
    elif missing:
        if insisted:
            raise InputError(
                f"row {table.first.number}: a row for each bid needs three columns, and it is unclear which they are; "
                "name them with --agent-column, --item-column and --bid-column"
            )
        return None
    if len(values) > 1:
        flags = [f"--{'rank' if c.label is Label.RANK else 'bid'}-column {c.number}" for c in values[:8]]
        raise ask(f"{table.heading_place(values[1])}: both {values[0]} and {values[1]} could hold the bids", *flags)
    conflicts = _labelled(_without(free, agents, items, values), Label.CONFLICT)
    return Roles("long", agents, items, values, conflicts=conflicts[:1])


def _agents_of_bids(free: Sequence[Column]) -> list[Column]:
    filled = [column for column in free if column.sample]
    if named := _labelled(filled, Label.AGENT)[:1] or _full_name(filled) or _labelled(filled, Label.NAME)[:1]:
        return named
    # Beside names that repeat, an id that never does only numbers the rows.
    names_repeat = any(column.is_text and column.repeats for column in _labelled(filled, None, Label.EMAIL))
    ids = [column for column in _labelled(filled, Label.ID) if column.repeats or not names_repeat]
    return (ids or _labelled(filled, Label.EMAIL))[:1]


def _repeat(columns: Sequence[Column]) -> bool:
    return len(set(zip(*(column.cells for column in columns)))) < len(columns[0].cells)


def _reads_as_long(table: Table, agents: Sequence[Column], item: Column, value: Column) -> bool:
    """Whether three columns are agent, item and bid, as opposed to a narrow matrix."""
    agent, header, repeats = agents[0], table.header, _repeat(agents)
    if not all(table.first.cells[column.number - 1] for column in (agent, item)):
        return False
    doubt = f"row {table.first.number}: these three columns could be a matrix, or agent, item and bid"
    lists_items = item.label is Label.ITEM or table.options.item_column
    if lists_items and item.number < min(agent.number, value.number) and agent.label not in NAMES_AGENTS:
        return agent.is_text and not value.is_text  # else "item,Ann,Bob" heads a row for each item
    if item.is_text:
        if not header or repeats or item.label is Label.ITEM:
            return True
        if item.label is not None or value.is_text:
            return False
        raise ask(doubt, "--layout matrix", "--layout long")
    if not all(map(str.isdecimal, item.sample)):
        return False
    labelled = item.label is Label.ITEM or value.label in (Label.BID, Label.SCORE, Label.RANK, Label.PRIORITY)
    if surely_lists_items(item.heading) or (labelled and repeats):
        return True
    if not all(item.cells):
        return False
    if value.is_words and (repeats or not header):
        return True
    pairs_differ = not _repeat([*agents, item])
    if agent.is_text:
        # One repeated name is more likely a slip in a matrix, and gets that message.
        return not header and _several_repeat(agent) and pairs_differ
    if pairs_differ and (repeats or agent.label is None) and _look_like_ids(agent, item):
        raise ask(doubt, "--layout matrix", "--layout long")
    return False


def _several_repeat(column: Column) -> bool:
    return sum(count > 1 for count in Counter(column.cells).values()) >= 2


def _look_like_ids(agent: Column, item: Column) -> bool:
    """Whether distinct pairs of whole numbers have a pattern that bids would rarely have by chance."""
    rows = len(agent.cells)
    in_blocks = any(
        _several_repeat(ids) and len(list(groupby(ids.cells))) == len(set(ids.cells)) for ids in (agent, item)
    )
    expected_repeated_pairs = rows * (rows - 1) / 2 / (len(set(agent.cells)) * len(set(item.cells)))
    return all(map(str.isdecimal, agent.cells)) and (in_blocks or expected_repeated_pairs > 5)


# A row for each agent, or for each item.


def _matrix(table: Table, free: list[Column], agents: list[Column], items: list[Column], values: list[Column]) -> Roles:
    names = agents or items or _row_names(table, free)
    totals = []
    if not values:
        values = _without(free, names, _bookkeeping(table, free))
        if len(values) > 1 and values[-1].label is Label.TOTAL:
            totals = [values.pop()]
        _ask_about_strays(table, values)
    if agents or items:
        transposed = bool(items)
    elif table.options.layout or not names:
        transposed = table.options.layout == "transposed"
    else:
        kinds = [_kind_of_names(names[0].sample), _kind_of_names([column.name for column in values])]
        transposed = names[0].label is Label.ITEM or kinds == [Label.ITEM, Label.AGENT]
    return Roles("transposed", [], names, values, totals) if transposed else Roles("matrix", names, [], values, totals)


def _row_names(table: Table, free: Sequence[Column]) -> list[Column]:
    """The columns that name the rows, if any do."""
    if table.options.row_names is not None:
        return list(free[:1]) if table.options.row_names else []
    if not free or len(table.columns) == 1:
        return []
    named = [column for column in _labelled(free, Label.AGENT, Label.NAME) if column.is_text]
    if names := _full_name(free) or [column for column in named if all(column.cells)][:1] or named[:1]:
        return names
    first, books = free[0], _bookkeeping(table, free)
    if table.header and (not first.heading or first.label in NAMES_AGENTS or surely_lists_items(first.heading)):
        return [column for column in free if column.sample][:1]
    is_form = _is_survey(table) or _is_moment(first) or key_of(first.heading) == "timestamp"
    if is_form and (respondents := _respondents(_without(free, books), books)):
        return respondents
    if first.is_text:
        return [first]
    if first in books or not all(map(str.isdecimal, first.cells)) or not free[1:]:
        return []
    filled = [column for column in free[1:] if column.sample]
    if filled and all(column.is_words for column in filled):
        return [first]
    if first.label is Label.ITEM and not first.repeats and any(column.is_text for column in books):
        return [first]  # numbers beside their titles
    if table.header and len(first.cells) >= 4 and counts_up(first.cells) and not counts_up(free[1].cells):
        problem = f"{table.heading_place(first)}: {first} counts up, so it could hold names or bids"
        raise ask(problem, "--row-names yes", "--row-names no")
    return []


def _respondents(answers: Sequence[Column], books: Sequence[Column]) -> list[Column]:
    """Who filled in a form, where no heading says: its first question, or else an id or an address."""
    if answers[1:] and answers[0].is_text and not answers[0].repeats and not answers[1].is_words:
        return [answers[0]]
    keys = [column for column in _labelled(books, Label.AGENT, Label.ID, Label.EMAIL) if all(column.cells)]
    return ([column for column in keys if not column.repeats] or keys)[:1]


def _ask_about_strays(table: Table, values: Sequence[Column]) -> None:
    """Stop at columns of numbers that are unlike the others: an age, or a form's answers to another question."""
    strays = _labelled(values, Label.ATTRIBUTE, Label.SURVEY, Label.RANK)
    strays = [c for c in strays if c.label is not Label.RANK or len(c.heading.split()) <= 2]  # not "Learning to rank"
    if len(_labelled(values, Label.RANK)) == len(values):
        return
    if any(map(_is_moment, table.columns)) or _is_survey(table):
        questions = Counter(filter(None, (question_of(column.heading) for column in values)))
        for question, count in questions.most_common(1):
            if count > 1:
                strays = [column for column in values if question_of(column.heading) != question]
    if 0 < len(strays) < len(values):
        problem = f"{table.heading_place(strays[0])}: {listing(strays)} may hold something other than bids"
        raise ask(problem, skip_advice(table, strays), f"--bid-column {numbers_of(values)}")
