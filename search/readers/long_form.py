"""Tables with one row a bid: how to tell them from a matrix, and how to read them."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from mechanisms.errors import InputError
from search.readers.bids import Bids
from search.readers.delimited import Row
from search.readers.grid import Grid, column_of
from search.readers.labels import NAMES_AGENTS, Label, label_of, surely_lists_items
from search.readers.limits import check_size
from search.readers.names import spelling_key, tidy
from search.readers.numerals import whole_number
from search.readers.wording import listing, quote


class LongForm(NamedTuple):
    """The columns that hold the three parts of a bid."""

    agent: int
    item: int
    bid: int
    header: bool
    ranked: bool = False


def find_long_form(grid: Grid) -> LongForm | None:
    """The columns of a table with one row a bid, or None for a matrix."""
    options = grid.options
    if options.layout not in (None, "long") or (options.layout is None and options.row_names is not None):
        return None
    if options.header is not False and (form := _by_headings(grid)):
        return form
    if len(grid.columns) == 3:
        form = _by_position(grid)
        return form if options.layout == "long" or _reads_as_long(grid, form) else None
    if options.layout == "long":
        raise InputError(
            f"row {grid.rows[0].number}: --layout long needs three columns, and there are {len(grid.columns)}; "
            "head the right ones agent, item and bid"
        )
    return None


def _columns_labelled(grid: Grid, *labels: Label) -> list[int]:
    """The columns with the first of the labels that any column has."""
    found = {column: label_of(grid.rows[0].cells[column]) for column in grid.columns}
    for label in labels:
        if columns := [column for column in grid.columns if found[column] is label]:
            return columns
    return []


def _by_headings(grid: Grid) -> LongForm | None:
    agents = _columns_labelled(grid, *NAMES_AGENTS)
    items = _columns_labelled(grid, Label.ITEM)
    bids = _columns_labelled(grid, Label.BID, Label.RANK)
    if not (agents and items and bids):
        return None
    header = grid.rows[0]
    if len(bids) > 1:
        raise InputError(
            f"{header.place(bids[1])}: both {quote(header.cells[bids[0]])} and {quote(header.cells[bids[1]])} "
            "could hold the bids; rename or delete one"
        )
    return LongForm(agents[0], items[0], bids[0], True, label_of(header.cells[bids[0]]) is Label.RANK)


def _by_position(grid: Grid) -> LongForm:
    """Agent, item, bid, unless the headings that are known say otherwise."""
    first = grid.rows[0].cells
    header = grid.options.header
    if header is None:
        # A first row whose names recur below is a bid with an unknown word, and must get that message.
        recurs = any(row.cells[column] == first[column] for row in grid.rows[1:] for column in grid.columns)
        header = grid.is_text(first[grid.columns[2]]) and not recurs
    labels = (Label.AGENT,), (Label.ITEM,), (Label.BID, Label.RANK)
    known = [_columns_labelled(grid, *label)[:1] if header else [] for label in labels]
    others = (column for column in grid.columns if [column] not in known)
    agent, item, bid = (found[0] if found else next(others) for found in known)
    return LongForm(agent, item, bid, header, header and label_of(first[bid]) is Label.RANK)


def _reads_as_long(grid: Grid, form: LongForm) -> bool:
    """Whether three columns are agent, item and bid, as opposed to a narrow matrix."""
    first, body = grid.rows[0], grid.rows[form.header :]
    agents, items, bids = (column_of(body, column) for column in form[:3])
    if not body or not all(first.cells[column] for column in (form.agent, form.item)):
        return False
    item_label = label_of(first.cells[form.item]) if form.header else None
    repeats = len(set(agents)) < len(agents)
    if form.header and form.item == grid.columns[0] and label_of(first.cells[form.agent]) is not Label.AGENT:
        return grid.mostly_text(agents) and not grid.mostly_text(bids)  # else "item,Ann,Bob" heads a row for each item
    if grid.mostly_text(items):
        if not form.header or repeats or item_label is Label.ITEM:
            return True
        if item_label is not None or grid.mostly_text(bids):
            return False
        raise _ambiguous(first)
    if not all(item.isdecimal() for item in items if item):
        return False
    if form.header:
        labelled = item_label is Label.ITEM or label_of(first.cells[form.bid]) in (Label.BID, Label.RANK)
        if surely_lists_items(first.cells[form.item]) or (labelled and repeats):
            return True
    elif label_of(first.cells[form.agent]) in NAMES_AGENTS:
        return False  # "agent,1,2" heads numbered items
    if not all(items):
        return False
    if grid.only_words(bids) and (repeats or not form.header):
        return True
    if grid.mostly_text(agents):
        # One repeated name is more likely a slip in a matrix, and gets that message.
        return not form.header and _several_repeat(agents) and len(set(zip(agents, items))) == len(body)
    if _look_like_ids(agents, items):
        raise _ambiguous(first)
    return False


def _several_repeat(cells: Sequence[str]) -> bool:
    return sum(count > 1 for count in Counter(cells).values()) >= 2


def _look_like_ids(agents: Sequence[str], items: Sequence[str]) -> bool:
    """Whether two columns of whole numbers have a pattern that bids would rarely have by chance."""
    rows = len(agents)
    if not all(map(str.isdecimal, agents)) or len(set(zip(agents, items))) < rows:
        return False
    in_blocks = any(_several_repeat(ids) and len(list(groupby(ids))) == len(set(ids)) for ids in (agents, items))
    expected_repeated_pairs = rows * (rows - 1) / 2 / (len(set(agents)) * len(set(items)))
    return in_blocks or expected_repeated_pairs > 5


def _ambiguous(first: Row) -> InputError:
    return InputError(
        f"row {first.number}: these three columns could be a matrix, or agent, item and bid; "
        "say which with --layout matrix or --layout long"
    )


def read_long_form(grid: Grid, form: LongForm, notes: list[str]) -> Bids:
    """Agents and items are in the order of their first rows."""
    body = grid.rows[form.header :]
    notes.append(
        f"Read as one row a bid, {'with a' if form.header else 'with no'} header: agents in column {form.agent + 1}, "
        f"items in column {form.item + 1}, {'ranks' if form.ranked else 'bids'} in column {form.bid + 1}."
    )
    if ignored := [quote(grid.rows[0].cells[column]) for column in grid.columns if column not in form[:3]]:
        notes.append(f"Ignored columns: {listing(ignored)}.")
    if body and _is_total(body[-1], form):
        notes.append(f"Skipped the totals in row {body.pop().number}.")
    if not body:
        raise InputError(f"row {grid.rows[0].number}: there is a header but no bids; add a row for each bid")
    agents, agent_of_row = _number_the_names(body, form.agent, "agent", notes)
    items, item_of_row = _number_the_names(body, form.item, "item", notes)
    check_size(len(agents), len(items))
    _check_pairs_differ(body, form, list(zip(agent_of_row, item_of_row)))
    if form.ranked:
        bids = _score_ranks(grid, body, form.bid, agent_of_row, len(items))
    else:
        bids = [bid for (bid,) in grid.utilities(body, [form.bid], notes)]
    utilities = [[grid.scoring.absent] * len(items) for _ in agents]
    for agent, item, bid in zip(agent_of_row, item_of_row, bids):
        utilities[agent][item] = bid
    return Bids(agents, items, tuple(map(tuple, utilities)))


def _is_total(row: Row, form: LongForm) -> bool:
    agent, item = row.cells[form.agent], row.cells[form.item]
    return label_of(agent or item) is Label.TOTAL and not (agent and item and row.cells[form.bid])


def _number_the_names(
    body: Sequence[Row], column: int, kind: str, notes: list[str]
) -> tuple[tuple[str, ...], list[int]]:
    """The distinct names in a column, and the index of each row's name among them."""
    texts = column_of(body, column)
    names: list[str] = []
    index_of_key: dict[str, int] = {}
    index_of_text = {}
    respellings = []
    for text in dict.fromkeys(texts):
        if not (name := tidy(text)):
            raise InputError(f"{body[texts.index(text)].place(column)}: this bid has no {kind}; name one in every row")
        index = index_of_text[text] = index_of_key.setdefault(spelling_key(name), len(names))
        if index == len(names):
            names.append(name)
        elif name != names[index]:
            respellings.append(f"{quote(name)} as {quote(names[index])}")
    if respellings:
        notes.append(f"Took these to be the same {kind}: {listing(respellings)}.")
    return tuple(names), [index_of_text[text] for text in texts]


