"""Readings that arrive by themselves: batches from scripts, the drop folder and the replay."""
