"""Stamps and values as written, to load and temperature in UTC."""
