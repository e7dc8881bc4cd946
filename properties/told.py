"""What every answer that Python users get has in common: it tells itself, as the command would."""

from __future__ import annotations

import warnings


class Told:
    """The reports are built on the answers, so they are imported only when one is shown."""

    def __str__(self) -> str:
        from reports.display import in_text

        return in_text(self)

    def __repr__(self) -> str:
        from reports.display import in_a_line

        return f"<{type(self).__name__} {in_a_line(self)}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/plain": str(self), "text/html": self._repr_html_()}

    def _repr_html_(self) -> str:
        from reports.display import in_html

        return in_html(self)

    def to_latex(self) -> str:
        """A piece to put in a paper. Its first lines say what the preamble needs."""
        from reports.display import in_latex

        return in_latex(self)

    def __bool__(self) -> bool:
        warnings.warn(f"every {type(self).__name__} is true, whatever its verdict; use .holds", stacklevel=2)
        return True
