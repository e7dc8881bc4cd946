"""A document as one web page that needs no network and no script, or as a piece of a notebook."""

from reports.html.page import fragment, render

__all__ = ["fragment", "render"]
