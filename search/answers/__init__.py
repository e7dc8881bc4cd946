"""Putting the engines together to answer a question."""
