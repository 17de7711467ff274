"""The parts of the page on which administrators manage accounts and API tokens."""
