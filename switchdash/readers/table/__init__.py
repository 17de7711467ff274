"""Any table with times in it, read by its structure."""
