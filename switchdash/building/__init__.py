"""Load and weather in a manager's terms."""
