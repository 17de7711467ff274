"""Who may use the dashboard: roles, accounts, sessions and API tokens."""
