"""What the Today, Alerts and Savings pages and the reports share."""
