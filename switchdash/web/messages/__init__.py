"""What pages show of alerts sent by email and by webhook."""
