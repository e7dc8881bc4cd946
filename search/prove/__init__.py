"""Proving one mechanism, for all real utilities."""
