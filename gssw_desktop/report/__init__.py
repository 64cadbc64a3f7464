"""Reports for the protocol and the monitoring committee."""
