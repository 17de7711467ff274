"""What pages show of the readings that arrive by themselves."""
