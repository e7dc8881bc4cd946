"""What a column's heading says that the column holds."""

from __future__ import annotations

import re
from enum import Enum, auto


class Label(Enum):
    AGENT = auto()
    ITEM = auto()
    BID = auto()
    RANK = auto()
    NAME = auto()  # of an agent, unless another column is
    ID = auto()
    REMARK = auto()
    TOTAL = auto()


_WORDS = {
    Label.AGENT: "agent bidder reviewer referee voter student user person people member pcmember participant player "
    "charity agency foodbank recipient employee worker customer buyer respondent team who",
    Label.ITEM: "item submission paper object good course project alternative candidate product resource task lot",
    Label.BID: "bid utility utilities value valuation score preference pref weight point rating",
    Label.RANK: "rank ranking",
    Label.NAME: "name fullname firstname lastname surname nom nombre nome naam",
    Label.ID: "id index no nr number unnamed0",
    Label.REMARK: "comment note remark email emailaddress timestamp date time title affiliation description",
    Label.TOTAL: "total sum grandtotal",
}
_LABELS = {word + ending: label for label, words in _WORDS.items() for word in words.split() for ending in ("", "s")}
_IDENTIFIER = re.compile(r"(.+?)(?:id|name|number|no|nr)")

NAMES_AGENTS = (Label.AGENT, Label.NAME, Label.ID)


def _key(heading: str) -> str:
    first = re.split(r"[/\\]", heading, maxsplit=1)[0]  # "agent/item" in a corner
    return re.sub(r"[\W_]", "", first.casefold())


def label_of(heading: str) -> Label | None:
    """For example AGENT for "Reviewer ID". "Item 1" has no label: it is the name of an item."""
    key = _key(heading)
    if key in _LABELS:
        return _LABELS[key]
    if _LABELS.get(_key(heading.partition("(")[0])) is Label.BID:  # with a unit in brackets
        return Label.BID
    if (match := _IDENTIFIER.fullmatch(key)) and _LABELS.get(match[1]) in (Label.AGENT, Label.ITEM):
        return _LABELS[match[1]]
    return Label.ID if heading == "#" or re.search(r"(?i:[ _]id)$|[a-z]I[dD]$", heading) else None


def surely_lists_items(heading: str) -> bool:
    """True of "item" and "paper id", but not of "paper", which could itself be an item."""
    key = _key(heading)
    return label_of(heading) is Label.ITEM and (key in ("item", "items", "submission") or key not in _LABELS)
