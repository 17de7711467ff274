"""A file's bytes to a tidy series and a list of findings."""
