"""Bringing files into a building: preview, merge, history and undo."""
