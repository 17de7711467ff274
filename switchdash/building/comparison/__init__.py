"""Which model predicts a building best, on days that it has not seen. See docs/comparison.md."""
