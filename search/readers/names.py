"""Names of agents and items."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

from mechanisms.errors import InputError
from search.readers.wording import quote

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_WITH_EXPONENT = re.compile(r"\d(?:\.\d+)?e\+\d\d?")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def tidy(text: str) -> str:
    """The text as it looks on a screen, so that names that look the same are the same and print on one line."""
    if not (text.isascii() and text.isprintable()):
        text = _CONTROL.sub(" ", _INVISIBLE.sub("", text))
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def spelling_key(name: str) -> str:
    """The same for Ann, ANN and Ann., and for 17, 17.0 and 1.7E+01: a name on many rows is not always typed alike."""
    key = unicodedata.normalize("NFKC", name).casefold().rstrip(".").replace(". ", " ")
    if _WITH_EXPONENT.fullmatch(key):
        key = f"{Decimal(key):f}"
    return key.removesuffix(".0") if key.removesuffix(".0").isdecimal() else key


def numbered_agents(count: int) -> tuple[str, ...]:
    return tuple(f"agent {number}" for number in range(1, count + 1))


def numbered_items(count: int) -> tuple[str, ...]:
    return tuple(f"o{number}" for number in range(1, count + 1))


def distinct_names(texts: Iterable[str], kind: str, place: Callable[[int], str], hint: str = "") -> tuple[str, ...]:
    """Tidy names, none blank or repeated. `place` says where the name with a given index stands."""
    first_index: dict[str, int] = {}
    for index, name in enumerate(map(tidy, texts)):
        if not name:
            raise InputError(f"{place(index)}: this {kind} has no name; give it one")
        if first_index.setdefault(name, index) != index:
            raise InputError(
                f"{place(index)}: the {kind} name {quote(name)} repeats that at {place(first_index[name])}; "
                f"rename or remove one{hint}"
            )
    return tuple(first_index)
