"""Shows the manual and the About box."""
