"""Bytes to text and grids of cells: archives, encodings, separators and spreadsheets."""
