"""How large a file may be. A few bytes can ask for a huge matrix or number, so sizes are checked before use."""

from __future__ import annotations

from mechanisms.errors import InputError

MAX_BYTES = 128_000_000
MAX_AGENTS = 100_000
MAX_ITEMS = 100_000
MAX_CELLS = 20_000_000
MAX_LINES = 5_000_000
MAX_NUMBER_LENGTH = 200
MAX_EXPONENT = 400  # every double-precision float fits
MAX_WORKBOOK_MEMORY = 1_500_000_000
MAX_WORKBOOK_SECONDS = 60


def check_size(agents: int, items: int, place: str = "") -> None:
    """Refuse a matrix that is past the limits."""
    for count, limit, what in (
        (agents, MAX_AGENTS, "agents"),
        (items, MAX_ITEMS, "items"),
        (agents * items, MAX_CELLS, "pairs of an agent and an item"),
    ):
        if count > limit:
            problem = f"at least {count:,} {what} are past the limit of {limit:,}; use a part of the data"
            raise InputError(f"{place}: {problem}" if place else problem)