def _check_pairs_differ(body: Sequence[Row], form: LongForm, pairs: Sequence[tuple[int, int]]) -> None:
    first_row: dict[tuple[int, int], Row] = {}
    for row, pair in zip(body, pairs):
        if first_row.setdefault(pair, row) is not row:
            raise InputError(
                f"{row.place(form.item)}: {quote(row.cells[form.agent])} already bids for "
                f"{quote(row.cells[form.item])} in row {first_row[pair].number}; keep one of the two rows"
            )


def _score_ranks(
    grid: Grid, body: Sequence[Row], column: int, agent_of_row: Sequence[int], item_count: int
) -> list[Fraction]:
    ranks = [whole_number(cell.removesuffix(".0")) for cell in column_of(body, column)]
    ranks_of_agent = defaultdict(list)
    for row, agent, rank in zip(body, agent_of_row, ranks):
        if rank:
            ranks_of_agent[agent].append(rank)
        elif row.cells[column]:
            raise InputError(f"{row.place(column)}: {quote(row.cells[column])} is not a rank; write 1 for the best")
    for own_ranks in ranks_of_agent.values():
        own_ranks.sort()
    return [
        grid.scoring.rank(rank, item_count - bisect_right(ranks_of_agent[agent], rank)) if rank else grid.scoring.absent
        for agent, rank in zip(agent_of_row, ranks)
    ]
