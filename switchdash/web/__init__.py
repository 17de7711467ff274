"""Pages, figures, the HTTP API and sign-in."""
