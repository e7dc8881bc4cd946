"""Building markup in which anything that is not markup already is escaped."""

from __future__ import annotations

import html
from collections.abc import Iterable
from typing import TypeAlias

from reports.document import printable

VOID = {"img", "meta"}


class Markup(str):
    """Text that has been escaped already."""


Content: TypeAlias = "str | Iterable[Content]"


def tag(name: str, /, *children: Content, **attributes: object) -> Markup:
    """In an attribute's name, `_` stands for `-`, and a last one is dropped. Empty attributes are left out."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escape(f"{value:.4g}" if isinstance(value, float) else str(value))}"'
        for key, value in attributes.items()
        if value not in (None, "")
    )
    return Markup(f"<{name}{listed}>" + ("" if name in VOID else f"{_content(children)}</{name}>"))


def _content(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else _escape(content)
    return "".join(map(_content, content))


def _escape(text: str) -> str:
    return html.escape(printable(text))
