"""Switching nonparametric regression on arrays."""
