"""A base for what a rule is given."""

from __future__ import annotations

from typing import NoReturn, Self


class Uncopied:
    """Its copies are itself. It notes what a rule reads of it, and a real copy would be read unseen."""

    __slots__ = ()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be pickled")
