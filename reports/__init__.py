"""Turns results into text, JSON, Markdown, LaTeX, HTML and JUnit. Computes nothing."""
