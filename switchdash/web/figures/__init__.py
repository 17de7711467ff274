"""Figures: each is a pure function from a result to a Plotly figure."""
