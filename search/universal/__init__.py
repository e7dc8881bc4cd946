"""Reasoning about all online mechanisms at once."""
