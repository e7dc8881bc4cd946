"""The parts from which conjectures are made."""

from search.claims import *  # noqa: F403
from search.claims import __all__ as __all__
