"""A document as one web page that needs no network and no script."""

from reports.html.page import render

__all__ = ["render"]
