"""Makes pytest import `search` early, so that a user's own mechanisms.py cannot hide the package of that name."""
