"""Columns of text to numbers and times, and what a heading means."""
