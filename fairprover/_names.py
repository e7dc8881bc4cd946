"""Runs search/siblings.py by its path, since `import search` may find a user's search.py."""

from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_spec = spec_from_file_location("search.siblings", Path(__file__).parent.parent / "search" / "siblings.py")
assert _spec is not None and _spec.loader is not None
_siblings = module_from_spec(_spec)
_spec.loader.exec_module(_siblings)
_siblings.load()
